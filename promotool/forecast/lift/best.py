"""The default model: a blend of a ridge regression and boosted trees."""

from dataclasses import dataclass

import numpy as np

from ...domain.progress import Progress
from ..lookup import Floats
from .cases import PRICES, Cases, Examples
from .ridge import Ridge
from .terms import Term, design, varying_terms
from .trees import Forest

_DEPTH = 5


@dataclass(frozen=True)
class Best:
    ridge: Ridge
    terms: tuple[Term, ...]
    forest: Forest

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Best":
        from sklearn.ensemble import HistGradientBoostingRegressor

        weights = np.ones(len(examples))
        ridge = Ridge.fit(examples, weights, progress.part(0, 0.3))
        cases = examples.cases
        terms = (("price_off", ""), *varying_terms(cases, cases.numbers, examples.choices))
        booster = HistGradientBoostingRegressor(
            max_depth=_DEPTH,
            early_stopping=False,
            monotonic_cst=[int(name in PRICES) for name, _ in terms],
            random_state=0,
        ).fit(design(cases, terms), examples.log_lift)
        return cls(ridge, terms, Forest.of_boosting(booster, _DEPTH))

    def predict(self, cases: Cases) -> Floats:
        return (self.ridge.predict(cases) + self.forest.predict(design(cases, self.terms))) / 2
