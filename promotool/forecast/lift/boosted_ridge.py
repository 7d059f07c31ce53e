"""The default model: a ridge regression, and boosted trees on what it leaves unexplained."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.drivers import is_shown
from promotool.domain.progress import Progress
from promotool.domain.serialization import stored
from promotool.domain.threads import one_thread

from ..arrays import Floats, Ints, numbered, positions, week_keys
from .interface import PRICES, Examples, Features
from .ridge import Ridge
from .ridge_solver import outlier_limit
from .terms import Term, design, varying_terms
from .trees import Forest

_DEPTH = 4
_STAGES, _TREES_IN_A_STAGE = 3, 30
"""Boosting comes in stages, each on a new sample, so that it can be cancelled in between."""
_ROWS_IN_A_STAGE = 15_000
_PROMOTIONS_IN_A_LEAF = 15
_MOST_SKUS_AS_TERMS = 40
_MOST_ROWS = 100_000


@stored("boosted_ridge")
@dataclass(frozen=True)
class BoostedRidge:
    ridge: Ridge
    terms: tuple[Term, ...]
    forest: Forest
    forest_weight: float = 0.5

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "BoostedRidge":
        examples = examples.take(np.arange(len(examples))[-_MOST_ROWS:])
        examples = examples.with_features(_with_interactions(examples.features))
        features, copies = examples.features, _copies(examples)
        # Large series matter more and are less noisy; one promotion in many stores is not many.
        size = examples.baseline**0.25
        ridge = Ridge.fit(examples, size / size.mean() / copies**0.75, progress.part(0, 0.6))

        few_skus = len(set(features.labels["sku"].tolist())) <= _MOST_SKUS_AS_TERMS
        numbers = [name for name in features.numbers if name != "price_off"]
        labels = (*examples.choices, *["sku"] * few_skus)
        terms = (("price_off", ""), *varying_terms(features, numbers, labels))
        left = examples.log_lift - ridge.predict(features)
        limit = 0.75 * outlier_limit(left)  # so that the trees chase no freak weeks
        leaf = int(_PROMOTIONS_IN_A_LEAF / np.mean(1 / copies))
        forest = _boost(
            design(features, terms), left.clip(-limit, limit), terms, leaf, progress.part(0.6, 1)
        )
        return cls(ridge, terms, forest)

    def predict(self, features: Features) -> Floats:
        linear, trees = self.parts(features)
        return linear + self.forest_weight * trees

    def parts(self, features: Features) -> tuple[Floats, Floats]:
        features = _with_interactions(features)
        return self.ridge.predict(features), self.forest.predict(design(features, self.terms))


def _with_interactions(features: Features) -> Features:
    """A discount does more when it is new, and when shoppers are shown it."""
    numbers = features.numbers
    shown = is_shown(features.labels["leaflet"], numbers["gondola_end"], numbers["instore"])
    interactions = {
        "new_price_off": numbers["price_off"] * (1 - numbers["later_week"]),
        "shown_price_off": numbers["price_off"] * shown,
    }
    return Features(numbers | interactions, features.labels)


def _copies(examples: Examples) -> Ints:
    """At how many retailers each example's SKU was promoted in that week."""
    skus = examples.features.labels["sku"]
    keys = week_keys(positions(skus, numbered(skus.tolist())), examples.week)
    _, position, count = np.unique(keys, return_inverse=True, return_counts=True)
    return count[position]


def _boost(x: Floats, y: Floats, terms: tuple[Term, ...], leaf: int, progress: Progress) -> Forest:
    from sklearn.ensemble import HistGradientBoostingRegressor

    rng, stages = np.random.default_rng(0), []
    x = x.astype(np.float32).astype(float)  # as the stored trees will see it
    for stage in range(_STAGES):
        progress(stage / _STAGES)
        rows = rng.permutation(len(y))[:_ROWS_IN_A_STAGE]
        booster = HistGradientBoostingRegressor(
            learning_rate=0.06,
            max_iter=_TREES_IN_A_STAGE,
            max_depth=_DEPTH,
            min_samples_leaf=leaf,
            max_features=0.4,
            max_bins=32,
            monotonic_cst=[int(name in PRICES) for name, _ in terms],
            early_stopping=False,
            random_state=stage,
        )
        with one_thread():
            booster.fit(x[rows], y[rows])
        stages.append(Forest.of_boosting(booster, _DEPTH))
        y = y - stages[-1].predict(x)
    return Forest.together(stages)
