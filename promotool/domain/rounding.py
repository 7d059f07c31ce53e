"""Whole units that keep their total."""

import numpy as np

from .arrays import Floats, Ints

DECIMALS = 4
"""Volumes are written to this many decimals."""

_PARTS = 1000
"""Sums are taken in exact thousandths, so that a figure that is already whole never changes."""


def whole_units(values: Floats, groups: Ints | None = None) -> Ints:
    """Round the running total instead of each value, afresh in each run of equal `groups`."""
    whole = np.floor(values).astype(np.int64)
    parts = np.rint((values - whole) * _PARTS).astype(np.int64)
    running = np.cumsum(parts)
    if groups is not None and len(values):
        starts = np.flatnonzero(np.append(True, groups[1:] != groups[:-1]))
        running -= np.repeat((running - parts)[starts], np.diff(starts, append=len(values)))
    after, before = ((total + _PARTS // 2) // _PARTS for total in (running, running - parts))
    return np.asarray(whole + after - before)
