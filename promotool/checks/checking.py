"""Runs every check on each retailer."""

from collections.abc import Iterable

from promotool.domain.planning import PlanningData

from .findings import Fault, Finding, period


def check(batches: Iterable[PlanningData]) -> list[Finding]:
    """Each batch holds whole retailers."""
    found = []
    for data in batches:
        for retailer, rows in data.sales.groupby("retailer"):
            weekly = rows.groupby("week")["units"].sum()
            for after, before in zip(weekly.index[1:], weekly.index, strict=False):
                if weeks := range(before + 1, after):
                    message = f"{retailer} has no sales for {period(weeks)}."
                    volume = len(weeks) * weekly.median()
                    found.append(
                        Finding(Fault.MISSING_WEEKS, "sales", retailer, "", weeks, volume, message)
                    )
    return found
