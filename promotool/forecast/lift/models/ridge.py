"""A linear model in which each category, brand, SKU and retailer may depart from the whole.

    log lift = sum over terms j of (b[j] + sum over groups g of the row of d[g, j]) * x[j]

    minimising   sum of weight * error²  +  sum of penalty * coefficient²

`b` holds for every row, and `d` are the group effects. A penalty is the number of rows that it
takes to move a coefficient half way from zero to what those rows say.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from promotool.domain.arrays import Floats, Ints, numbered, positions
from promotool.domain.progress import Progress
from promotool.domain.stored_models.serialization import stored

from ..features.cases import PRICES, Examples, Features
from ..features.terms import Term, design, varying_terms
from .ridge_solver import fit_with_learnt_penalties

_DRIVER_PENALTY = 10.0
"""The penalty on a driver's common effect. Like all penalties, it is in rows."""
_CONTEXT_PENALTY = 40.0
"""The penalty on the other terms, which are many and overlap."""
_CONSTANT_PENALTY = 1e-6
"""The constant is free. This only keeps the equations solvable."""
_GROUP_PENALTIES = {
    "category": (20.0, 50.0),
    "brand": (20.0, 50.0),
    "sku": (20.0, 50.0),
    "retailer": (20.0, 100.0),
    "series": (30.0, None),
}
"""The starting penalties on a group's constant and on its drivers' effects, if it has any."""

_NOT_LINEAR = ("week_of_year", "turn_of_month", "early_in_month", "size")
"""The features that are left to the trees, since a straight line does not describe them."""
_LEAST_SPREAD = 0.01
"""The least scale of a term. One that hardly varied would otherwise swamp a forecast."""


@stored("group_effects")
@dataclass(frozen=True)
class GroupEffects:
    """What each value of one label adds to the constant and to the drivers' coefficients."""

    label: str
    values: tuple[str, ...]
    coefficients: Floats
    """A row for each value, and last a row of zeros for any other."""

    @cached_property
    def rows(self) -> dict[str, int]:
        return numbered(self.values)


@stored("ridge", stored_as={"group_effects": "departures"})
@dataclass(frozen=True)
class Ridge:
    terms: tuple[Term, ...]
    """The drivers first, then the context."""
    mean: Floats
    spread: Floats
    coefficients: Floats
    """The constant, then one for each standardized term."""
    group_effects: tuple[GroupEffects, ...]

    @classmethod
    def fit(cls, examples: Examples, weights: Floats, progress: Progress) -> "Ridge":
        features = examples.features
        drivers, context = _terms(examples)
        terms = drivers + context
        raw = design(features, terms)
        mean, spread = _scale(raw)
        x = np.column_stack([np.ones(len(raw)), (raw - mean) / spread])

        # One block of columns for b, and one for the d of each label that has several values.
        whole = [_DRIVER_PENALTY] * len(drivers) + [_CONTEXT_PENALTY] * len(context)
        blocks = [_one_copy_per_group(x, np.zeros(len(x), np.int64))]
        penalties, groups = [np.array([[_CONSTANT_PENALTY, *whole]])], {}
        for label, (on_constant, on_drivers) in _GROUP_PENALTIES.items():
            progress(0.0)
            values = numbered(features.labels[label].tolist())
            if len(values) > 1:
                penalty = [on_constant] + ([on_drivers] * len(drivers) if on_drivers else [])
                group = positions(features.labels[label], values)
                blocks.append(_one_copy_per_group(x[:, : len(penalty)], group))
                penalties.append(np.tile(penalty, (len(values), 1)))
                groups[label] = tuple(values)

        (b,), *d = fit_with_learnt_penalties(
            blocks, examples.log_lift, weights, penalties, _price_columns(terms), progress
        )
        effects = tuple(
            GroupEffects(label, values, np.vstack([block, np.zeros(block.shape[1])]))
            for (label, values), block in zip(groups.items(), d, strict=True)
        )
        return cls(terms, mean, spread, b, effects)

    def predict(self, features: Features) -> Floats:
        slopes = np.tile(self.coefficients, (len(features), 1))
        for d in self.group_effects:
            group = positions(features.labels[d.label], d.rows)
            slopes[:, : d.coefficients.shape[1]] += d.coefficients[group]
        prices = _price_columns(self.terms)
        slopes[:, prices] = slopes[:, prices].clip(min=0)  # a deeper discount never sells less
        x = (design(features, self.terms) - self.mean) / self.spread
        return np.asarray(slopes[:, 0] + (slopes[:, 1:] * x).sum(axis=1))


def _terms(examples: Examples) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Return the drivers, whose effects differ by group, and the context, whose effects do not."""
    features = examples.features
    drivers = ["price_cut", *(name for name in examples.numbers if name != "price_off")]
    context = [name for name in features.numbers if name not in (*drivers, *_NOT_LINEAR)]
    return (
        varying_terms(features, drivers, examples.choices),
        varying_terms(features, context, ["holiday", "group"]),
    )


def _scale(raw: Floats) -> tuple[Floats, Floats]:
    """Return each column's mean and scale. All switches share one, so a rare one is shrunk most."""
    is_switch = ((raw == 0) | (raw == 1)).all(axis=0)
    return raw.mean(axis=0), np.where(is_switch, 0.5, raw.std(axis=0).clip(min=_LEAST_SPREAD))


def _price_columns(terms: tuple[Term, ...]) -> list[int]:
    return [column for column, (name, _) in enumerate(terms, 1) if name in PRICES]


def _one_copy_per_group(x: Floats, group: Ints) -> Any:
    """Return a sparse matrix in which each group has its own copy of the columns."""
    from scipy import sparse

    width = x.shape[1]
    columns = (group[:, None] * width + np.arange(width)).ravel()
    starts = np.arange(len(x) + 1) * width
    return sparse.csr_array((x.ravel(), columns, starts), (len(x), (group.max() + 1) * width))
