"""How far a baseline should credibility the long run over the last few weeks."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..baseline.baselines import Baselines

_CANDIDATES = np.linspace(0.1, 0.9, 5)
_WEEKS_AHEAD = 7  # the middle of a quarter
_MOST_SERIES = 5000


def with_level_blend(baselines: Baselines, cannibalized: Floats) -> Baselines:
    """The blend of the two levels that has best foreseen normal weeks in this history."""
    history, levels = baselines.history, baselines.levels
    series = slice(None, None, len(history.items) // _MOST_SERIES + 1)
    usual = baselines.rule.season.in_history(history)[series] * cannibalized[series]
    promoted = history.promoted(history.weeks)[series]
    normal = np.where(promoted == 0, levels.demand[series] / usual, np.nan)[:, _WEEKS_AHEAD:]
    smoothed, slow = (level[series, :-_WEEKS_AHEAD] for level in (levels.smoothed, levels.slow))
    known = ~np.isnan(normal - smoothed)
    error, step = (normal - smoothed)[known], (slow - smoothed)[known]
    best = min(_CANDIDATES, key=lambda weight: np.abs(error - weight * step).sum())
    return replace(baselines, rule=replace(baselines.rule, long_run_weight=float(best)))
