"""A linear model in which each SKU, retailer and series may depart a little from the whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...domain.progress import Progress
from ..lookup import Floats, Ints, numbered, positions
from .cases import PRICES, Cases, Examples
from .terms import Term, design, varying_terms

_CONSTANT: Term = ("", "")
_LEVELS = {"category": 10.0, "brand": 10.0, "sku": 10.0, "retailer": 10.0, "series": 30.0}
"""Whose constant may depart from the whole, and how many cases' worth of doubt holds it back."""
_SLOPE_LEVELS = {"category": 30.0, "brand": 30.0, "sku": 30.0, "retailer": 100.0}
_PENALTY = 10.0
_NOT_LINEAR = ("price_off", "week_of_year", "size")


@dataclass(frozen=True)
class Departures:
    """What each value of one label adds to the first few coefficients."""

    label: str
    values: tuple[str, ...]
    coefficients: Floats

    @cached_property
    def numbers(self) -> dict[str, int]:
        return numbered(self.values)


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
        cases = examples.cases
        own = ["price_cut", *(name for name in examples.numbers if name not in _NOT_LINEAR)]
        drivers = varying_terms(cases, own, examples.choices)
        rest = [name for name in cases.numbers if name not in (*own, *_NOT_LINEAR)]
        terms = drivers + varying_terms(cases, rest, ["holiday", "group"])
        raw = design(cases, terms)
        mean = np.average(raw, axis=0, weights=weights)
        # A rare switch keeps its own scale, or it would be shrunk least where it is known least.
        spread = np.where(np.isin(raw, (0, 1)).all(axis=0), 0.5, raw.std(axis=0))
        x = np.column_stack([np.ones(len(raw)), (raw - mean) / spread])

        blocks = [(np.zeros(len(x), np.int64), x, np.append(1e-6, np.full(len(terms), _PENALTY)))]
        values = {label: numbered(cases.labels[label].tolist()) for label in _LEVELS}
        values = {label: known for label, known in values.items() if len(known) > 1}
        for label, known in values.items():
            slopes = [_SLOPE_LEVELS[label]] * len(drivers) if label in _SLOPE_LEVELS else []
            penalties = np.array([_LEVELS[label], *slopes])
            blocks.append(
                (positions(cases.labels[label], known), x[:, : len(penalties)], penalties)
            )
        whole, *parts = solve(blocks, examples.log_lift, weights, progress)
        departures = tuple(
            Departures(label, tuple(known), np.vstack([part, np.zeros(part.shape[1])]))
            for (label, known), part in zip(values.items(), parts, strict=True)
        )
        return cls(terms, mean, spread, whole[0], departures)

    def predict(self, cases: Cases) -> Floats:
        slopes = np.tile(self.coefficients, (len(cases), 1))
        for level in self.departures:
            row = positions(cases.labels[level.label], level.numbers)
            slopes[:, : level.coefficients.shape[1]] += level.coefficients[row]
        rising = [column for column, (name, _) in enumerate(self.terms, 1) if name in PRICES]
        slopes[:, rising] = slopes[:, rising].clip(min=0)
        x = (design(cases, self.terms) - self.mean) / self.spread
        return np.asarray(slopes[:, 0] + (slopes[:, 1:] * x).sum(axis=1))


def solve(
    blocks: Sequence[tuple[Ints, Floats, Floats]], y: Floats, weights: Floats, progress: Progress
) -> list[Floats]:
    """Penalized least squares. A block is each row's group, its columns and their penalties.

    Returns a matrix of coefficients for each block, groups by columns.
    """
    from scipy import sparse

    pieces, penalties = [], []
    for group, x, penalty in blocks:
        count, width = int(group.max()) + 1, x.shape[1]
        columns = (group[:, None] * width + np.arange(width)).ravel()
        starts = np.arange(len(x) + 1) * width
        pieces.append(sparse.csr_array((x.ravel(), columns, starts), (len(x), count * width)))
        penalties.append(np.tile(penalty, count))
    solution = ridge_solution(
        sparse.hstack(pieces, "csr"), y, weights, np.concatenate(penalties), progress
    )
    parts = np.split(solution, np.cumsum([len(penalty) for penalty in penalties])[:-1])
    return [part.reshape(-1, x.shape[1]) for part, (_, x, _) in zip(parts, blocks, strict=True)]


def ridge_solution(
    x: Any, y: Floats, weights: Floats, penalty: Floats, progress: Progress
) -> Floats:
    """For a sparse `x`, by conjugate gradients: time and memory grow only with its entries."""
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, cg

    normal = LinearOperator(
        (len(penalty), len(penalty)), lambda b: x.T @ (weights * (x @ b)) + penalty * b, dtype=float
    )
    scaling = sparse.diags_array(1 / (x.power(2).T @ weights + penalty))
    solution, _ = cg(
        normal,
        x.T @ (weights * y),
        rtol=1e-4,
        maxiter=200,
        M=scaling,
        callback=lambda _: progress(0.5),
    )
    return np.asarray(solution)
