"""Drivers as the columns of a design matrix: a number as it is, a label as one column per value."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from promotool.domain.arrays import Floats, positions

from .cases import PRODUCT, Examples, Features

Term = tuple[str, str]
"""A number's name and "", or a label's name and one of its values."""

DISCOUNT: Term = ("price_off", "")
_FEWEST_CASES = 3
"""A label's value needs so many cases to become a term."""
_MOST_VALUES = 100
"""Only so many of a label's most common values become terms, which limits the time of a fit."""


def thesis_terms(examples: Examples) -> tuple[Term, ...]:
    """Return a term for each driver, holiday, retailer and product attribute that varies."""
    numbers = (*examples.numbers, "later_week", "in_out")
    return varying_terms(examples.features, numbers, (*examples.choices, "holiday", *PRODUCT))


def varying_terms(
    features: Features, numbers: Iterable[str], labels: Iterable[str]
) -> tuple[Term, ...]:
    terms = [(name, "") for name in numbers if np.ptp(features.numbers[name]) > 0]
    for name in labels:
        counts = Counter(features.labels[name].tolist())
        common = sorted(counts, key=lambda value: (-counts[value], value))[:_MOST_VALUES]
        terms += [(name, v) for v in common if v and _FEWEST_CASES <= counts[v] < len(features)]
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
