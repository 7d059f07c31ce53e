"""How far a baseline should trust the long run over the last few weeks."""

from dataclasses import replace

import numpy as np

from ..baseline import Baselines
from ..lookup import Floats
from ..season import week_of_year

_CANDIDATES = np.linspace(0.1, 0.9, 5)
_WEEKS_AHEAD = 7  # the middle of a quarter


def with_steadiness(baselines: Baselines, cannibalized: Floats) -> Baselines:
    """The blend of the two levels that has best foreseen normal weeks in this history."""
    market, levels = baselines.market, baselines.levels
    usual = baselines.season[:, week_of_year(np.asarray(market.history))] * cannibalized
    normal = np.where(market.promoted(market.history) == 0, levels.demand / usual, np.nan)
    smoothed = levels.smoothed[:, :-_WEEKS_AHEAD]
    error, step = normal[:, _WEEKS_AHEAD:] - smoothed, levels.slow[:, :-_WEEKS_AHEAD] - smoothed
    known = ~np.isnan(error)
    error, step = error[known], step[known]
    best = min(_CANDIDATES, key=lambda weight: np.abs(error - weight * step).sum())
    return replace(baselines, rule=replace(baselines.rule, steadiness=float(best)))
