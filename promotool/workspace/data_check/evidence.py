"""The weeks around a finding, for its chart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.checks.findings import Fault, Finding, series_name
from promotool.domain.planning import EVERY
from promotool.domain.weeks import QUARTER, YEAR, monday, week_of
from promotool.store.actuals import volumes, weekly_rows
from promotool.store.change_log import changes
from promotool.store.planning import promotions

from ..open_file import Workspace
from . import stranded


@dataclass(frozen=True)
class Evidence:
    title: str
    history: str
    weeks: range
    units: NDArray[np.float64]
    marked: range
    """The weeks in doubt."""
    usual: float | None
    promotions: list[tuple[int, int, str]]
    """The first week, last week and name of each Final one."""


def of(workspace: Workspace, finding: Finding) -> Evidence:
    """Of its largest series, or of the retailer's SKUs together."""
    one, store = finding.parts[0], workspace.store
    sku = one.example or one.sku
    if one.kind is Fault.STRANDED_EXPORT:
        rows = stranded.rows(workspace, one).rename(columns={"quantity": "units"})
    else:
        rows = volumes.read(store, one.history, weekly_rows.series(store, one.retailer, sku))
    totals = rows.dropna(subset="units").groupby("week")["units"].sum()
    weeks = _shown_weeks(one, totals)
    planned = promotions.of_sku(store, one.retailer, sku, before=monday(weeks.stop))
    product = changes.current(store, "products", {"sku": sku}) or {}
    about = "all SKUs" if sku == EVERY else product.get("description")
    name = series_name(one.retailer, sku) + (f" ({about})" if about else "")
    return Evidence(
        f"{one.history.capitalize()} of {name}, units a week",
        one.history,
        weeks,
        totals.reindex(weeks).to_numpy(float),
        range(0) if one.kind is Fault.WEEKS_SHIFTED else one.weeks,
        one.usual,
        [(p.week, week_of(p.end), p.promo_id) for p in planned if week_of(p.end) >= weeks.start],
    )


def _shown_weeks(finding: Finding, totals: pd.Series) -> range:
    """About a year, or as much more as it takes to show a stray week beside the others."""
    weeks = finding.weeks
    first, last = min([*totals.index, weeks[0]]), max([*totals.index, weeks[-1]])
    if finding.kind is Fault.STRAY_WEEK:
        return range(first - 1, last + 2)
    middle = weeks[-1] if finding.kind is Fault.WEEKS_SHIFTED else weeks[0]
    stop = min(middle + 2 * QUARTER, last) + 1
    return range(max(stop - YEAR, first), stop)
