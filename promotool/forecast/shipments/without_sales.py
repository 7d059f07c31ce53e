"""Reading promotions from shipments, for a series that has no consumer sales."""

import numpy as np

from promotool.domain.weeks import QUARTER

from ..arrays import Flags, Floats, Ints, ratio, totals
from ..baseline.smoothing import last_where, next_where

LOADING_WEEKS = 3
"""Shipments this close to a promotion are not normal."""
MARGIN = QUARTER + LOADING_WEEKS + 1
"""How many weeks of the plan `loading_weeks` needs on both sides of the history."""


def only_shipped(sold: Floats, shipped: Floats) -> Flags:
    """The series without consumer sales, or whose sales stopped coming in long ago."""
    last_sold, last_shipped = (last_where(~np.isnan(v))[:, -1] for v in (sold, shipped))
    no_sales = (last_sold < 0) | (last_shipped > last_sold + QUARTER)
    return np.asarray(no_sales & (last_shipped >= 0))


def loading_weeks(promoted_around: Flags) -> tuple[Flags, Ints]:
    """Which weeks load for a promotion, and the column of the promotion week that each is for."""
    column = np.arange(promoted_around.shape[1])
    earlier, later = last_where(promoted_around), next_where(promoted_around)
    since, until = column - earlier, later - column
    near = np.minimum(since, until) <= LOADING_WEEKS
    # A SKU that is promoted every few weeks has no clean week, so its quietest ones must do.
    crowded = last_where(~near) <= column - QUARTER
    loading = np.where(crowded, (since == 0) | (until < LOADING_WEEKS), near)
    peak = np.where(until <= np.minimum(since + 1, LOADING_WEEKS), later, earlier) - MARGIN
    return loading[:, MARGIN:-MARGIN], peak[:, MARGIN:-MARGIN]


def unloaded(
    shipped: Floats, level: Floats, promoted: Floats, loading: Flags, peak: Ints
) -> Floats:
    """Shipments as shoppers would have bought them: all loading moved into the promotion weeks."""
    count, width = shipped.shape
    on = promoted > 0
    run_start = last_where(~on) + 1
    run = np.arange(count)[:, None] * (width + 1) + run_start
    loads = loading & (peak >= 0) & (peak < width)
    owner = np.take_along_axis(run, peak.clip(0, width - 1), axis=1)
    extra = totals(owner[loads], (shipped - level)[loads], count * (width + 1))
    extra[owner[loads[:, -1], -1]] = np.nan  # still loading when the history ends
    length = totals(run[on], promoted[on], count * (width + 1))
    moved = level + promoted * ratio(extra, length)[run]
    return np.where(on, moved, np.where(loading, np.nan, shipped))
