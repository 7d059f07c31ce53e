"""The allowance for promotions that have not been entered yet.

    usual     = the baseline * what the series' promotions added to it at that time of year
    allowance = (usual - what entered promotions use up) * the part that other promotions leave
    unplanned = allowance - what typed totals use up, and nothing in the complete weeks

Matrices are series by the weeks of the forecast, in the units of the shipments.
"""

from typing import NamedTuple

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled, matching_rows, ratio, totals, unroll
from promotool.domain.consumption import REACH, consume
from promotool.domain.overrides import listed_weeks
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.weeks import QUARTER, YEAR
from promotool.forecast import Forecast

_LEARNT_FROM = 2 * YEAR
"""In weeks. One year cannot tell a season from chance, and a third is an older trade policy."""
_SEASON = QUARTER // 2
"""A past promotion is allowed for in up to so many weeks either side, the nearest most."""
_LAUNCH_WEEKS = 6
"""A series' first weeks teach nothing, since their orders also fill the shelves."""
_LEAST_WEEKS = 2 * QUARTER
"""A shorter history counts as this long, so that one promotion is not taken for a habit."""
_MOST_GROWTH = 2.0
"""Promotions grow with the baseline up to this factor. A tiny baseline is too unsure for more."""
_ANY_SEASON = 1e-9
"""The weight of a week in another season, which decides only where a season was never seen."""


class Allowance(NamedTuple):
    """What entered promotions leave of the allowance, in every week after the actuals."""

    units: Floats
    kept: Floats
    """The part of its promotions' volume that each series does not lose to other SKUs' again."""


def weeks_needed(weeks: range, history_end: int | None) -> range:
    """Return the weeks that a forecast must cover, to give the allowance of these."""
    now = weeks.start if history_end is None else history_end + 1
    # A retailer that reports late looks further back.
    first = now - _LEARNT_FROM - QUARTER
    return range(min(weeks.start, first), max(weeks.stop, now) + 2 * REACH)


def unplanned(forecast: Forecast, data: PlanningData, first_incomplete_week: int) -> Floats:
    """Return the allowance that neither entered promotions nor typed totals have used up."""
    is_far, typed = np.asarray(forecast.weeks) >= first_incomplete_week, data.overrides
    allowed = left_by_promotions(forecast).units * is_far
    series = matching_rows(typed, forecast.series, SERIES)
    column, is_typed = typed["week"].to_numpy() - forecast.weeks.start, np.zeros_like(allowed, bool)
    inside = (series >= 0) & (column >= 0) & (column < len(forecast.weeks))
    is_typed[series[inside], column[inside]] = True
    use_up_by_totals(allowed, forecast.volumes["override"] * is_far, is_typed)
    return allowed


def use_up_by_totals(allowed: Floats, added: Floats, is_typed: Flags) -> Floats:
    """Take what typed totals add out of `allowed`, in place, and return what each of them took.

    A typed total is its whole week, so that week keeps no allowance.
    """
    surplus = added.clip(min=0)
    taken = surplus - consume(allowed, surplus)
    allowed[is_typed] = 0
    return np.asarray(taken)


def left_by_promotions(forecast: Forecast) -> Allowance:
    """Learn what each series' promotions usually add, and take the entered ones out of that."""
    ago = forecast.series["present"].to_numpy()[:, None] - np.asarray(forecast.weeks)
    added, lost = _promotions(forecast)
    baseline = forecast.volumes["shipment_baseline"] + forecast.volumes["taken"]
    is_known = (ago >= 0) & (ago < _LEARNT_FROM) & ~np.isnan(forecast.actuals)
    is_launched = (baseline > 0) & (np.cumsum(baseline > 0, axis=1) > _LAUNCH_WEEKS)
    is_in_out = (forecast.series["state"] == "in-out").to_numpy()[:, None]
    first_visit = np.where(is_known & (added > 0), ago, -YEAR).max(axis=1, keepdims=True)
    teaches = is_known & np.where(is_in_out, ago <= first_visit + _SEASON, is_launched)

    count, past_added, past_lost, past_baseline = (
        _with_predecessors(forecast, values * teaches) for values in (1.0, added, lost, baseline)
    )
    usual, level = (_by_season(forecast, v, count > 0) for v in (past_added, past_baseline))
    growth = ratio(baseline, level, 0.0).clip(max=_MOST_GROWTH)
    usual *= np.where(is_in_out, _comes_back(past_added, ago), growth) * _is_listed(forecast)
    usual *= ((count > 0).sum(axis=1, keepdims=True) / _LEAST_WEEKS).clip(max=1)
    # The promotions of the last quarter use it up too: this year's may have come early.
    usual = usual.clip(min=0) * (ago < 2 * REACH)
    consume(usual, added.clip(min=0) * (ago < REACH))
    kept = 1 - ratio(past_lost.sum(axis=1), past_added.sum(axis=1), 0.0).clip(0, 1)
    return Allowance(usual * kept[:, None] * (ago < 0), kept)


def _promotions(forecast: Forecast) -> tuple[Floats, Floats]:
    """Return what each series' own promotions add, and what it loses to those of other SKUs.

    A line's total, which is net of its dip, lies evenly over its weeks of loading.
    """
    lines = {name: values.to_numpy() for name, values in forecast.lines.items()}
    series, shape = matching_rows(lines, forecast.series, SERIES), forecast.volumes["dp"].shape
    length = lines["loading_to"] - lines["loading_from"] + 1
    line, nth = unroll(length)
    column = lines["loading_from"][line] + nth - forecast.weeks.start
    counts = lines["counts"][line] & (column >= 0) & (column < shape[1])
    cells, weekly = series[line] * shape[1] + column, filled(lines["latest_incremental"] / length)

    def added_up(wanted: Flags) -> Floats:
        return totals(cells[wanted], weekly[line[wanted]], shape[0] * shape[1]).reshape(shape)

    is_own = lines["promoted"][line]
    return added_up(counts & is_own), forecast.volumes["taken"] - added_up(counts & ~is_own)


def _with_predecessors(forecast: Forecast, past: Floats) -> Floats:
    """Add to each successor's past that of the SKUs which it replaces."""
    replaces, whole = forecast.series["predecessor"].to_numpy(), past.copy()
    heirs = np.flatnonzero(replaces >= 0)
    earlier = replaces[heirs]
    while len(heirs):
        whole[heirs] += past[earlier]
        earlier = replaces[earlier]
        heirs, earlier = heirs[earlier >= 0], earlier[earlier >= 0]
    return whole


def _by_season(forecast: Forecast, past: Floats, teaches: Flags) -> Floats:
    """Return for each week the mean of the weeks that teach, around that time of the year."""
    weeks = np.asarray(forecast.weeks)
    apart = np.abs((weeks[:, None] - np.arange(YEAR) + YEAR // 2) % YEAR - YEAR // 2)
    weights = (1 - apart / (_SEASON + 1)).clip(min=_ANY_SEASON)
    return ratio(past @ weights, teaches @ weights, 0.0)[:, weeks % YEAR]


def _comes_back(added: Floats, ago: np.ndarray) -> Flags:
    """Mark, as a column, the in-out articles that keep coming back. A one-off gets nothing."""
    first = np.where(added > 0, ago, -1).max(axis=1, keepdims=True)
    last = np.where(added > 0, ago, _LEARNT_FROM).min(axis=1, keepdims=True)
    return np.asarray((first - last >= _LEAST_WEEKS) & (last < YEAR))


def _is_listed(forecast: Forecast) -> Flags:
    days = (forecast.series[name].to_numpy() for name in ("listed_from", "listed_to"))
    first, last = (week[:, None] for week in listed_weeks(*days))
    return np.asarray((first <= np.asarray(forecast.weeks)) & (np.asarray(forecast.weeks) <= last))
