"""Drivers as the columns of a design matrix: a number as it is, a label as one column per value."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ..drivers import label
from ..lookup import Floats, positions
from .cases import PRODUCT, Cases, Examples

Term = tuple[str, str]
"""A number's name and "", or a label's name and one of its values."""

FEWEST_CASES = 3
_MOST_VALUES = 100


def term_label(term: Term) -> str:
    return label(*term)


def thesis_terms(examples: Examples) -> tuple[Term, ...]:
    """Every driver, holiday, retailer and product attribute that varies among the examples."""
    numbers = (*examples.numbers, "later_week", "in_out")
    return varying_terms(examples.cases, numbers, (*examples.choices, "holiday", *PRODUCT))


def varying_terms(cases: Cases, numbers: Iterable[str], labels: Iterable[str]) -> tuple[Term, ...]:
    terms = [(name, "") for name in numbers if np.ptp(cases.numbers[name]) > 0]
    for name in labels:
        counts = Counter(cases.labels[name].tolist())
        common = sorted(counts, key=lambda value: (-counts[value], value))[:_MOST_VALUES]
        terms += [(name, v) for v in common if v and FEWEST_CASES <= counts[v] < len(cases)]
    return tuple(terms)


def design(cases: Cases, terms: Sequence[Term]) -> Floats:
    matrix = np.zeros((len(cases), len(terms)))
    columns: dict[str, dict[str, int]] = {}
    for column, (name, value) in enumerate(terms):
        if value:
            columns.setdefault(name, {})[value] = column
        else:
            matrix[:, column] = cases.numbers[name]
    for name, by_value in columns.items():
        found = positions(cases.labels[name], by_value)
        rows = np.flatnonzero(found >= 0)
        matrix[rows, found[rows]] = 1.0
    return matrix
