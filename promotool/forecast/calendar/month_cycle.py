"""The rise and fall of sales within a month: people shop when they have been paid."""

import numpy as np

from promotool.domain.arrays import Floats, Ints
from promotool.domain.weeks import first_days
from promotool.history import History

from .season import Pattern

_DAYS_IN_A_MONTH = 30.4
"""The mean length of a month over a year."""


def phase(weeks: Ints) -> Floats:
    """Return the cosine and sine of where in its month each Thursday lies, on a new last axis."""
    thursday = (first_days(weeks) + 3).astype("datetime64[D]")
    day = (thursday - thursday.astype("datetime64[M]")).astype(float)
    angle = 2 * np.pi * day / _DAYS_IN_A_MONTH
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def month_factors(
    cycle: Pattern | None, history: History, series: Ints, weeks: Ints
) -> Floats | float:
    """Return the factor for the time of the month. `cycle` has a coefficient for each `phase`."""
    if cycle is None:
        return 1.0
    coefficients = cycle.changes[cycle.rows_of(history)]
    return np.asarray(np.exp((coefficients[series] * phase(weeks)).sum(axis=-1)))
