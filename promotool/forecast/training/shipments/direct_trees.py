"""Fitting the direct forecast: boosted trees on each week's shipments over their running mean.

The loss is Tweedie's deviance, which keeps the mean. On lumpy orders an absolute error would reward
forecasting too little.
"""

import numpy as np

from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER

from ...lift.models.trees import Forest
from ...shipments.direct.inputs import DirectInputs
from ...shipments.direct.model import DirectModel
from ...shipments.direct.planned import RISING

_FEWEST_WEEKS = 100
"""With fewer known weeks than this, in all series together, trees learn only noise."""
_MOST_CASES = 60_000
"""More cases than this cost time and gain little."""
_CASES_IN_A_TRIAL = 25_000
"""Trees that are only to be replayed get fewer cases, which keeps training quick."""
_MOST_COPIES = 6
"""A week is a case up to so many times, each seen from another Monday."""
_NEXT_WEEK = 0.2
"""The part of the cases that look one week ahead. Each later week has this much fewer."""
_SIZE_POWER = 0.7
"""A series counts by this power of its size: large ones matter more, but none decides alone."""
_HALF_LIFE = 104
"""In weeks: a case of two years ago counts half."""
_HIGHEST_MULTIPLE = 10.0
"""An order beyond this many times the running mean cannot be foreseen, and counts as this."""
_TWEEDIE_POWER = 1.5
"""Halfway between Poisson and gamma: a random number of orders, each of a random size."""
_TREES = 100
"""The trees are few, since a click must stay quick."""
_DEPTH = 5
"""The trees are shallow, since weekly orders are mostly noise."""
_LEARNING_RATE = 0.05
"""At this rate, those trees take up about all that they can find."""
_WEEKS_IN_A_LEAF = 40
"""A leaf holds so many distinct weeks, however often each was drawn."""
_SHARE_OF_FIGURES = 0.3
"""Each split chooses among this part of the figures, so that the trees differ."""
_BINS = 64
"""Thresholds are this coarse, which is quicker and no less accurate."""


def fit_direct(
    inputs: DirectInputs, progress: Progress, *, is_trial: bool = False
) -> DirectModel | None:
    """Return the trees without their weights, or None if there are too few shipments."""
    from sklearn._loss import HalfTweedieLoss
    from sklearn.ensemble import HistGradientBoostingRegressor

    recent, weeks = inputs.recent, inputs.baselines.history.weeks
    series, column = np.nonzero(~np.isnan(recent.shipped[:, 1:]) & recent.is_established[:, :-1])
    known = len(series)
    if known < _FEWEST_WEEKS:
        return None
    most = _CASES_IN_A_TRIAL if is_trial else _MOST_CASES
    copies = min(most // known + 1, _MOST_COPIES)
    series, column = np.tile(series, copies), np.tile(column + 1, copies)
    origin = column - np.random.default_rng(0).geometric(_NEXT_WEEK, len(series)).clip(max=QUARTER)
    scale = inputs.scale(series, weeks.start + column, origin.clip(min=-1))
    weight = np.cumsum(scale**_SIZE_POWER * 0.5 ** ((len(weeks) - column) / _HALF_LIFE))
    if np.count_nonzero(scale) < _FEWEST_WEEKS:
        return None
    # Cases are drawn in proportion to their weight, which is far quicker than fitting with weights.
    count = min(len(series), most)
    drawn = np.searchsorted(weight, (np.arange(count) + 0.5) / count * weight[-1])
    series, column, origin = series[drawn], column[drawn], origin[drawn]
    planned = {name: matrix[series, column] for name, matrix in inputs.planned(weeks).items()}
    figures = recent.at(series, weeks.start + column, origin) | planned
    names = tuple(name for name, values in figures.items() if np.ptp(values) > 0)
    multiple = recent.shipped[series, column] / recent.rate[series, origin]
    if not multiple.any():
        return None
    progress(0.2)
    booster = HistGradientBoostingRegressor(
        loss=HalfTweedieLoss(power=_TWEEDIE_POWER),
        learning_rate=_LEARNING_RATE,
        max_iter=_TREES,
        max_depth=_DEPTH,
        min_samples_leaf=max(_WEEKS_IN_A_LEAF * count // known, _WEEKS_IN_A_LEAF),
        max_features=_SHARE_OF_FIGURES,
        max_bins=_BINS,
        monotonic_cst=[int(name in RISING) for name in names],
        early_stopping=False,
        random_state=0,
    )
    x = np.column_stack([figures[name] for name in names]).astype(np.float32)
    booster.fit(x, multiple.clip(max=_HIGHEST_MULTIPLE))
    return DirectModel(names, Forest.of_boosting(booster, _DEPTH))
