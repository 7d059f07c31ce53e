"""The thesis's model: for each model group, ln(lift factor) = constant + sum of B x driver."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from promotool.domain.arrays import Floats, numbered, positions
from promotool.domain.progress import Progress
from promotool.domain.stored_models.serialization import stored

from ..features.cases import Examples, Features
from ..features.terms import DISCOUNT, Term, design, thesis_terms
from . import stepwise

POOLED = "All products"
_FEWEST_IN_A_GROUP = 60
"""A model group with fewer cases than this uses the pooled equation."""
_MOST_ROWS = 15_000
"""An equation is fitted to a sample of at most so many cases, to save time."""


def least_squares(x: Floats, y: Floats) -> Any:
    """Return statsmodels' results of ordinary least squares, with the constant first."""
    from statsmodels.regression.linear_model import OLS

    return OLS(y, np.column_stack([np.ones(len(y)), x]), hasconst=True).fit()


@stored("equation")
@dataclass(frozen=True)
class Equation:
    constant: float
    terms: tuple[Term, ...]
    coefficients: Floats

    @classmethod
    def fit(cls, examples: Examples) -> "Equation":
        offered = thesis_terms(examples)
        x = design(examples.features, offered)
        is_discount = np.array([term == DISCOUNT for term in offered], bool)
        kept = stepwise.select(x, examples.log_lift, never_negative=is_discount)
        b = least_squares(x[:, kept], examples.log_lift).params
        return cls(float(b[0]), tuple(offered[column] for column in kept), b[1:])

    def predict(self, features: Features) -> Floats:
        return self.constant + design(features, self.terms) @ self.coefficients


@stored("regression")
@dataclass(frozen=True)
class Regression:
    equations: dict[str, Equation]
    """The equation of each model group. The last is for every group without one of its own."""

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Regression":
        groups = model_groups(examples)
        equations = {}
        for done, (group, cases) in enumerate(groups.items()):
            progress(done / len(groups))
            equations[group] = Equation.fit(cases)
        return cls(equations)

    def predict(self, features: Features) -> Floats:
        which = positions(features.labels["group"], numbered(self.equations)) % len(self.equations)
        equations = list(self.equations.values())
        log_lift = np.empty(len(features))
        for number in np.unique(which):
            log_lift[which == number] = equations[number].predict(features.take(which == number))
        return log_lift


def model_groups(examples: Examples) -> dict[str, Examples]:
    """Return the examples of each group that has enough for an equation, and last all pooled."""
    labels = examples.features.labels["group"]
    groups = {
        group: examples.take(labels == group).sample(_MOST_ROWS)
        for group, count in sorted(Counter(labels.tolist()).items())
        if group not in ("", POOLED) and _FEWEST_IN_A_GROUP <= count < len(examples)
    }
    return groups | {POOLED: examples.sample(_MOST_ROWS)}
