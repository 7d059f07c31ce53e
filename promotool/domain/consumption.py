"""Forecast consumption: what is known uses up what was allowed for it, the nearest week first."""

import numpy as np

from .arrays import Floats
from .weeks import QUARTER

REACH = QUARTER
"""In weeks either way. A promotion that moves by up to a quarter is still the same promotion."""
STEPS = sorted(range(-REACH, REACH + 1), key=abs)
"""The weeks from its own in which a volume looks for an allowance, in order."""


def consume(allowed: Floats, known: Floats) -> Floats:
    """Take `known` out of `allowed`, in place, and return the part of it that found nothing.

    Both are series by weeks, and neither is negative. Of two weeks equally far, the earlier goes
    first, as orders consume a forecast in an ERP.
    """
    rest, (series, week) = np.zeros(known.shape), np.nonzero(known)
    wanted = known[series, week].astype(float)
    for step in STEPS:
        inside = np.flatnonzero((week + step >= 0) & (week + step < allowed.shape[1]))
        cells = series[inside], week[inside] + step
        taken = np.minimum(allowed[cells], wanted[inside])
        allowed[cells] -= taken
        wanted[inside] -= taken
        series, week, wanted = (values[wanted > 0] for values in (series, week, wanted))
    rest[series, week] = wanted
    return rest
