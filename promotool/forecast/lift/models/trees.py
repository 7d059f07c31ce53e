"""Regression trees as plain arrays, so that a forecast needs no scikit-learn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from promotool.domain.arrays import Floats
from promotool.domain.stored_models.serialization import stored

_CELLS_AT_ONCE = 30_000  # So many rows times trees stay in the processor's cache.


@stored("forest")
@dataclass(frozen=True)
class Forest:
    """The sum of complete binary trees of one depth: node i has the children 2i and 2i + 1."""

    feature: NDArray[np.int16]
    """Trees by nodes: the column that each node splits on. The root is node 1."""
    threshold: NDArray[np.float32]
    leaves: NDArray[np.float32]

    @classmethod
    def of_mean(cls, fitted: Sequence[Any]) -> "Forest":
        """Return the forest that predicts the mean of scikit-learn's regression trees."""
        trees = []
        for tree in (regressor.tree_ for regressor in fitted):
            splits = tree.feature, tree.threshold, tree.children_left, tree.children_right
            trees.append((*splits, tree.value.ravel() / len(fitted), tree.children_left < 0))
        return cls._of(trees, max(1, *(regressor.get_depth() for regressor in fitted)))

    @classmethod
    def constant(cls, value: float, depth: int) -> "Forest":
        shape = 1, 1 << depth
        leaves = np.full(shape, value, np.float32)
        return cls(np.zeros(shape, np.int16), np.zeros(shape, np.float32), leaves)

    @classmethod
    def of_boosting(cls, fitted: Any, depth: int) -> "Forest":
        """Copy a `HistGradientBoostingRegressor`, which has no public way to its trees."""
        names = "feature_idx", "num_threshold", "left", "right", "value", "is_leaf"
        trees = [[tree.nodes[name] for name in names] for (tree,) in fitted._predictors]
        forest = cls._of(trees, depth)
        forest.leaves[0] += fitted._baseline_prediction.item()
        return forest

    @classmethod
    def together(cls, forests: Sequence["Forest"]) -> "Forest":
        return cls(
            np.concatenate([forest.feature for forest in forests]),
            np.concatenate([forest.threshold for forest in forests]),
            np.concatenate([forest.leaves for forest in forests]),
        )

    @classmethod
    def _of(cls, trees: Sequence[Sequence[NDArray[Any]]], depth: int) -> "Forest":
        shape = len(trees), 1 << depth
        forest = cls(np.zeros(shape, np.int16), *np.zeros((2, *shape), np.float32))
        for row, (feature, threshold, left, right, value, is_leaf) in enumerate(trees):
            nodes = np.zeros(1, np.int64)
            for level in range(depth):
                ends = is_leaf[nodes].astype(bool)  # an early leaf is copied to both children
                slots = slice(1 << level, 2 << level)
                forest.feature[row, slots] = np.where(ends, 0, feature[nodes])
                forest.threshold[row, slots] = np.where(ends, 0, threshold[nodes].clip(-1e30, 1e30))
                children = [np.where(ends, nodes, side[nodes]) for side in (left, right)]
                nodes = np.column_stack(children).ravel()
            forest.leaves[row] = value[nodes]
        return forest

    def predict(self, x: Floats) -> Floats:
        trees, width = self.leaves.shape
        base = np.arange(trees) * width
        feature, threshold = self.feature.astype(np.intp).ravel(), self.threshold.ravel()
        total = np.empty(len(x))
        step = max(_CELLS_AT_ONCE // trees, 1)
        for start in range(0, len(x), step):
            rows = x[start : start + step].astype(np.float32)
            row_start = np.arange(len(rows))[:, None] * x.shape[1]
            node = np.ones((len(rows), trees), np.intp)
            for _ in range(width.bit_length() - 1):
                slot = node + base
                node += node + (rows.take(feature.take(slot) + row_start) > threshold.take(slot))
            leaves = self.leaves.take(node + (base - width))
            total[start : start + step] = leaves.sum(axis=1, dtype=np.float64)
        return total
