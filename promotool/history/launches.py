"""Launches, and volume that says nothing of the rate of sale: a pipeline fill, and leftovers."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints
from promotool.domain.weeks import QUARTER

from .running import at_columns, delayed, last_where

LAUNCH_WEEKS = QUARTER
"""A SKU counts as launching for so many weeks, while its distribution is being built."""
OWN_BASELINE_WEEKS = 4
"""With volume in so many normal weeks, a SKU is listed for good and is no in-out article."""

_QUIET_BEFORE_A_LAUNCH = 4
"""In weeks. A first volume sooner after the retailer's data begins may just be a slow seller's."""
_FILL_WEEKS = 4
"""A pipeline fill arrives within so many weeks of the first order."""
_FILL_FACTOR = 1.8
"""A fill has an order of this many times the median later one, which noise seldom gives."""
_RESUMED_AT = 0.75
"""A fill is worked off once an order reaches this part of the median of those that follow."""
_FIRST_LEFTOVERS = 0.35
"""In the week after a promotion, leftovers are under this part of the promotion's best week."""
_LEFTOVER_DECAY = 0.75
"""That limit shrinks by this factor each week, as the shelves empty."""
_LAST_LEFTOVERS = 0.04
"""The limit stays at this part, since the last shops take a quarter to sell out."""


def launch_column(active: Flags, covered: Flags) -> Ints:
    """Return the column of each series' first volume, or -1 if it is as old as the data."""
    first = active.argmax(axis=1)
    earlier = (covered & (np.arange(active.shape[1]) < first[:, None])).sum(axis=1)
    return np.where(earlier >= _QUIET_BEFORE_A_LAUNCH, first, -1)


def pipeline_fill(orders: Floats, first_order: Ints) -> Flags:
    """Mark first orders that dwarf the later ones, and the weeks until orders have resumed.

    First orders with no later one to compare them with count as a fill too.
    """
    fill = np.zeros(orders.shape, bool)
    for series in np.flatnonzero(first_order >= 0):
        first = first_order[series]
        length = _fill_length(orders[series, first : first + 2 * LAUNCH_WEEKS])
        fill[series, first : first + length] = True
    return fill


def _fill_length(orders: Floats) -> int:
    """Return how many of these first weeks of a launch belong to its pipeline fill."""
    weeks = np.flatnonzero(orders > 0)
    sizes = orders[weeks]
    early = min(int((weeks < _FILL_WEEKS).sum()), len(weeks) - 1)
    large = [k for k in range(early) if sizes[k] > _FILL_FACTOR * np.median(sizes[k + 1 :])]
    if not large:
        return len(orders) if len(weeks) <= 2 and weeks[-1] < _FILL_WEEKS else 0
    later = range(large[-1] + 1, len(weeks))
    if weeks[-1] < _FILL_WEEKS and len(later) == 1:
        return len(orders)
    return next(int(weeks[k]) for k in later if sizes[k] >= _RESUMED_AT * np.median(sizes[k:]))


def leftovers(volumes: Floats, normal: Flags, promoted: Flags) -> Flags:
    """Mark what trickles out after a promotion of a SKU that has never sold normally."""
    latest = last_where(promoted)
    since = np.arange(volumes.shape[1]) - latest
    peak = at_columns(np.fmax(volumes, np.fmax(delayed(volumes), delayed(volumes, 2))), latest)
    share = np.maximum(_FIRST_LEFTOVERS * _LEFTOVER_DECAY ** (since - 1.0), _LAST_LEFTOVERS)
    small = normal & (since <= QUARTER) & (volumes < share * peak)
    sold_normally = np.cumsum(normal & (volumes > 0) & ~small, axis=1) >= OWN_BASELINE_WEEKS
    return small & ~sold_normally
