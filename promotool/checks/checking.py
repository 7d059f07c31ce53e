"""Runs every check on each retailer, in an order that reports each fault once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY, PlanningData
from promotool.domain.weeks import YEAR

from . import coverage, lifts, outliers, shifts, stretches, units
from .findings import Fault, Finding
from .levels import Levels
from .loading import USUAL_SHARES, Loading
from .stretches import Stretch
from .weekly import Footprint, Mask, Weekly

_FEWEST_WEEKS = 8
_HANDFUL = 50
_LEAST_SHARE, _LEAST_SHARE_WHEN_OLD = 0.002, 0.02
"""Of what the retailer takes in a week."""
_WEEKS_IN_STOCK = 5
"""What shows in sales may show in shipments this much earlier or later."""
_FARTHEST_MISDATED = 3
_A_WEEK_LATE = Fault.WEEKS_SHIFTED, "shipments", -1
_LINE = ["promo_id", "retailer", "sku", "start", "end", "counts", "excluded", "price_off"]


@dataclass
class _Retailer:
    name: str
    lines: pd.DataFrame
    exclusions: pd.DataFrame
    events: set[int]
    case_packs: pd.Series
    findings: list[Finding] = field(default_factory=list)
    loads_ahead: bool = False


def check(batches: Iterable[PlanningData]) -> list[Finding]:
    """Each batch holds whole retailers, and each finding is about one."""
    found: list[Finding] = []
    some_load_ahead = False
    for data in batches:
        for retailer in _checked(data):
            found += _with_misdated_promotions(retailer.findings)
            some_load_ahead |= retailer.loads_ahead
    # To order during a promotion and just after it is a habit too, if no retailer has another.
    return [
        finding
        for finding in found
        if some_load_ahead or (finding.kind, finding.history, finding.shift) != _A_WEEK_LATE
    ]


def _checked(data: PlanningData) -> Iterator[_Retailer]:
    sales, shipments = (
        dict(list(rows[rows["units"].notna()].groupby("retailer", sort=False)))
        for rows in (data.sales, data.shipments)
    )
    lines = data.lines[_LINE]
    places = lines.groupby("retailer", sort=False).indices
    packs = data.products.set_index("sku")["case_pack"]
    for name in sales | shipments:
        exclusions = data.exclusions[data.exclusions["retailer"].isin([name, EVERY])]
        own_lines = lines.iloc[places.get(name, [])]
        retailer = _Retailer(name, own_lines, exclusions, set(data.events["week"]), packs)
        sold = None
        for history, rows in (("sales", sales.get(name)), ("shipments", shipments.get(name))):
            if rows is not None:
                sold = _check_history(retailer, history, rows, sold)
        yield retailer


def _check_history(
    retailer: _Retailer, history: str, rows: pd.DataFrame, sold: Weekly | None
) -> Weekly | None:
    rows, strays = coverage.without_strays(history, retailer.name, rows)
    retailer.findings += strays
    weekly = Weekly.of(history, retailer.name, rows, retailer.exclusions)
    if weekly.width < _FEWEST_WEEKS:
        return None
    if history == "sales":
        found = _check_sales(retailer, weekly)
    else:
        found = _check_shipments(retailer, weekly, sold)
    weekly_total = np.nansum(weekly.units) / weekly.width
    retailer.findings += [one for one in found if _matters(one, weekly, weekly_total)]
    return weekly


def _check_sales(retailer: _Retailer, weekly: Weekly) -> list[Finding]:
    floor = Footprint.of(weekly, retailer.lines)
    if found := shifts.in_sales(weekly, floor, Levels.of(weekly.units)):
        floor = Footprint.of(weekly, shifts.realigned(retailer.lines, found[0]))
    else:
        found = coverage.missing_weeks(weekly)
    promoted = floor.mask(weekly.units.shape)
    # A promotion does not explain a week far below the baseline.
    promoted &= ~(weekly.units < outliers.LOW * Levels.of(weekly.units, promoted).lower)
    changes, levels, runs = _check_units(retailer, weekly, promoted)
    found += changes + _check_demand(retailer, weekly, levels, runs, floor, floor, 0)
    return found + lifts.without_lift(weekly, levels, floor)


def _check_shipments(retailer: _Retailer, weekly: Weekly, sold: Weekly | None) -> list[Finding]:
    floor = Footprint.of(weekly, retailer.lines)
    levels = Levels.of(weekly.units)
    loading = Loading.of(weekly, floor, levels)
    retailer.loads_ahead = min(loading.shares, default=0) < 0
    found = shifts.in_shipments(weekly, floor, levels, loading)
    window, reach = floor.spread(loading.window), floor.spread(loading.shares or USUAL_SHARES)
    changes, levels, runs = _check_units(retailer, weekly, window.mask(weekly.units.shape))
    of_demand = _check_demand(retailer, weekly, levels, runs, window, reach, loading.lead)
    if loading.shares:
        of_demand += lifts.without_lift(weekly, levels, reach)
    if sold:
        seen = {(f.sku, week) for f in retailer.findings for week in _around(f.weeks)}
        of_demand = [one for one in of_demand if not _sales_tell(sold, seen, one)]
    return found + changes + of_demand


def _check_units(
    retailer: _Retailer, weekly: Weekly, promoted: Mask
) -> tuple[list[Finding], Levels, list[Stretch]]:
    """With the levels and stretches of the volumes as they are once put right."""
    packs = retailer.case_packs.reindex(weekly.skus).to_numpy(float)
    levels = Levels.of(weekly.units, promoted)
    if common := units.of_retailer(weekly, levels, packs) or coverage.part_week(weekly, levels):
        levels = Levels.of(weekly.units, promoted)
    runs = stretches.find(levels)
    if single := units.of_series(weekly, levels, runs, packs):
        levels = Levels.of(weekly.units, promoted)
        runs = stretches.find(levels)
    return common + single, levels, runs


def _check_demand(
    retailer: _Retailer,
    weekly: Weekly,
    levels: Levels,
    runs: list[Stretch],
    window: Footprint,
    reach: Footprint,
    lead: int,
) -> list[Finding]:
    """A promotion may touch the weeks of its `window`, and should show in those of its `reach`.

    These volumes run `lead` weeks ahead of the shop floor.
    """
    promoted = window.mask(weekly.units.shape)
    found = coverage.stopped(weekly, window, promoted)
    runs = [
        run
        for run in runs
        if np.isfinite(weekly.units[run.row, run.first])
        and retailer.events.isdisjoint(weekly.weeks(run.first, run.last + lead))
    ]
    found += outliers.peaks(weekly, levels, runs, lead)
    found += outliers.stock_outs(weekly, levels, runs, promoted)
    explained = window.mask(weekly.units.shape, window.is_final)
    return found + lifts.drafts_that_ran(weekly, levels, reach, explained)


def _matters(finding: Finding, weekly: Weekly, weekly_total: float) -> bool:
    """A handful of units moves no forecast, and nor does a small thing of long ago."""
    if finding.weeks.stop < weekly.first_week + weekly.width - YEAR:
        return finding.volume > _LEAST_SHARE_WHEN_OLD * weekly_total
    return finding.volume > min(_HANDFUL, _LEAST_SHARE * weekly_total)


def _around(weeks: range) -> range:
    return range(weeks.start - _WEEKS_IN_STOCK, weeks.stop + _WEEKS_IN_STOCK)


def _sales_tell(sold: Weekly, seen: set[tuple[str, int]], finding: Finding) -> bool:
    """Sales show best what happened. Only orders that have long ceased are news beside them."""
    if finding.sku not in sold.skus:
        return False
    if (finding.sku, finding.weeks.start) in seen:
        return True
    if finding.kind is Fault.STOPPED and len(finding.weeks) >= 2 * _WEEKS_IN_STOCK:
        return False
    nearby = sold.units[sold.skus.index(finding.sku), sold.columns(_around(finding.weeks))]
    return bool(np.isfinite(nearby).any())


def _with_misdated_promotions(found: list[Finding]) -> list[Finding]:
    """A promotion without lift and a peak beside it are likely one fault."""
    peaks: dict[str, list[int]] = {}
    for place, finding in enumerate(found):
        if finding.shop_floor:
            peaks.setdefault(finding.sku, []).append(place)
    for place, flat in enumerate(found):
        if flat.kind is not Fault.PROMOTION_WITHOUT_LIFT:
            continue
        for other in peaks.get(flat.sku, ()):
            peak = found[other]
            assert peak.shop_floor
            if 0 < abs(shift := flat.weeks.start - peak.shop_floor.start) <= _FARTHEST_MISDATED:
                for index, one in ((place, flat), (other, peak)):
                    message = f"{one.message} {flat.promo_id} may be dated wrongly."
                    found[index] = replace(
                        one, message=message, promo_id=flat.promo_id, shift=shift
                    )
                break
    return found
