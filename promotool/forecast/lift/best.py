"""The default model: a ridge regression, and boosted trees on what it leaves unexplained."""

from dataclasses import dataclass

import numpy as np

from ...domain.progress import Progress
from ...domain.serialization import stored
from ..lookup import Floats, Ints, numbered, positions, week_keys
from .cases import PRICES, Cases, Examples
from .ridge import Ridge, outlier_limit
from .terms import Term, design, varying_terms
from .trees import Forest

_DEPTH = 4
_STAGES, _TREES_IN_A_STAGE = 3, 30
"""Boosting comes in stages, each on a new sample, so that it can be cancelled in between."""
_CASES_IN_A_STAGE = 15_000
_PROMOTIONS_IN_A_LEAF = 15
_MOST_SKUS_AS_TERMS = 40
_MOST_CASES = 100_000


@stored("boosted_ridge")
@dataclass(frozen=True)
class Best:
    ridge: Ridge
    terms: tuple[Term, ...]
    forest: Forest
    forest_weight: float = 0.5

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Best":
        examples = examples.take(np.arange(len(examples))[-_MOST_CASES:])
        examples = examples.with_cases(_with_interactions(examples.cases))
        cases, copies = examples.cases, _copies(examples)
        # Large series matter more and are less noisy; one promotion in many stores is not many.
        size = examples.baseline**0.25
        ridge = Ridge.fit(examples, size / size.mean() / copies**0.75, progress.part(0, 0.6))

        few_skus = len(set(cases.labels["sku"].tolist())) <= _MOST_SKUS_AS_TERMS
        numbers = [name for name in cases.numbers if name != "price_off"]
        labels = (*examples.choices, *["sku"] * few_skus)
        terms = (("price_off", ""), *varying_terms(cases, numbers, labels))
        left = examples.log_lift - ridge.predict(cases)
        limit = 0.75 * outlier_limit(left)  # so that the trees chase no freak weeks
        leaf = int(_PROMOTIONS_IN_A_LEAF / np.mean(1 / copies))
        forest = _boost(
            design(cases, terms), left.clip(-limit, limit), terms, leaf, progress.part(0.6, 1)
        )
        return cls(ridge, terms, forest)

    def predict(self, cases: Cases) -> Floats:
        linear, trees = self.parts(cases)
        return linear + self.forest_weight * trees

    def parts(self, cases: Cases) -> tuple[Floats, Floats]:
        cases = _with_interactions(cases)
        return self.ridge.predict(cases), self.forest.predict(design(cases, self.terms))


def _with_interactions(cases: Cases) -> Cases:
    """A discount does more when it is new, and when shoppers are shown it."""
    numbers = cases.numbers
    shown = (cases.labels["leaflet"] != "") | (numbers["instore"] + numbers["gondola_end"] > 0)
    interactions = {
        "new_price_off": numbers["price_off"] * (1 - numbers["later_week"]),
        "shown_price_off": numbers["price_off"] * shown,
    }
    return Cases(numbers | interactions, cases.labels)


def _copies(examples: Examples) -> Ints:
    """At how many retailers each example's SKU was promoted in that week."""
    skus = examples.cases.labels["sku"]
    keys = week_keys(positions(skus, numbered(skus.tolist())), examples.week)
    _, position, count = np.unique(keys, return_inverse=True, return_counts=True)
    return count[position]


def _boost(x: Floats, y: Floats, terms: tuple[Term, ...], leaf: int, progress: Progress) -> Forest:
    from sklearn.ensemble import HistGradientBoostingRegressor

    rng, stages = np.random.default_rng(0), []
    x = x.astype(np.float32).astype(float)  # as the stored trees will see it
    for stage in range(_STAGES):
        progress(stage / _STAGES)
        rows = rng.permutation(len(y))[:_CASES_IN_A_STAGE]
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
        ).fit(x[rows], y[rows])
        stages.append(Forest.of_boosting(booster, _DEPTH))
        y = y - stages[-1].predict(x)
    return Forest.together(stages)
