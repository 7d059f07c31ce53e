"""What each series' own history says, week by week, using no later week."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER

from ..arrays import Flags, Floats, Ints, filled, logarithm, ratio
from ..inputs.history import History
from ..shipments.without_sales import LOADING_WEEKS, MARGIN, loading_weeks, only_shipped, unloaded
from .smoothing import (
    at_columns,
    carried_forward,
    discounted_means,
    exponential,
    last_where,
    next_where,
)

IDLE_WEEKS = 8
"""So many zeros in a row are no longer demand: the SKU is off the shelf."""
SILENT_WEEKS = 2 * QUARTER
"""So long without any figure, a SKU counts as delisted."""
OWN_BASELINE_WEEKS = 4
"""With fewer normal weeks of sales, a SKU borrows its reference SKU's baseline."""

SLOW_ALPHA = 0.05
_PRICE_ALPHA = 0.25
_PROMOTION_ALPHA = 0.1
_RATIO_ALPHA = 0.02
_SERIES_AT_ONCE = 1000


@dataclass(frozen=True)
class Levels:
    """Series by weeks, each as known at the end of that week, with the season divided out."""

    demand: Floats
    """Consumer sales, or what stands in for them when there are only shipments."""
    smoothed: Floats
    """The thesis's baseline."""
    slow: Floats
    overall: Floats
    """The mean of all weeks, promoted or not."""
    normal_weeks: Floats
    """How many normal weeks had sales."""
    idle: Floats
    """Normal weeks of zeros since the last sale; infinite once the series has fallen silent."""
    usual_price: Floats
    promoted_level: Floats
    """The mean logarithm of a promotion week's volume; likewise its lift, price and discount."""
    promoted_lift: Floats
    promoted_price: Floats
    promoted_off: Floats
    promoted_weeks: Floats
    shipment_level: Floats
    """Smoothed shipments without the loading weeks."""
    shipment_ratio: Floats
    """Units shipped for each unit sold."""

    @classmethod
    def of(cls, history: History, usual: Floats, progress: Progress) -> "Levels":
        """`usual` is what season and cannibalization make of a normal week, as a factor."""
        weeks = history.weeks
        promoted = history.promoted(range(weeks.start - MARGIN, weeks.stop + MARGIN))
        matrices = (
            history.sold,
            history.shipped,
            history.price,
            _discounts(history),
            usual,
            promoted,
        )
        parts = []
        for start in range(0, max(len(history.items), 1), _SERIES_AT_ONCE):
            progress(start / max(len(history.items), 1))
            rows = (matrix[start : start + _SERIES_AT_ONCE] for matrix in matrices)
            parts.append(_Weeks(history.data.settings.smoothing, *rows).levels())
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def on_the_shelf(volumes: Floats) -> Floats:
    """The volumes without the weeks before a launch and without long runs of zeros."""
    selling = volumes > 0
    zeros = _running_count(volumes <= 0)
    previous = last_where(selling)
    run = at_columns(zeros, next_where(selling).clip(max=volumes.shape[1] - 1))
    run -= at_columns(zeros, previous)
    return np.where((previous >= 0) & (run < IDLE_WEEKS), volumes, np.nan)


def _discounts(history: History) -> Floats:
    """The price off in each promoted week; NaN where the promotion is not to be learnt from."""
    plan = history.plan
    rows = np.flatnonzero(plan.counts & (history.planned_series >= 0))
    series, weeks, part = history.planned_series[rows, None], plan.weeks[rows], plan.part[rows]
    price_off = filled(plan.lines.price_off[plan.line[rows], None])
    price_off[plan.excluded[rows]] = np.nan
    return ratio(
        history.scatter(series, weeks, price_off * part), history.scatter(series, weeks, part)
    )


@dataclass(frozen=True)
class _Weeks:
    """The history of some series, from which their levels follow."""

    alpha: float
    sold: Floats
    shipped: Floats
    price: Floats
    price_off: Floats
    usual: Floats
    promoted_around: Floats

    def levels(self) -> Levels:
        promoted, price = self.promoted_around[:, MARGIN:-MARGIN], _positive(self.price)
        by_shipments = only_shipped(self.sold, self.shipped)[:, None]
        volumes = np.where(by_shipments, self.shipped, self.sold)
        loading, peak = loading_weeks(self.promoted_around > 0)
        is_normal = np.where(by_shipments, ~loading, promoted == 0)

        # Whether zeros are demand is clear only when their run ends, and what a promotion shipped
        # only when it is over. Until then a level stands still, so that none rests on a later week.
        settled = last_where((volumes > 0) & ~(by_shipments & (promoted > 0)))
        known = partial(at_columns, columns=settled)

        demand = on_the_shelf(volumes) / self.usual
        normal = _only(is_normal, demand)
        normal_weeks = _running_count(normal > 0)
        smoothed = exponential(_only(~np.isnan(demand), carried_forward(normal)), self.alpha)
        slow, overall, usual_price = discounted_means(
            (normal, SLOW_ALPHA), (demand, SLOW_ALPHA), (_only(promoted == 0, price), _PRICE_ALPHA)
        )
        shipment_level, shipment_ratio = self._shipments(demand, loading, settled)
        in_out = (normal_weeks < OWN_BASELINE_WEEKS) & ~by_shipments
        shipment_ratio = np.where(in_out, _lifetime_ratio(self.sold, self.shipped), shipment_ratio)
        if by_shipments.any():
            demand = np.where(by_shipments, unloaded(demand, slow, promoted, loading, peak), demand)

        rate = ratio(demand - (1 - promoted) * filled(smoothed), promoted)
        telling = (promoted > 0.5) & (rate > 0) & ~np.isnan(self.price_off)
        log_rate = logarithm(rate)
        measures = log_rate, log_rate - logarithm(slow), logarithm(price), self.price_off
        level, lift, paid, off = discounted_means(
            *((_only(telling, m), _PROMOTION_ALPHA) for m in measures)
        )
        return Levels(
            demand=demand * self.usual,
            smoothed=known(smoothed).clip(min=0),
            slow=known(slow).clip(min=0),
            overall=known(overall).clip(min=0),
            normal_weeks=normal_weeks,
            idle=_idle(volumes, is_normal),
            usual_price=known(usual_price),
            promoted_level=known(level),
            promoted_lift=known(lift),
            promoted_price=known(paid),
            promoted_off=known(off),
            promoted_weeks=filled(known(_running_count(telling))),
            shipment_level=shipment_level,
            shipment_ratio=_positive(shipment_ratio),
        )

    def _shipments(self, demand: Floats, loading: Flags, settled: Ints) -> tuple[Floats, Floats]:
        """Their level outside the loading weeks, and their ratio to demand."""
        orders, last_order = on_the_shelf(self.shipped) / self.usual, last_where(self.shipped > 0)
        level = at_columns(exponential(_only(~loading, orders), self.alpha), last_order)
        both = ~np.isnan(orders + demand)
        ordered, bought = discounted_means(
            *((_only(both, v), _RATIO_ALPHA) for v in (orders, demand))
        )
        return level.clip(min=0), at_columns(
            ratio(ordered, bought), np.minimum(last_order, settled)
        )


def _only(where: Flags, values: Floats) -> Floats:
    return np.where(where, values, np.nan)


def _positive(values: Floats) -> Floats:
    return _only(values > 0, values)


def _running_count(flags: Flags) -> Floats:
    return np.cumsum(flags, axis=1, dtype=np.float64)


def _idle(volumes: Floats, is_normal: Flags) -> Floats:
    zeros = _running_count((volumes <= 0) & is_normal)
    last_figure = last_where(~np.isnan(volumes))
    silent = (last_figure >= 0) & (np.arange(volumes.shape[1]) - last_figure > SILENT_WEEKS)
    return np.where(silent, np.inf, filled(zeros - at_columns(zeros, last_where(volumes > 0))))


def _lifetime_ratio(sold: Floats, shipped: Floats) -> Floats:
    """For an in-out article, whose shipments and sales fall in different weeks."""
    column = np.arange(sold.shape[1])
    first_sale, first_order = (next_where(volumes > 0)[:, :1] for volumes in (sold, shipped))
    ordered = np.cumsum(filled(shipped) * (column >= first_sale - 2 * LOADING_WEEKS), axis=1)
    bought = np.cumsum(filled(sold) * (column >= first_order), axis=1)
    return at_columns(ratio(ordered, bought), last_where(sold > 0))
