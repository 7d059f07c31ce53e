"""How fast a baseline should follow the latest weeks, and whether growth goes on."""

from dataclasses import replace
from itertools import product

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled
from promotool.history import History
from promotool.history.running import relative_noise

from ...baseline import levels
from ...baseline.demand import Demand
from ...baseline.rule import Blend
from ...baseline.shifts import Shifts

_SLOW_ALPHAS = (0.1, 0.05, 0.025)
_SLOW_WEIGHTS = (0.25, 0.5, 0.75, 1.0)
_GROWTHS = (0.0, 0.3, 0.6)
_WEEKS_AHEAD = (3, 7, 11)
_MOST_SERIES = 400
_FEWEST_WEEKS = 50


def fit_blends(history: History, demand: Demand, factors: Floats) -> tuple[Blend, Blend]:
    """For series with sales and for those without: what best foresaw their later normal weeks."""
    given = demand, factors, history.data.settings.smoothing
    with_sales = _best_blend(*given, ~demand.by_shipments, Blend())
    return with_sales, _best_blend(*given, demand.by_shipments, replace(Blend(), slow_weight=0.85))


def _best_blend(
    demand: Demand, factors: Floats, alpha: float, wanted: Flags, usual: Blend
) -> Blend:
    rows = np.flatnonzero(wanted & ~demand.rhythm.intermittent[:, -1])
    rows = rows[:: len(rows) // _MOST_SERIES + 1]
    weight, launch = demand.weight[rows], demand.launch[rows]
    x = np.where(weight > 0, demand.volumes[rows] / (factors[rows] * demand.exposure[rows]), np.nan)
    if np.nansum(weight * (x > 0)) < _FEWEST_WEEKS:
        return usual
    noise = relative_noise(np.where(weight > 0.5, x, np.nan))
    held, shifts, errors = levels.without_outliers(x, noise), Shifts.of(x, weight, noise), {}
    for slow_alpha in _SLOW_ALPHAS:
        means = levels.Means.of(held, weight, shifts, launch, alpha, slow_alpha)
        fast, slow, growth = means.fast, means.long_run(noise), means.growth
        towards_slow = levels.slow_weight(fast, slow, noise, 1.0) * (slow - fast)
        for slow_weight, trend in product(_SLOW_WEIGHTS, _GROWTHS):
            level = fast + slow_weight * towards_slow
            errors[Blend(slow_alpha, slow_weight, trend)] = sum(
                _error(x, weight, levels.projected(level, trend * growth, h), h)
                for h in _WEEKS_AHEAD
            )
    return min(errors, key=errors.__getitem__)


def _error(x: Floats, weight: Floats, forecast: Floats, ahead: int) -> float:
    """Squared, so that the mean wins; over the series' size, so that no large one decides alone."""
    size = np.nansum(np.abs(x), axis=1, keepdims=True) / (x > 0).sum(axis=1, keepdims=True).clip(1)
    error = filled(np.abs(x[:, ahead:] - forecast[:, :-ahead])) / (size + 1e-9)
    huber = np.where(error < 0.5, error**2, error - 0.25)
    return float((weight[:, ahead:] * huber * np.sqrt(size)).sum())
