"""How fast a baseline should follow the latest weeks, and whether growth goes on: a grid search."""

from itertools import product

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled

from ...baseline.best import BestBaseline, Blend, NormalWeeks
from ...baseline.demand import Demand
from ...baseline.levels import projected, weekly_noise

_SLOW_ALPHAS = (0.1, 0.05, 0.025)
"""The slow means that are tried, of about 10, 20 and 40 weeks."""
_SLOW_WEIGHTS = (0.25, 0.5, 0.75, 1.0)
"""The parts of the slow mean in the level that are tried."""
_GROWTHS = (0.0, 0.3, 0.6)
"""The parts of recent growth that are tried. Growth seldom goes on in full."""
_WEEKS_AHEAD = (3, 7, 11)
"""A blend is judged so many weeks ahead, which spans a quarter."""
_FREAK = 0.5
"""An error beyond this part of the series' size counts by its size, and not by its square."""
_MOST_SERIES = 400
"""A sample of so many series is used, since more would choose the same."""
_FEWEST_WEEKS = 50
"""With fewer normal weeks than this in all series together, the usual blend stays."""


def fit_blends(demand: Demand, factors: Floats) -> tuple[Blend, Blend]:
    """Return the blends that best foresaw later normal weeks, with sales and without them."""
    by_shipments, x = demand.history.by_shipments, demand.cleared(factors)
    with_sales, without = BestBaseline().blends
    return _best_blend(demand, x, ~by_shipments, with_sales), _best_blend(
        demand, x, by_shipments, without
    )


def _best_blend(demand: Demand, x: Floats, wanted: Flags, usual: Blend) -> Blend:
    history = demand.history
    rows = np.flatnonzero(wanted & ~history.demand_weeks.rhythm.intermittent[:, -1])
    rows = rows[:: len(rows) // _MOST_SERIES + 1]
    x, weight = x[rows], demand.weight[rows]
    if np.nansum(weight * (x > 0)) < _FEWEST_WEEKS:
        return usual
    weeks, errors = NormalWeeks.of(x, weight, weekly_noise(x, weight)), {}
    for slow_alpha in _SLOW_ALPHAS:
        means = weeks.means(history.data.settings.smoothing, slow_alpha)
        for slow_weight, growth in product(_SLOW_WEIGHTS, _GROWTHS):
            level = means.fast + slow_weight * means.slow_weight * (means.slow - means.fast)
            errors[Blend(slow_alpha, slow_weight, growth)] = sum(
                _error(x, weight, projected(level, growth * means.growth, ahead), ahead)
                for ahead in _WEEKS_AHEAD
            )
    return min(errors, key=errors.__getitem__)


def _error(x: Floats, weight: Floats, forecast: Floats, ahead: int) -> float:
    """Return Huber's loss, over each series' size so that no large one decides alone."""
    size = np.nansum(np.abs(x), axis=1, keepdims=True) / (x > 0).sum(axis=1, keepdims=True).clip(1)
    error = filled(np.abs(x[:, ahead:] - forecast[:, :-ahead])) / (size + 1e-9)
    huber = np.where(error < _FREAK, error**2, _FREAK * (2 * error - _FREAK))
    return float((weight[:, ahead:] * huber * np.sqrt(size)).sum())
