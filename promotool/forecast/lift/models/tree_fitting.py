"""Two ways to fit trees to what an anchor leaves of the log lift. Neither falls with the depth."""

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.domain.threads import one_thread

from ..features.cases import PRICES, Examples
from ..features.terms import Term
from .ridge_solver import robust_spread
from .trees import Forest

_ROWS = 20_000
"""Each stage draws its own rows. Stages also let training be cancelled in between."""
_STAGES = 3

_EXTRA_TREES, _EXTRA_DEPTH, _EXTRA_LEAF, _EXTRA_LIMIT = 30, 10, 3, 3.0
_BOOSTED_TREES, _BOOSTED_DEPTH, _BOOSTED_LEAF, _BOOSTED_LIMIT = 75, 5, 4, 0.7
"""A leaf is in promotions, however many retailers ran each; a limit in standard deviations."""
_LEARNING_RATE = 0.15
_SHARE_OF_TERMS = 0.4
_HALF_LIFE = 104
"""In weeks."""


def extra_trees(
    examples: Examples, terms: tuple[Term, ...], x: Floats, y: Floats, progress: Progress
) -> Forest:
    """The mean of trees with random splits (Geurts, Ernst and Wehenkel 2006).

    They do not see the prices, and leave the response to those to the regression under them.
    """
    from sklearn.ensemble import ExtraTreesRegressor

    centre = np.median(y)
    limit = _EXTRA_LIMIT * robust_spread(y - centre)
    y, weights = (
        y.clip(centre - limit, centre + limit),
        np.sqrt(examples.baseline / examples.copies),
    )
    x = x * np.logical_not(_rising(terms))
    rng, trees = np.random.default_rng(0), []
    for stage in range(_STAGES):
        progress(stage / _STAGES)
        rows = rng.permutation(len(y))[:_ROWS]
        trees += (
            ExtraTreesRegressor(
                _EXTRA_TREES // _STAGES,
                max_depth=_EXTRA_DEPTH,
                min_samples_leaf=_rows_in_a_leaf(_EXTRA_LEAF, examples),
                max_features=_SHARE_OF_TERMS,
                random_state=stage,
            )
            .fit(x[rows], y[rows], weights[rows])
            .estimators_
        )
    return Forest.of_mean(trees)


def boosted_trees(
    examples: Examples, terms: tuple[Term, ...], x: Floats, y: Floats, progress: Progress
) -> Forest:
    """Each stage fits the errors so far, cut off at a limit: close to an absolute-error loss.

    That loss itself would move the leaves after the monotone constraint has been met.
    """
    from sklearn.ensemble import HistGradientBoostingRegressor

    age = examples.week[-1] - examples.week
    weights = examples.baseline**0.25 * 0.5 ** (age / _HALF_LIFE)
    x = x.astype(np.float32).astype(float)  # as the stored trees will see it
    rng, stages = np.random.default_rng(0), [Forest.constant(float(np.median(y)), _BOOSTED_DEPTH)]
    for stage in range(_STAGES):
        progress(stage / _STAGES)
        y = y - stages[-1].predict(x)
        # Drawn in proportion to their weight, which is far quicker than fitting with weights.
        count = min(len(y), _ROWS)
        marks = (np.arange(count) + rng.random()) / count
        rows = np.searchsorted(np.cumsum(weights), marks * weights.sum()).clip(max=len(y) - 1)
        booster = HistGradientBoostingRegressor(
            learning_rate=_LEARNING_RATE,
            max_iter=_BOOSTED_TREES // _STAGES,
            max_depth=_BOOSTED_DEPTH,
            min_samples_leaf=_rows_in_a_leaf(_BOOSTED_LEAF, examples),
            max_features=_SHARE_OF_TERMS,
            max_bins=64,
            monotonic_cst=_rising(terms),
            early_stopping=False,
            random_state=stage,
        )
        limit = _BOOSTED_LIMIT * robust_spread(y)
        with one_thread():
            booster.fit(x[rows], y[rows].clip(-limit, limit))
        stages.append(Forest.of_boosting(booster, _BOOSTED_DEPTH))
    return Forest.together(stages)


def _rows_in_a_leaf(promotions: int, examples: Examples) -> int:
    drawn = min(_ROWS / len(examples), 1)
    return max(int(promotions * drawn / np.mean(1 / examples.copies)), promotions)


def _rising(terms: tuple[Term, ...]) -> list[int]:
    return [int(name in PRICES) for name, _ in terms]
