"""The baseline of Kock (2012): exponential smoothing of the normal weeks.

    level[t] = alpha * x[t] + (1 - alpha) * level[t - 1]

In a promotion week the last normal x is carried forward. Shipments are smoothed in the same way,
without their loading weeks.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.promotions import LOADING_WEEKS
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import QUARTER
from promotool.history import History, Label
from promotool.history.launches import LAUNCH_WEEKS
from promotool.history.running import (
    at_columns,
    carried_forward,
    discounted_means,
    exponential,
    last_where,
)
from promotool.history.weeks import near_promotions

from .demand import Demand
from .method import SLOW_ALPHA, BaselineMethod, Means


@stored("thesis_baseline")
@dataclass(frozen=True)
class ThesisBaseline(BaselineMethod):
    """It has no season and no growth, and its alpha is the planner's setting."""

    SMALLEST_SHARE = 0.1

    def means(self, demand: Demand, x: Floats, noise: Floats) -> Means:
        history = demand.history
        alpha = history.data.settings.smoothing
        fast = exponential(np.where(np.isnan(demand.volumes), np.nan, carried_forward(x)), alpha)
        (slow,) = discounted_means((x, demand.weight, SLOW_ALPHA))
        if history.by_shipments.any():  # A loading week is neither normal nor to be skipped.
            (weighted,) = discounted_means((x, demand.weight, alpha))
            fast = np.where(history.by_shipments[:, None], weighted, fast)
        return Means(fast, slow, np.zeros(x.shape), np.zeros(x.shape))

    def order_level(self, history: History, usual: Floats) -> Floats | None:
        """It is NaN where orders are no guide: lumpy ones, and those of a launch."""
        weeks, column = history.order_weeks, np.arange(len(history.weeks))
        is_near = weeks.labelled(Label.PROMOTED, Label.LOADING)
        # A SKU that is promoted every few weeks has no normal week, so those after one must do.
        is_crowded = last_where(~is_near) <= column - QUARTER
        is_quiet = is_near & is_crowded & ~near_promotions(history, LOADING_WEEKS - 1, 0)
        is_launching = (weeks.launch[:, None] >= 0) & (
            column < weeks.launch[:, None] + LAUNCH_WEEKS
        )
        is_normal = (weeks.labelled(Label.NORMAL) | is_quiet) & ~is_launching
        orders = np.where(is_normal, weeks.units / usual, np.nan)
        smoothed = exponential(orders, history.data.settings.smoothing)
        level = at_columns(smoothed, last_where(weeks.units > 0)).clip(min=0)
        return np.where(weeks.rhythm.intermittent | history.by_shipments[:, None], np.nan, level)
