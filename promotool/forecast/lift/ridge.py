"""A linear model in which each category, brand, SKU and retailer may depart from the whole."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...domain.progress import Progress
from ...domain.serialization import stored
from ..lookup import Floats, Ints, numbered, positions
from .cases import PRICES, Cases, Examples
from .terms import Term, design, varying_terms

# A penalty is the number of cases that it takes to move a coefficient half way to what they say.
_DRIVER_PENALTY, _CONTEXT_PENALTY = 10.0, 20.0
_DEPARTURE_PENALTIES = {
    "category": (20.0, 50.0),
    "brand": (20.0, 50.0),
    "sku": (20.0, 50.0),
    "retailer": (20.0, 100.0),
    "series": (30.0, None),
}
"""On the constant and on the drivers' effects, to start with: the fit adjusts them."""
_WEIGHT_OF_THE_START = 0.5
_FORBIDDEN = 1e12
_PASSES = 5
_OUTLIER = 1.35
"""Errors beyond this many robust standard deviations count less (Huber)."""
_NOT_LINEAR = ("week_of_year", "size")


@stored("group_effects")
@dataclass(frozen=True)
class Departures:
    """What each value of one label adds to the first few coefficients."""

    label: str
    values: tuple[str, ...]
    coefficients: Floats
    """A row for each value, and last a row of zeros for any other."""

    @cached_property
    def rows(self) -> dict[str, int]:
        return numbered(self.values)


@stored("ridge")
@dataclass(frozen=True)
class Ridge:
    terms: tuple[Term, ...]
    mean: Floats
    spread: Floats
    coefficients: Floats
    """The constant, then one for each standardized term."""
    departures: tuple[Departures, ...]

    @classmethod
    def fit(cls, examples: Examples, weights: Floats, progress: Progress) -> "Ridge":
        from scipy import sparse

        cases = examples.cases
        own = ["price_cut", *(name for name in examples.numbers if name != "price_off")]
        drivers = varying_terms(cases, own, examples.choices)
        context = [name for name in cases.numbers if name not in (*own, *_NOT_LINEAR)]
        terms = drivers + varying_terms(cases, context, ["holiday", "group"])
        raw = design(cases, terms)
        # A rare switch keeps its own scale, or it would be shrunk least where it is known least.
        is_switch = ((raw == 0) | (raw == 1)).all(axis=0)
        mean, spread = raw.mean(axis=0), np.where(is_switch, 0.5, raw.std(axis=0))
        x = np.column_stack([np.ones(len(raw)), (raw - mean) / spread])

        whole = [1e-6] + [
            _DRIVER_PENALTY if term in drivers else _CONTEXT_PENALTY for term in terms
        ]
        blocks, penalties, labels = [sparse.csr_array(x)], [np.array([whole])], {}
        for label, (on_constant, on_drivers) in _DEPARTURE_PENALTIES.items():
            progress(0.0)
            values = numbered(cases.labels[label].tolist())
            if len(values) > 1:
                penalty = [on_constant] + ([on_drivers] * len(drivers) if on_drivers else [])
                group = positions(cases.labels[label], values)
                blocks.append(_by_group(x[:, : len(penalty)], group))
                penalties.append(np.tile(penalty, (len(values), 1)))
                labels[label] = tuple(values)
        rising = _rising(terms)
        fitted = _fit(
            sparse.hstack(blocks, "csr"), examples.log_lift, weights, penalties, rising, progress
        )
        departures = tuple(
            Departures(label, values, np.vstack([part, np.zeros(part.shape[1])]))
            for (label, values), part in zip(labels.items(), fitted[1:], strict=True)
        )
        return cls(terms, mean, spread, fitted[0][0], departures)

    def predict(self, cases: Cases) -> Floats:
        slopes = np.tile(self.coefficients, (len(cases), 1))
        for level in self.departures:
            row = positions(cases.labels[level.label], level.rows)
            slopes[:, : level.coefficients.shape[1]] += level.coefficients[row]
        rising = _rising(self.terms)
        slopes[:, rising] = slopes[:, rising].clip(min=0)
        x = (design(cases, self.terms) - self.mean) / self.spread
        return np.asarray(slopes[:, 0] + (slopes[:, 1:] * x).sum(axis=1))


def ridge_solution(
    x: Any,
    y: Floats,
    weights: Floats,
    penalty: Floats,
    progress: Progress,
    start: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The coefficients for a sparse `x`, and how much data each has behind it.

    By conjugate gradients, whose time and memory grow only with the entries of `x`.
    """
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, cg

    def normal(b: Floats) -> Floats:
        progress(0.5)
        return np.asarray(x.T @ (weights * (x @ b)) + penalty * b)

    information = sparse.csr_array((x.data**2, x.indices, x.indptr), x.shape).T @ weights
    operator = LinearOperator((len(penalty), len(penalty)), normal, dtype=float)
    scaling = sparse.diags_array(1 / (information + penalty))
    solution, _ = cg(operator, x.T @ (weights * y), start, rtol=1e-4, maxiter=100, M=scaling)
    return solution, information


def outlier_limit(errors: Floats) -> float:
    return max(_OUTLIER * 1.4826 * float(np.median(np.abs(errors))), 1e-6)


def _rising(terms: tuple[Term, ...]) -> list[int]:
    return [column for column, (name, _) in enumerate(terms, 1) if name in PRICES]


def _by_group(x: Floats, group: Ints) -> Any:
    """A sparse matrix in which each group has its own copy of the columns."""
    from scipy import sparse

    width = x.shape[1]
    columns = (group[:, None] * width + np.arange(width)).ravel()
    starts = np.arange(len(x) + 1) * width
    return sparse.csr_array((x.ravel(), columns, starts), (len(x), (group.max() + 1) * width))


def _fit(
    x: Any, y: Floats, weights: Floats, start: list[Floats], rising: list[int], progress: Progress
) -> list[Floats]:
    """Coefficients in the shapes of the starting penalties, the first being the whole's.

    Each pass weighs outliers less, rules out a price term that came out the wrong way round, and
    sets each kind of departure's penalty by how much its groups turned out to differ (MacKay).
    """
    ends = np.cumsum([penalty.size for penalty in start])[:-1]

    def shaped(values: Floats) -> list[Floats]:
        return [v.reshape(p.shape) for v, p in zip(np.split(values, ends), start, strict=True)]

    penalty, robust = np.concatenate([p.ravel() for p in start]), weights
    b = np.zeros(len(penalty))
    for done in range(_PASSES):
        part = progress.part(done / _PASSES, (done + 1) / _PASSES)
        b, information = ridge_solution(x, y, robust, penalty, part, b)
        errors = y - x @ b
        limit = outlier_limit(errors)
        robust = weights * limit / np.maximum(np.abs(errors), limit)
        robust *= weights.sum() / robust.sum()
        noise = max(float(np.mean(robust * errors**2)), 1e-9)
        learnt = shaped(information / (information + penalty))
        for now, first, free, size in list(
            zip(shaped(penalty), start, learnt, shaped(b), strict=True)
        )[1:]:
            differences = (size**2).sum(axis=0) / noise + _WEIGHT_OF_THE_START / first[0]
            now[:] = (free.sum(axis=0) + _WEIGHT_OF_THE_START) / differences
        if done < _PASSES - 1:
            wrong = [column for column in rising if b[column] < 0]
            penalty[wrong], b[wrong] = _FORBIDDEN, 0
    return shaped(b)
