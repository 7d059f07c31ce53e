"""Two ways to fit trees to the rest of the log lift. Neither falls as the discount grows."""

from typing import NamedTuple

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.domain.threads import one_thread

from ..features.cases import PRICES, Examples
from ..features.terms import Term
from .ridge_solver import robust_spread
from .trees import Forest


class _Size(NamedTuple):
    trees: int
    depth: int
    leaf: int
    """The fewest promotions in a leaf, however many retailers ran each."""
    limit: float
    """In robust standard deviations. Errors are cut off there, so that outliers count less."""


_ROWS = 20_000
"""Each stage draws at most so many rows of its own, to save time."""
_STAGES = 3
"""The trees are fitted in so many batches, between which training can be cancelled."""

_EXTRA = _Size(trees=30, depth=10, leaf=3, limit=3.0)
_BOOSTED = _Size(trees=75, depth=5, leaf=4, limit=0.7)
_LEARNING_RATE = 0.15
"""Each boosted tree counts for this part of what it found."""
_SHARE_OF_TERMS = 0.4
"""Each split chooses among this random part of the terms, so that the trees differ."""
_HALF_LIFE = 104
"""In weeks. To the boosted trees, a case this much older counts half."""


def extra_trees(
    examples: Examples, terms: tuple[Term, ...], x: Floats, y: Floats, progress: Progress
) -> Forest:
    """Fit the mean of trees with random splits (Geurts, Ernst and Wehenkel 2006).

    They do not see the prices, and leave the response to those to the regression under them.
    """
    from sklearn.ensemble import ExtraTreesRegressor

    centre = np.median(y)
    limit = _EXTRA.limit * robust_spread(y - centre)
    y = y.clip(centre - limit, centre + limit)
    weights = np.sqrt(examples.baseline / examples.copies)
    x = x * np.logical_not(_is_price(terms))
    rng, trees = np.random.default_rng(0), []
    for stage in range(_STAGES):
        progress(stage / _STAGES)
        rows = rng.permutation(len(y))[:_ROWS]
        forest = ExtraTreesRegressor(
            _EXTRA.trees // _STAGES,
            max_depth=_EXTRA.depth,
            min_samples_leaf=_rows_in_a_leaf(_EXTRA.leaf, examples),
            max_features=_SHARE_OF_TERMS,
            random_state=stage,
        )
        trees += forest.fit(x[rows], y[rows], weights[rows]).estimators_
    return Forest.of_mean(trees)


def boosted_trees(
    examples: Examples, terms: tuple[Term, ...], x: Floats, y: Floats, progress: Progress
) -> Forest:
    """Fit gradient-boosted trees. Each stage clips the errors so far, much like a Huber loss.

    An absolute-error loss would move the leaves after the monotone constraint has been met.
    """
    from sklearn.ensemble import HistGradientBoostingRegressor

    age = examples.week[-1] - examples.week
    weights = examples.baseline**0.25 * 0.5 ** (age / _HALF_LIFE)
    x = x.astype(np.float32).astype(float)  # as the stored trees will see it
    rng, stages = np.random.default_rng(0), [Forest.constant(float(np.median(y)), _BOOSTED.depth)]
    for stage in range(_STAGES):
        progress(stage / _STAGES)
        y = y - stages[-1].predict(x)
        # Drawn in proportion to their weight, which is far quicker than fitting with weights.
        count = min(len(y), _ROWS)
        marks = (np.arange(count) + rng.random()) / count
        rows = np.searchsorted(np.cumsum(weights), marks * weights.sum()).clip(max=len(y) - 1)
        booster = HistGradientBoostingRegressor(
            learning_rate=_LEARNING_RATE,
            max_iter=_BOOSTED.trees // _STAGES,
            max_depth=_BOOSTED.depth,
            min_samples_leaf=_rows_in_a_leaf(_BOOSTED.leaf, examples),
            max_features=_SHARE_OF_TERMS,
            max_bins=64,
            monotonic_cst=_is_price(terms),
            early_stopping=False,
            random_state=stage,
        )
        limit = _BOOSTED.limit * robust_spread(y)
        with one_thread():
            booster.fit(x[rows], y[rows].clip(-limit, limit))
        stages.append(Forest.of_boosting(booster, _BOOSTED.depth))
    return Forest.together(stages)


def _rows_in_a_leaf(promotions: int, examples: Examples) -> int:
    drawn = min(_ROWS / len(examples), 1)
    return max(int(promotions * drawn / np.mean(1 / examples.copies)), promotions)


def _is_price(terms: tuple[Term, ...]) -> list[int]:
    return [int(name in PRICES) for name, _ in terms]
