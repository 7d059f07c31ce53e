"""Stored trees predict what scikit-learn's do, though they are read from its private parts."""

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingRegressor
from sklearn.tree import DecisionTreeRegressor

from promotool.domain.stored_models.serialization import dump, load
from promotool.domain.threads import one_thread
from promotool.forecast.lift.models.trees import Forest


def examples(seed):
    """A discount, a switch and a number; then new rows, also beyond them and right on a split."""
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.integers(0, 9, 400) * 5, rng.random(400) < 0.3, rng.normal(size=400)])
    y = 1 + 0.02 * x[:, 0] * (1 + x[:, 1]) + np.sin(x[:, 2]) + rng.normal(0, 0.1, 400)
    new = [rng.integers(-4, 24, 3000) * 2.5, rng.integers(0, 3, 3000) / 2, rng.normal(0, 2, 3000)]
    return x.astype(np.float32).astype(float), y, np.column_stack(new)


def reopened(forest):
    return load(dump(forest), Forest, "model", "")


@pytest.mark.parametrize(("depth", "leaf"), [(1, 1), (8, 1), (8, 60), (3, 400)])
def test_a_single_tree(depth, leaf):
    x, y, new = examples(depth)
    tree = DecisionTreeRegressor(max_depth=depth, min_samples_leaf=leaf, random_state=0).fit(x, y)
    assert reopened(Forest.of_mean([tree])).predict(new) == pytest.approx(
        tree.predict(new), abs=1e-5
    )


@pytest.mark.parametrize(("depth", "leaf"), [(1, 1), (4, 5), (4, 120), (4, 400)])
@one_thread()
def test_boosted_trees(depth, leaf):
    x, y, new = examples(leaf)
    booster = HistGradientBoostingRegressor(
        max_iter=20, max_depth=depth, min_samples_leaf=leaf, max_bins=32, monotonic_cst=[1, 0, 0]
    ).fit(x, y)
    forest = reopened(Forest.of_boosting(booster, depth))
    assert forest.predict(new) == pytest.approx(booster.predict(new), abs=1e-5)


def test_forests_together_add_up():
    x, y, new = examples(0)
    first, second = (DecisionTreeRegressor(max_depth=3).fit(x, goal) for goal in (y, y**2))
    both = Forest.together([Forest.of_mean([first]), Forest.of_mean([second])])
    assert both.predict(new) == pytest.approx(first.predict(new) + second.predict(new), abs=1e-5)


@pytest.mark.parametrize("leaf", [3, 400])
def test_extra_trees(leaf):
    x, y, new = examples(leaf)
    trees = ExtraTreesRegressor(7, max_depth=9, min_samples_leaf=leaf, random_state=0).fit(x, y)
    forest = reopened(Forest.of_mean(trees.estimators_))
    assert forest.predict(new) == pytest.approx(trees.predict(new), abs=1e-5)
