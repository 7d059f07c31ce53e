"""Drivers as the columns of a design matrix: a number as it is, a label as one column per value."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from promotool.domain.arrays import Floats, positions

from .cases import PRODUCT, Examples, Features
from .drivers import label

Term = tuple[str, str]
"""A number's name and "", or a label's name and one of its values."""

FEWEST_ROWS = 3
_MOST_VALUES = 100


def term_label(term: Term) -> str:
    return label(*term)


def thesis_terms(examples: Examples) -> tuple[Term, ...]:
    """Every driver, holiday, retailer and product attribute that varies among the examples."""
    numbers = (*examples.numbers, "later_week", "in_out")
    return varying_terms(examples.features, numbers, (*examples.choices, "holiday", *PRODUCT))


def varying_terms(
    features: Features, numbers: Iterable[str], labels: Iterable[str]
) -> tuple[Term, ...]:
    terms = [(name, "") for name in numbers if np.ptp(features.numbers[name]) > 0]
    for name in labels:
        counts = Counter(features.labels[name].tolist())
        common = sorted(counts, key=lambda value: (-counts[value], value))[:_MOST_VALUES]
        terms += [(name, v) for v in common if v and FEWEST_ROWS <= counts[v] < len(features)]
    return tuple(terms)


def design(features: Features, terms: Sequence[Term]) -> Floats:
    matrix = np.zeros((len(features), len(terms)))
    columns: dict[str, dict[str, int]] = {}
    for column, (name, value) in enumerate(terms):
        if value:
            columns.setdefault(name, {})[value] = column
        else:
            matrix[:, column] = features.numbers[name]
    for name, by_value in columns.items():
        found = positions(features.labels[name], by_value)
        rows = np.flatnonzero(found >= 0)
        matrix[rows, found[rows]] = 1.0
    return matrix
