"""Volume that says nothing of the rate of sale: a pipeline fill, and an in-out's leftovers."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.running import at_columns, delayed, last_where

LAUNCH_WEEKS = QUARTER
OWN_BASELINE_WEEKS = 4
"""With so many normal weeks of sales, a SKU is listed for good."""

_QUIET_BEFORE_A_LAUNCH = 4
_FILL_WEEKS, _FILL_FACTOR = 4, 1.8
_SETTLING_WEEKS = 2 * _FILL_WEEKS
"""A fill takes about as long to be worked off as it took to come in."""
_RESUMED_AT = 0.75
_FIRST_LEFTOVERS, _LEFTOVER_DECAY, _LAST_LEFTOVERS = 0.35, 0.75, 0.04
"""As parts of the promotion week's volume."""


def launch_column(active: Flags, covered: Flags) -> Ints:
    """Each series' first volume, or -1 if it was there when its retailer's data began."""
    first = active.argmax(axis=1)
    earlier = (covered & (np.arange(active.shape[1]) < first[:, None])).sum(axis=1)
    return np.where(earlier >= _QUIET_BEFORE_A_LAUNCH, first, -1)


def settling_weeks(history: History) -> Flags:
    """Mark the weeks in which a launch or a successor fills the shelves and works that off."""
    first = first_orders(history, launch_column(history.shipped > 0, history.shipments.covered))
    since = np.arange(len(history.weeks)) - first[:, None]
    return (first[:, None] >= 0) & (since >= 0) & (since < _SETTLING_WEEKS)


def first_orders(history: History, launch: Ints) -> Ints:
    """A successor fills the shelves anew, though its history goes further back."""
    first = launch.copy()
    for link in history.successions:
        ordered = (history.shipments.units[link.new] > 0) & (history.shipped[link.new] > 0)
        if ordered.any():
            first[link.new] = ordered.argmax()
    return first


def pipeline_fill(orders: Floats, launch: Ints) -> Flags:
    """The first orders, if they dwarf the later ones, and the weeks until orders have resumed.

    First orders with no later one to compare them with count as a fill too.
    """
    fill = np.zeros(orders.shape, bool)
    for series in np.flatnonzero(launch >= 0):
        first = launch[series]
        fill[series, first : first + _fill_length(orders[series, first:][: 2 * LAUNCH_WEEKS])] = (
            True
        )
    return fill


def _fill_length(orders: Floats) -> int:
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
    """What trickles out after a promotion of a SKU that has never sold normally."""
    latest = last_where(promoted)
    since = np.arange(volumes.shape[1]) - latest
    peak = at_columns(np.fmax(volumes, np.fmax(delayed(volumes), delayed(volumes, 2))), latest)
    share = np.maximum(_FIRST_LEFTOVERS * _LEFTOVER_DECAY ** (since - 1.0), _LAST_LEFTOVERS)
    small = normal & (since <= QUARTER) & (volumes < share * peak)
    sold_normally = np.cumsum(normal & (volumes > 0) & ~small, axis=1) >= OWN_BASELINE_WEEKS
    return small & ~sold_normally
