"""Keeps those rows of an import of DP totals that could also be typed in the demand plan."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Ints
from promotool.domain.planning import SERIES
from promotool.domain.schema import DP
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.files.reading import Problem, Reading
from promotool.files.reading.result import MOST_LISTED, Omission
from promotool.store.master_data import catalogue
from promotool.store.master_data.merges import Names

from ...demand_plan import reading
from ...forecasts.forecasting import plan_weeks
from ...open_file import Workspace
from ..merging.outside_codes import under_own_codes


def typeable(workspace: Workspace, found: Reading) -> Reading:
    """Reject the rows that the plan has no cell for, and leave out those of weeks that are over.

    A list that comes every Monday still has last week, which must not hold it up.
    """
    own = under_own_codes(workspace.store, DP, found.rows).reset_index(drop=True)
    found = found.with_rows(own, "Divided among the SKUs that share a code")
    names, rows = Names(workspace.store), found.rows
    cells = rows.assign(**{n: [names.present(n, name) for name in rows[n]] for n in SERIES})
    causes, is_over = _faults(workspace, cells)
    is_bad = pd.Series(causes != "", rows.index)
    listed = zip(rows["row"][is_bad].tolist()[:MOST_LISTED], causes[is_bad], strict=False)
    found = found.without_bad_rows(is_bad, dict.fromkeys(Problem(r, "", why) for r, why in listed))
    found = found.with_rows(rows[~is_bad & ~is_over], "Weeks that are over")
    if not is_over.any():
        return found
    span = " to ".join(map(week_label, rows["week"][is_over].agg(["min", "max"]).unique()))
    cause = f"{span}: a week that has shipped, or is over, cannot be changed."
    if is_over.all():
        return replace(found, blockers=[f"All its totals are for {cause}"])
    omission = Omission(f"Left out {counted(int(is_over.sum()), 'total')} for {cause}")
    return replace(found, notes=[*found.notes, omission])


def _faults(workspace: Workspace, cells: pd.DataFrame) -> tuple[np.ndarray, Flags]:
    """Return why each row is refused, or "", and whether its week is over."""
    retailer, sku = (cells[name].astype(object) for name in SERIES)
    week: Ints = cells["week"].to_numpy()
    last = plan_weeks(workspace)[-1]
    weeks = range(
        workspace.planning_week(), int(week.clip(workspace.planning_week(), last).max()) + 1
    )
    known = [name for name in catalogue.retailers(workspace.store) if (retailer == name).any()]
    series, is_open = np.full(len(week), -1), np.zeros(len(week), bool)
    is_over = week < weeks.start
    if known:
        plan = reading.covering(workspace, weeks, retailers=known).plan
        series = plan.series_of(retailer, sku)
        inside = (series >= 0) & ~is_over & (week < weeks.stop)
        is_open[inside] = plan.is_open(series[inside], week[inside])
        is_over[inside] = plan.is_over(series[inside], week[inside])
    faults: tuple[tuple[Any, Any], ...] = (
        (~retailer.isin(known), "There is no retailer " + retailer + "."),
        (~sku.isin(catalogue.skus(workspace.store)), "There is no SKU " + sku + "."),
        (series < 0, "The plan has no row for " + sku + " at " + retailer + ". Add a listing."),
        (week > last, f"The plan ends in {week_label(last)}."),
        (~is_open & ~is_over, sku + " is not listed at " + retailer + " in that week."),
    )
    causes = np.select([applies for applies, _ in faults], [cause for _, cause in faults], "")
    return causes, is_over & (causes == "")
