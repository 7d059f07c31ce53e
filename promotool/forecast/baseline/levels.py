"""Each series' level of normal sales, week by week, from that week and earlier ones.

The baseline method gives the level of a series that sells in most weeks. That of an intermittent
one is the mean size of an order over the mean weeks between orders (Croston 1972).
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.weeks import QUARTER
from promotool.history.running import at_columns, discounted_means, last_where, relative_noise

from .demand import MOSTLY_NORMAL, Demand
from .method import SLOW_ALPHA, BaselineMethod

_LAG_OF_THE_LEVEL = 10
"""In weeks: about the mean age of the weeks in a level, by which it lags behind any growth."""
_CROSTON_ALPHA = 0.04
"""For each week between orders, so that the rate spans about half a year at any rhythm."""
_CROSTON_FASTEST = 0.12
"""The highest alpha for one order, so that the rate always rests on about eight of them."""


@dataclass(frozen=True)
class Levels:
    """Series by weeks, each as known at the end of that week, with the season divided out."""

    level: Floats
    fast: Floats
    slow: Floats
    growth: Floats
    """The growth that is expected in each week ahead, as a part of the level."""
    noise: Floats
    """The standard deviation of a normal week, as a part of the level."""
    fading: Floats
    """What is left of the level after the latest zeros in a row; 0 once the series has stopped."""
    idle: Floats
    """The number of those zeros."""

    @classmethod
    def of(cls, demand: Demand, usual: Floats, method: BaselineMethod) -> "Levels":
        """`usual` is what season and cannibalization make of a normal week, as a factor."""
        history, x = demand.history, demand.cleared(usual)
        noise = weekly_noise(x, demand.weight)
        *means, growth = method.means(demand, x, noise)

        # Whether zeros are demand is clear only when their run ends. Until then the means stand
        # still and the level fades, so that no week's figure rests on a later one.
        latest = last_where(demand.volumes > 0)
        fast, slow, weight = (at_columns(mean, latest).clip(min=0) for mean in means)
        weeks, alpha = history.demand_weeks, history.data.settings.smoothing
        is_zero = (weeks.rhythm.silence > 0) & (demand.weight > MOSTLY_NORMAL)
        zeros = np.cumsum(is_zero & ~np.isnan(weeks.units), axis=1, dtype=float)
        idle = filled(zeros - at_columns(zeros, latest))
        fading = (1 - weight) * (1 - alpha) ** idle + weight * (1 - SLOW_ALPHA) ** idle
        level = fast + weight * (slow - fast)

        lumpy = weeks.rhythm.intermittent
        if len(rows := np.flatnonzero(lumpy.any(axis=1))):
            rate = np.full(x.shape, np.nan)
            rate[rows] = _croston(demand, usual, rows)
            lumpy = lumpy & ~np.isnan(rate)
            level, fast, slow = (np.where(lumpy, rate, mean) for mean in (level, fast, slow))
            fading, growth = np.where(lumpy, 1.0, fading), growth * ~lumpy
        return cls(level, fast, slow, growth, noise, filled(fading) * ~history.stopped, idle)


def weekly_noise(x: Floats, weight: Floats) -> Floats:
    """Return the standard deviation so far of the normal weeks, as a part of their level."""
    return relative_noise(np.where(weight > MOSTLY_NORMAL, x, np.nan))


def projected(level: Floats, growth: Floats, weeks_ahead: Ints | int) -> Floats:
    """Return the level so many weeks ahead. Growth is trusted for half a year at most."""
    weeks = np.clip(weeks_ahead, 0, 2 * QUARTER) + _LAG_OF_THE_LEVEL
    return np.asarray(level * np.exp(growth * weeks))


def _croston(demand: Demand, usual: Floats, rows: Ints) -> Floats:
    """Return the mean weekly rate of these series. Each order covers the weeks since the last."""
    volumes = demand.volumes[rows]
    counted = (demand.weight[rows] > 0) & ~np.isnan(volumes)
    order = counted & (volumes > 0)
    previous = np.column_stack([np.full(len(rows), -1), last_where(order)[:, :-1]])
    sums = (
        np.cumsum(np.where(counted, values, 0), axis=1)
        for values in (volumes, (usual * demand.exposure)[rows])
    )
    size, weeks = (total - at_columns(total, previous) for total in sums)
    interval = demand.history.demand_weeks.rhythm.interval[rows]
    alpha = (_CROSTON_ALPHA * interval).clip(max=_CROSTON_FASTEST)
    return ratio(*discounted_means((size, order, alpha), (weeks, order, alpha))).clip(min=0)
