"""Runs every check on each retailer, in an order that reports each fault once."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Flags
from promotool.domain.weeks import QUARTER, YEAR
from promotool.history import History
from promotool.history.order_timing import OrderTiming
from promotool.history.plans.listings import days_between

from . import coverage, lifts, outliers, shifts, stretches, units
from .findings import Fault, Finding
from .medians import Medians
from .stretches import Stretch
from .weekly import Footprint, Weekly

_FEWEST_WEEKS = 8
"""A shorter history has no usual volume to compare a week with."""
_HANDFUL = 50
"""A finding with more units than this at stake is reported, however large the retailer."""
_LEAST_SHARE = 0.002
"""A finding with this part of the retailer's weekly volume at stake is reported too."""
_LEAST_SHARE_WHEN_OLD = 0.02
"""A fault of over a year ago must reach this part, since it hardly moves a forecast any more."""
_WEEKS_IN_STOCK = 5
"""What shows in sales may show in shipments so many weeks earlier or later."""
_FARTHEST_MISDATED = 3
"""A promotion without lift and a peak up to so many weeks from it are taken for one fault."""
_SURE_TIMING = 20.0
"""The chi-squared from which a retailer's order timing is believed, as the best of many tried."""
_MAIN_SHARE = 0.2
"""A promotion should show in the weeks that take at least this part of its extra orders."""
_USUAL_SHARES = {-1: 0.5, 0: 0.5}
"""The shares of extra orders, by week offset, of a retailer whose own timing does not show."""
_USUAL_WINDOW = range(-4, 3)
"""The week offsets at which such a retailer's promotions may affect its orders."""
_A_WEEK_LATE = Fault.WEEKS_SHIFTED, "shipments", -1
"""The kind, history and shift of a finding that may just be a retailer's habit."""


def check(batches: Iterable[History]) -> list[Finding]:
    """Return what looks wrong. Each batch holds whole retailers, and each finding is about one."""
    found, any_loads_ahead = [], False
    for history in batches:
        explained = _explained_weeks(history)
        tables = {"sales": history.data.sales, "shipments": history.data.shipments}
        places = {kind: table.groupby("retailer").indices for kind, table in tables.items()}
        for name in history.catalogue.retailers:
            here: list[Finding] = []
            sold = None
            for kind, table in tables.items():
                if not (weekly := Weekly.of(history, kind, name, explained)):
                    continue
                here += coverage.strays(weekly, table.iloc[places[kind][name]])
                if weekly.width < _FEWEST_WEEKS:
                    continue
                if kind == "sales":
                    new, sold = _check_sales(weekly), weekly
                else:
                    new, loads_ahead = _check_shipments(weekly, sold, here)
                    any_loads_ahead |= loads_ahead
                here += _that_matter(new, weekly)
            found += _with_misdated_promotions(here)
    if any_loads_ahead:
        return found
    # To order during a promotion and just after it is a habit too, if no retailer has another.
    return [one for one in found if (one.kind, one.history, one.shift) != _A_WEEK_LATE]


def _explained_weeks(history: History) -> Flags:
    """Mark the excluded weeks, and an adjustment's until it ends or has become the usual."""
    explained, adjusted = history.excluded.copy(), history.adjustments
    settled = np.where(np.isfinite(adjusted.end), adjusted.end, adjusted.start + 7 * QUARTER)
    days = days_between(adjusted.start[:, None], settled[:, None], np.asarray(history.weeks))
    np.logical_or.at(explained, adjusted.series, days > 0)
    return explained


def _check_sales(weekly: Weekly) -> list[Finding]:
    floor = Footprint.of(weekly)
    if found := shifts.in_sales(weekly, floor, Medians.of(weekly.units)):
        # The promotions are moved to their peaks, so that no other check reports each again.
        peaks = weekly.first_week + floor.lines["first"].to_numpy() - found[0].shift
        floor = floor.moved(np.isin(peaks, found[0].weeks), -found[0].shift)
    else:
        found = coverage.missing_weeks(weekly)
    promoted = floor.mask(weekly.units.shape)
    # A promotion does not explain a week far below the baseline.
    promoted &= ~(weekly.units < outliers.LOW * Medians.of(weekly.units, promoted).lower)
    changes, levels, runs = _check_units(weekly, promoted)
    found += changes + _check_demand(weekly, levels, runs, floor, floor, 0)
    return found + lifts.without_lift(weekly, levels, floor)


def _check_shipments(
    weekly: Weekly, sold: Weekly | None, so_far: list[Finding]
) -> tuple[list[Finding], bool]:
    """Return the findings, and whether the retailer clearly orders ahead of its promotions."""
    floor, (shares, offsets) = Footprint.of(weekly), _loading(weekly)
    found = shifts.in_shipments(weekly, floor, Medians.of(weekly.units), shares)
    window, reach = floor.spread(dict.fromkeys(offsets, 1.0)), floor.spread(shares or _USUAL_SHARES)
    changes, levels, runs = _check_units(weekly, window.mask(weekly.units.shape))
    of_demand = _check_demand(weekly, levels, runs, window, reach, -min(shares or _USUAL_SHARES))
    if shares:
        of_demand += lifts.without_lift(weekly, levels, reach)
    if sold:
        seen = {(one.sku, week) for one in so_far for week in _around(one.weeks)}
        of_demand = [one for one in of_demand if not _is_covered_by_sales(sold, seen, one)]
    return found + changes + of_demand, min(shares, default=0) < 0


def _loading(weekly: Weekly) -> tuple[dict[int, float], Iterable[int]]:
    """Return the main shares of extra orders by offset, if known, and every offset with any."""
    timing = OrderTiming.of(weekly.history, weekly.series)
    if not timing or timing.evidence < _SURE_TIMING:
        return {}, _USUAL_WINDOW
    extra = timing.shares.clip(min=0)
    shares = dict(enumerate((extra / extra.sum()).tolist(), timing.first))
    return {k: share for k, share in shares.items() if share >= _MAIN_SHARE}, {-1, 0, 1, *shares}


def _check_units(weekly: Weekly, promoted: Flags) -> tuple[list[Finding], Medians, list[Stretch]]:
    """Report and correct changes of unit or a wrong last week, and return the new levels too."""
    packs = weekly.history.catalogue.case_packs(weekly.history.items[weekly.series])
    levels = Medians.of(weekly.units, promoted)
    if common := units.of_retailer(weekly, levels, packs) or coverage.last_week(weekly, levels):
        levels = Medians.of(weekly.units, promoted)
    runs = stretches.find(levels)
    if single := units.of_series(weekly, levels, runs, packs):
        levels = Medians.of(weekly.units, promoted)
        runs = stretches.find(levels)
    return common + single, levels, runs


def _check_demand(
    weekly: Weekly,
    levels: Medians,
    runs: list[Stretch],
    window: Footprint,
    reach: Footprint,
    lead: int,
) -> list[Finding]:
    """Report stops, peaks, stock-outs and Drafts that ran.

    A promotion may touch the weeks of `window`, and should show in those of `reach`. The volumes
    run `lead` weeks ahead of the shop floor.
    """
    promoted = window.mask(weekly.units.shape)
    found = coverage.stopped(weekly, window)
    events = set(weekly.history.data.events["week"])
    runs = [
        run
        for run in runs
        if np.isfinite(weekly.units[run.row, run.first])
        and events.isdisjoint(weekly.weeks(run.first, run.last + lead))
    ]
    found += outliers.peaks(weekly, levels, runs, lead)
    found += outliers.stock_outs(weekly, levels, runs, promoted)
    explained = window.mask(weekly.units.shape, window.is_final)
    return found + lifts.drafts_that_ran(weekly, levels, reach, explained)


def _that_matter(found: list[Finding], weekly: Weekly) -> list[Finding]:
    """Drop findings about a handful of units, and small ones of over a year ago."""
    total, year_ago = np.nansum(weekly.units) / weekly.width, weekly.span.stop - YEAR
    if_old, if_recent = _LEAST_SHARE_WHEN_OLD * total, min(_HANDFUL, _LEAST_SHARE * total)
    return [
        one for one in found if one.volume > (if_old if one.weeks.stop < year_ago else if_recent)
    ]


def _around(weeks: range) -> range:
    return range(weeks.start - _WEEKS_IN_STOCK, weeks.stop + _WEEKS_IN_STOCK)


def _is_covered_by_sales(sold: Weekly, seen: set[tuple[str, int]], finding: Finding) -> bool:
    """Whether a finding in shipments, other than a stop, can be left to the clearer sales."""
    if finding.sku not in sold.skus or finding.kind is Fault.STOPPED:
        return False
    if (finding.sku, finding.weeks.start) in seen:
        return True
    nearby = sold.units[sold.skus.index(finding.sku), sold.columns(_around(finding.weeks))]
    return bool(np.isfinite(nearby).any())


def _with_misdated_promotions(found: list[Finding]) -> list[Finding]:
    """Link each promotion without lift to a peak beside it, since they are likely one fault."""
    peaks: dict[str, list[int]] = {}
    for place, finding in enumerate(found):
        if finding.shop_floor:
            peaks.setdefault(finding.sku, []).append(place)
    for place, no_lift in enumerate(found):
        if no_lift.kind is not Fault.PROMOTION_WITHOUT_LIFT:
            continue
        for other in peaks.get(no_lift.sku, ()):
            peak, promo_id = found[other], no_lift.promo_id
            assert peak.shop_floor
            if 0 < abs(shift := no_lift.weeks.start - peak.shop_floor.start) <= _FARTHEST_MISDATED:
                for index, one in ((place, no_lift), (other, peak)):
                    message = f"{one.message} {promo_id} may be dated wrongly."
                    found[index] = replace(one, message=message, promo_id=promo_id, shift=shift)
                break
    return found
