"""Each series' level of normal sales, week by week, from that week and earlier ones.

With x = volume / (season * cannibalization * exposure) in the normal weeks:

    thesis        level[t] = alpha * x[t] + (1 - alpha) * level[t - 1], the last x carried forward
    best          level = fast + w * (slow - fast), two discounted means of x; w falls to 0 when
                  they differ by more than noise explains. After a step both are the mean since
    intermittent  level = mean size of an order / mean weeks between orders  (Croston 1972)
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, logarithm, ratio
from promotool.domain.weeks import QUARTER
from promotool.history.running import (
    at_columns,
    carried_forward,
    delayed,
    discounted_means,
    exponential,
    last_where,
    relative_noise,
)

from .demand import Demand
from .launches import LAUNCH_WEEKS
from .rule import BaselineRule, Blend
from .shifts import Shifts

SLOW_ALPHA = 0.05

_LAUNCH_ALPHA = 0.4
_OUTLIER_SDS, _LEAST_OUTLIER = 4.0, 0.15
_SHIFT_SDS, _LEAST_SHIFT = 1.2, 0.06
_MEDIUM_ALPHA = 0.11
_GROWTH_ALPHA = 0.02
_WEEKS_OF_NO_GROWTH, _LAG_OF_THE_LEVEL = 10, 10
_MOST_GROWTH_SHIFT = 0.25
"""Means that differ by more than this show a step, which is not expected to go on."""
_CROSTON_ALPHA, _CROSTON_FASTEST = 0.04, 0.12


@dataclass(frozen=True)
class Levels:
    """Series by weeks, each as known at the end of that week, with the season divided out."""

    level: Floats
    fast: Floats
    slow: Floats
    growth: Floats
    """For each week ahead, as a part of the level."""
    noise: Floats
    """The standard deviation of a normal week, as a part of the level."""
    fading: Floats
    """What is left of the level after the latest zeros in a row; 0 once the series has stopped."""
    idle: Floats
    """The number of those zeros."""

    @classmethod
    def of(cls, demand: Demand, usual: Floats, rule: BaselineRule, alpha: float) -> "Levels":
        """`usual` is what season and cannibalization make of a normal week, as a factor."""
        x = np.where(demand.weight > 0, demand.volumes / (usual * demand.exposure), np.nan)
        noise = relative_noise(np.where(demand.weight > 0.5, x, np.nan))
        if rule.blends:
            blend = _by_series(rule.blends, demand.by_shipments)
            held, shifts = without_outliers(x, noise), Shifts.of(x, demand.weight, noise)
            found = Means.of(held, demand.weight, shifts, demand.launch, alpha, blend[0])
            fast, slow, growth = found.fast, found.long_run(noise), blend[2] * found.growth
            weight = slow_weight(fast, slow, noise, blend[1])
        else:
            fast, slow, growth = _thesis(demand, x, alpha)
            weight = np.full(x.shape, rule.long_run_weight)

        # Whether zeros are demand is clear only when their run ends. Until then the means stand
        # still and the level fades, so that no week's figure rests on a later one.
        latest = last_where(demand.volumes > 0)
        fast, slow, weight = (at_columns(m, latest).clip(min=0) for m in (fast, slow, weight))
        idle = _zeros_in_a_row(demand)
        fading = (1 - weight) * (1 - alpha) ** idle + weight * (1 - SLOW_ALPHA) ** idle
        level = fast + weight * (slow - fast)

        lumpy = demand.rhythm.intermittent
        if len(rows := np.flatnonzero(lumpy.any(axis=1))):
            rate = np.full(x.shape, np.nan)
            rate[rows] = _croston(demand, usual, rows)
            lumpy = lumpy & ~np.isnan(rate)
            level, fast, slow = (np.where(lumpy, rate, m) for m in (level, fast, slow))
            fading, growth = np.where(lumpy, 1.0, fading), growth * ~lumpy
        return cls(level, fast, slow, filled(growth), noise, filled(fading) * ~demand.stopped, idle)


def _by_series(blends: tuple[Blend, Blend], by_shipments: Flags) -> Floats:
    """slow_alpha, slow_weight and growth, each as a column of series."""
    table = np.array([(its.slow_alpha, its.slow_weight, its.growth) for its in blends])
    return np.asarray(table[by_shipments.astype(int)].T[:, :, None])


def _thesis(demand: Demand, x: Floats, alpha: float) -> tuple[Floats, Floats, Floats]:
    by_shipments = demand.by_shipments[:, None]
    carried = np.where(np.isnan(demand.volumes), np.nan, carried_forward(x))
    fast = exponential(carried, alpha)
    slow, *of_orders = discounted_means(
        (x, demand.weight, SLOW_ALPHA), *[(x, demand.weight, alpha)] * bool(by_shipments.any())
    )
    return (
        np.where(by_shipments, of_orders[0], fast) if of_orders else fast,
        slow,
        np.zeros(x.shape),
    )


@dataclass(frozen=True)
class Means:
    """Discounted means of the normal weeks, series by weeks."""

    fast: Floats
    medium: Floats
    slow: Floats
    growth: Floats
    """Per week, as the long run shows it."""

    @classmethod
    def of(
        cls,
        x: Floats,
        weight: Floats,
        shifts: Shifts,
        launch: Ints,
        alpha: float,
        slow_alpha: Floats | float,
    ) -> "Means":
        column = np.arange(x.shape[1])
        # Distribution is still being built in a launch's first weeks, so those are soon forgotten.
        youth = (launch[:, None] >= 0) * (1 - (column - launch[:, None]) / LAUNCH_WEEKS).clip(0, 1)
        week = np.where(np.isnan(x), np.nan, column)
        wanted = [(x, its) for its in (alpha, _MEDIUM_ALPHA, slow_alpha, _GROWTH_ALPHA)]
        wanted += [(week, _MEDIUM_ALPHA), (week, _GROWTH_ALPHA)]
        fast, medium, slow, long, medium_week, long_week = discounted_means(
            *((values, weight, np.maximum(its, _LAUNCH_ALPHA * youth)) for values, its in wanted)
        )
        growth = logarithm(ratio(medium, long)) / (medium_week - long_week + _WEEKS_OF_NO_GROWTH)
        steady = _without_shift(medium, long, _MOST_GROWTH_SHIFT)
        growth = filled(growth * steady) * (1 - shifts.certainty)
        fast, medium, slow = map(shifts.applied_to, (fast, medium, slow))
        return cls(fast, medium, slow, growth)

    def long_run(self, noise: Floats) -> Floats:
        """The slow mean, unless it still holds the weeks before a level shift."""
        kept = _without_shift(self.medium, self.slow, _SHIFT_SDS / 2 * noise + _LEAST_SHIFT)
        return self.medium + kept * (self.slow - self.medium)


def _without_shift(faster: Floats, slower: Floats, explained: Floats | float) -> Floats:
    """Near 1 while two means differ by less than is `explained`, and near 0 beyond that."""
    squared = (filled(logarithm(ratio(faster, slower))) / explained) ** 2
    return np.asarray(1 / (1 + squared * squared * squared))  # numpy's power is ten times slower


def projected(level: Floats, growth: Floats, weeks_ahead: Ints | int) -> Floats:
    """A mean lags behind a growing series, and growth is trusted for half a year at most."""
    return np.asarray(
        level * np.exp(growth * (np.clip(weeks_ahead, 0, 2 * QUARTER) + _LAG_OF_THE_LEVEL))
    )


def slow_weight(fast: Floats, slow: Floats, noise: Floats, usual: Floats | float) -> Floats:
    return usual * _without_shift(fast, slow, _SHIFT_SDS * noise + _LEAST_SHIFT)


def without_outliers(x: Floats, noise: Floats) -> Floats:
    """Each week held near the median of the last five, so that a shift passes in its third week."""
    previous, recent = last_where(~np.isnan(x)), [x]
    earlier = np.column_stack([np.full(len(x), -1), previous[:, :-1]])
    for _ in range(4):
        recent.append(at_columns(recent[-1], earlier))
    median = np.sort(recent, axis=0)[2]  # NaN sorts last
    reach = 1 + _OUTLIER_SDS * delayed(noise) + _LEAST_OUTLIER
    held = np.clip(x, median / reach, median * reach)
    return np.where((median > 0) & ~np.isnan(recent[-1]) & (reach < 2.5), held, x)


def _zeros_in_a_row(demand: Demand) -> Floats:
    """Normal weeks without volume since the last one with."""
    empty = (demand.rhythm.silence > 0) & (demand.weight > 0.5) & demand.has_figure
    zeros = np.cumsum(empty, axis=1, dtype=float)
    return filled(zeros - at_columns(zeros, last_where(demand.volumes > 0)))


def _croston(demand: Demand, usual: Floats, rows: Ints) -> Floats:
    """Each order covers the weeks since the one before. Weeks still open count once overdue."""
    volumes, rhythm = demand.volumes[rows], demand.rhythm
    counted = (demand.weight[rows] > 0) & ~np.isnan(volumes)
    order = counted & (volumes > 0)
    previous = np.column_stack([np.full(len(rows), -1), last_where(order)[:, :-1]])
    sums = (
        np.cumsum(np.where(counted, v, 0), axis=1)
        for v in (volumes, (usual * demand.exposure)[rows])
    )
    size, weeks = (total - at_columns(total, previous) for total in sums)
    interval = rhythm.interval[rows]
    alpha = (_CROSTON_ALPHA * interval).clip(max=_CROSTON_FASTEST)
    mean_size, mean_weeks = discounted_means((size, order, alpha), (weeks, order, alpha))
    expected = mean_weeks * (1 - rhythm.irregularity[rows] / 0.6).clip(min=0)
    overdue = np.where(order, 0, filled(weeks - expected).clip(min=0))
    orders = np.minimum(np.cumsum(order, axis=1), 1 / alpha)
    return ratio(mean_size, mean_weeks + ratio(overdue, orders)).clip(min=0)
