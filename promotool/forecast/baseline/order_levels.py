"""The thesis's shipment baseline: smoothed orders, without the loading weeks."""

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.promotions import LOADING_WEEKS
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.running import at_columns, exponential, last_where, moving_sum

from .demand import Demand, near_promotions
from .launches import LAUNCH_WEEKS, launch_column


def smoothed_orders(history: History, demand: Demand, usual: Floats) -> Floats:
    """Series by weeks. NaN where orders are no guide: lumpy ones, and those of a launch."""
    ordered, column = history.shipped > 0, np.arange(len(history.weeks))
    near = near_promotions(history)
    # A SKU that is promoted every few weeks has no clean week, so its quietest ones must do.
    crowded = last_where(~near) <= column - QUARTER
    ahead = history.promoted(range(history.weeks.start, history.weeks.stop + LOADING_WEEKS - 1))
    loading = np.where(crowded, moving_sum(ahead, LOADING_WEEKS)[:, LOADING_WEEKS - 1 :] > 0, near)

    launch = launch_column(ordered, history.shipments.covered)[:, None]
    filling = (launch >= 0) & (column < launch + LAUNCH_WEEKS)
    normal = demand.order_rhythm.listed(ordered) & ~loading & ~filling
    orders = np.where(normal, history.shipped / usual, np.nan)
    level = at_columns(exponential(orders, history.data.settings.smoothing), last_where(ordered))
    no_guide = demand.order_rhythm.intermittent | demand.by_shipments[:, None]
    return np.where(no_guide, np.nan, level.clip(min=0))
