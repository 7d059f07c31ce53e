"""The demand plan as a table for scripts, and as a workbook for people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.demand_plan.grouping import Group
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.plan import MEASURES, DemandPlan
from promotool.domain.arrays import Floats
from promotool.domain.progress import SILENT, Progress
from promotool.domain.rounding import DECIMALS
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import monday_texts, week_label, week_of
from promotool.domain.wording import first_few
from promotool.files import plan_workbook, saving

from ..forecasts import forecasting
from ..open_file import Workspace
from . import reading

_COLUMNS = (
    *("baseline", "promotions", "dp", "last_year", "actual"),
    *("adjustments", "stock", "overrides"),
)
_GAINED_COLUMNS = ("latest",)
"""These come after `left_out`, so that no released column changes its place."""
_NAMED_IN_A_FILE = 10_000
"""A file has room to name this many SKUs in a note, which is as good as all."""


@dataclass(frozen=True)
class WrittenPlan:
    rows: int
    unit: str
    notes: list[str]


def write(
    workspace: Workspace,
    weeks: range,
    path: Path,
    by: str = "sku",
    unit: Unit = Unit.AS_IMPORTED,
    progress: Progress = SILENT,
) -> WrittenPlan:
    """Write the file of `promotool plan`, without changing the promo file."""
    forecasting.refuse_as_target(workspace, path)
    plan, conversion = reading.afresh(workspace, weeks, progress), workspace.units.conversion(unit)
    groups = plan.grouping.children((), by)
    if saving.is_workbook_name(path):
        count = write_workbook(workspace, plan, [(), *groups], Periods.of(weeks), conversion, path)
    else:
        count = saving.write_csv([_table(plan, by, groups, conversion)], path)
    return WrittenPlan(
        count, conversion.label, notes(workspace, plan, conversion, _NAMED_IN_A_FILE)
    )


def _table(
    plan: DemandPlan, by: str, groups: Sequence[Group], conversion: Conversion
) -> pd.DataFrame:
    weeks = len(plan.weeks)

    def figures(names: Sequence[str]) -> dict[str, Floats]:
        weekly = {
            name: [plan.weekly(group, name, conversion) for group in groups] for name in names
        }
        return {name: np.ravel(rows).round(DECIMALS) + 0.0 for name, rows in weekly.items()}

    left_out = [" ".join(plan.left_out(group, conversion)) for group in groups]
    return pd.DataFrame(
        {
            by: np.array([group[-1][1] for group in groups], object).repeat(weeks),
            "week": np.tile(monday_texts(plan.weeks), len(groups)),
            **figures(_COLUMNS),
            "left_out": np.array(left_out, object).repeat(weeks),
            **figures(_GAINED_COLUMNS),
        }
    )


def notes(
    workspace: Workspace, plan: DemandPlan, conversion: Conversion, most: int = 3
) -> list[str]:
    """Return a sentence for each thing that the totals leave out or take for granted."""
    sentences = conversion.notes(plan.left_out((), conversion), most)
    in_cases = workspace.units.in_cases
    retailers = set(plan.retailer) if in_cases else set()
    if in_cases and (conversion.unit or not retailers <= in_cases):
        whose = "" if retailers <= in_cases else f" to {first_few(sorted(in_cases), most)}"
        mixed = "" if conversion.unit else ", so these totals add cases to consumer units"
        sentences.append(f"Shipments{whose} are taken to be in cases{mixed}.")
    unknown = np.flatnonzero(plan.baseline_unknown)
    unknown = unknown[plan.dp[unknown].any(axis=1)]
    pairs = zip(plan.sku[unknown], plan.retailer[unknown], strict=True)
    if names := [f"{sku} at {retailer}" for sku, retailer in pairs]:
        sentences.append(
            f"No baseline is known, so only promotions count: {first_few(names, most)}."
        )
    return sentences


def measures(plan: DemandPlan) -> list[str]:
    """Return those of the `MEASURES` that the file has any use for."""
    unused = {"stock": not plan.has_stock, "overrides": not plan.overrides}
    return [name for name in MEASURES if not unused.get(name)]


def write_workbook(
    workspace: Workspace,
    plan: DemandPlan,
    groups: Sequence[Group],
    periods: Periods,
    conversion: Conversion,
    path: Path,
    progress: Progress = SILENT,
) -> int:
    """Write a row for each measure of each group, and return the number of rows."""
    forecasting.refuse_as_target(workspace, path)
    names = measures(plan)

    def rows() -> Iterator[plan_workbook.Row]:
        for number, group in enumerate(groups):
            progress(number / len(groups))
            title, left_out = plan.grouping.title(group), plan.left_out(group, conversion)
            for name in names:
                figures = periods.totals(plan.weekly(group, name, conversion))
                yield plan_workbook.Row(
                    len(group),
                    title,
                    MEASURES[name],
                    figures,
                    name == "latest",
                    first_few(left_out),
                )

    headings = [
        f"{start:%Y-%m}" if periods.are_months else week_label(week_of(start))
        for start in periods.starts
    ]
    sheet = plan_workbook.PlanHeading(
        title=f"Demand plan of {workspace.path.stem}, {workspace.today:%Y-%m-%d}",
        unit=conversion.label,
        headings=headings,
        starts=periods.starts,
        notes=notes(workspace, plan, conversion, _NAMED_IN_A_FILE),
    )
    plan_workbook.write(sheet, list(rows()), path)
    return len(groups) * len(names)
