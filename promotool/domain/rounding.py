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


def whole_parts(totals: Ints, shares: Floats, groups: Ints) -> Ints:
    """Divide each whole total by its row of `shares`, into whole parts that add up to it.

    The odd units go to the parts that are owed most so far in that run of equal `groups`. So one
    unit a week reaches every part in turn.
    """
    exact = (totals[:, None] * shares).round(DECIMALS + 2)
    parts = np.floor(exact).astype(np.int64)
    starts = np.flatnonzero(np.append(True, groups[1:] != groups[:-1]))
    lengths = np.diff(starts, append=len(totals))
    owed = np.zeros((len(starts), shares.shape[1]))
    for step in range(lengths.max()):
        runs = np.flatnonzero(lengths > step)
        rows = starts[runs] + step
        fractions = exact[rows] - parts[rows]
        claims = np.where(fractions > 0, owed[runs] + fractions, -np.inf)
        ranks = np.argsort(-claims, axis=1, kind="stable").argsort(axis=1)
        odd = ranks < (totals[rows] - parts[rows].sum(axis=1))[:, None]
        owed[runs] += fractions - odd
        parts[rows] += odd
    return parts
