"""Peaks without a promotion, and weeks in which next to nothing was sold."""

from dataclasses import replace
from math import log

import numpy as np

from promotool.domain.arrays import Flags
from promotool.domain.weeks import QUARTER

from . import stretches
from .findings import Fault, Finding, amount, period, series_name
from .medians import Medians, are_counts, log_ratio, median, tail_weight
from .stretches import Stretch
from .weekly import Weekly

LOW = 0.45
"""Under this share of the usual volume, a week may be out of stock."""

_LEAST_PEAK = log(1.5)
"""A peak lies at least this log ratio over the usual volume."""
_LEAST_SCORE = 4.3
"""A peak or a stock-out must stand out by so many standard errors."""
_MODEST = log(2)
"""A smaller log ratio than this is seldom a promotion or a stock-out."""
_LEAST_SCORE_IF_MODEST = 5.5
"""Such a modest stretch must stand out by so many standard errors."""
_LEAST_COUNT_SCORE = 7.0
"""Whole units must also differ by so many Poisson standard errors, taken on square roots."""
_LONGEST_PEAK = 6
"""A rise that lasts more weeks than this is no promotion."""
_LONGEST_PEAK_SO_FAR = 4
"""A rise that still goes on after more weeks than this may be a new level."""
_STOCK_OUT_OF_ONE_WEEK = log(0.2)
"""A single week must fall under this log ratio to be a stock-out."""
_LONGEST_STOCK_OUT = 13
"""A fall that lasts more weeks than this is taken for a change in distribution."""
_MADE_UP = 1.5
"""An order of so many usual weeks makes up for the week beside it."""


def peaks(weekly: Weekly, levels: Medians, found: list[Stretch], lead: int) -> list[Finding]:
    """Report the peaks. The volumes run `lead` weeks ahead of the shop floor."""
    findings, tails = [], tail_weight(levels, 1)
    for stretch in found:
        longest = _LONGEST_PEAK_SO_FAR if stretch.goes_on else _LONGEST_PEAK
        is_peak = stretch.step > 0 and stretch.excess > _LEAST_PEAK and stretch.length <= longest
        if not (is_peak and _stands_out(weekly, levels, stretch, tails)):
            continue
        peak = _without_run_up(weekly, stretch)
        if not _is_feast(weekly, levels, peak, lead):
            weeks = weekly.weeks(peak.first, peak.last)
            floor = range(weeks.start + lead, max(weeks.stop, weeks.start + lead + 1))
            cause = "No promotion explains it."
            findings.append(_finding(weekly, peak, Fault.UNEXPLAINED_PEAK, cause, floor))
    return findings


def _without_run_up(weekly: Weekly, peak: Stretch) -> Stretch:
    """Drop a first week that is only a little high, since it would misdate the promotion."""
    excess = log_ratio(weekly.units[peak.row, peak.columns], peak.usual)
    is_noise = excess[0] < min(excess.max() / 2, _LEAST_SCORE * peak.noise)
    return replace(peak, columns=peak.columns[1:]) if is_noise else peak


def _is_feast(weekly: Weekly, levels: Medians, peak: Stretch, lead: int) -> bool:
    """Whether the other SKUs rise too, just before Christmas or Easter."""
    if not any(map(stretches.is_before_feast, weekly.weeks(peak.first, peak.last + lead))):
        return False
    others = np.delete(np.arange(len(weekly.skus)), peak.row)
    during = median(weekly.units[others][:, peak.columns])
    steps = log_ratio(during, levels.before[others, peak.first])
    return bool(median(steps) > peak.excess / 3)


def stock_outs(
    weekly: Weekly, levels: Medians, found: list[Stretch], promoted: Flags
) -> list[Finding]:
    """Report and blank the stretches in which far less than usual was sold or shipped."""
    findings, tails = [], tail_weight(levels, -1)
    for stretch in found:
        if len(stretch.columns) > 1:
            is_low = stretch.excess < log(LOW) and stretch.length <= _LONGEST_STOCK_OUT
        else:
            is_low = stretch.excess < _STOCK_OUT_OF_ONE_WEEK
            is_low = is_low and not _may_skip(weekly, levels, stretch, promoted)
        if not (is_low and stretch.step < 0):
            continue
        missed = (stretch.usual - stretch.level) * len(stretch.columns)
        has_stock = missed < weekly.bought_forward(stretch.row, stretch.first, stretch.usual)
        if not has_stock and _stands_out(weekly, levels, stretch, tails):
            cause = "If it was out of stock, that pulls its baseline down."
            findings.append(_finding(weekly, stretch, Fault.STOCK_OUT, cause, None))
            weekly.units[stretch.row, stretch.first : stretch.last + 1] = np.nan
    return findings


def _may_skip(weekly: Weekly, levels: Medians, week: Stretch, promoted: Flags) -> bool:
    """Whether one low week is ordinary: after a promotion, or where orders may be irregular."""
    if promoted[week.row, week.first - 1]:
        return True
    if weekly.kind == "sales":
        return False
    normal = levels.normal[week.row]
    is_made_up = (normal[week.first - 1 : week.first + 2] > _MADE_UP * week.usual).any()
    skipped = np.sum(normal < LOW * levels.lower[week.row])
    return bool(is_made_up or skipped > 1 or np.isfinite(normal).sum() < 2 * QUARTER)


def _stands_out(weekly: Weekly, levels: Medians, stretch: Stretch, tails: float) -> bool:
    weeks = len(stretch.columns)
    roots = abs(stretch.usual**0.5 - max(stretch.level, 0) ** 0.5)
    if 2 * roots * weeks**0.5 < _LEAST_COUNT_SCORE and are_counts(levels.normal[stretch.row]):
        return False
    # Neighbouring weeks share their luck, so a third one is no further evidence.
    score = abs(stretch.excess) / stretch.noise * min(weeks, 2) ** 0.5
    span = stretch.first, stretch.last
    needed = _LEAST_SCORE if abs(stretch.excess) > _MODEST else _LEAST_SCORE_IF_MODEST
    return score > needed * tails and not stretches.recurs(
        levels.normal[stretch.row], weekly.first_week, *span, stretch.excess
    )


def _finding(
    weekly: Weekly, stretch: Stretch, kind: Fault, cause: str, floor: range | None
) -> Finding:
    sku, weeks = weekly.skus[stretch.row], weekly.weeks(stretch.first, stretch.last)
    units, usual = weekly.units[stretch.row, stretch.columns], stretch.usual
    name, rate = series_name(weekly.retailer, sku), " a week" if len(weeks) > 1 else ""
    message = (
        f"{name} {weekly.verb} {amount(units.mean())}{rate} in {period(weeks)}, "
        f"where {amount(usual)} is usual. {cause}"
    )
    volume = (units - usual).sum()
    return weekly.finding(kind, sku, weeks, volume, message, usual=usual, shop_floor=floor)
