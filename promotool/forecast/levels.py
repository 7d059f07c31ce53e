"""What each series' own history says, week by week, using no later week."""

from dataclasses import dataclass, fields

import numpy as np

from ..domain.progress import Progress
from ..domain.weeks import QUARTER
from .lookup import Flags, Floats, Ints, filled, ratio, totals
from .market import Market
from .smoothing import (
    at_columns,
    carried_forward,
    exponential,
    fading_means,
    last_where,
    next_where,
)

LOADING_WEEKS = 3
"""Shipments this close to a promotion are not normal."""
IDLE_WEEKS = 8
"""So many zeros in a row are no longer demand: the SKU is off the shelf."""
SILENT_WEEKS = 2 * QUARTER
"""So long without any figure, a SKU counts as delisted."""
OWN_BASELINE_WEEKS = 4
"""With fewer normal weeks of sales, a SKU borrows its reference SKU's baseline."""

_MARGIN = QUARTER + LOADING_WEEKS + 1
"""Weeks of the plan to look at on both sides of the history."""
_SLOW = 0.05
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
    """Weeks of zeros since the last sale; infinite once the series has fallen silent."""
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
    def of(cls, market: Market, usual: Floats, progress: Progress) -> "Levels":
        """`usual` is what season and cannibalization make of a normal week, as a factor."""
        history = market.history
        promoted = market.promoted(range(history.start - _MARGIN, history.stop + _MARGIN))
        matrices = market.sold, market.shipped, market.price, _discounts(market), usual, promoted
        parts = []
        for start in range(0, max(len(market.items), 1), _SERIES_AT_ONCE):
            progress(start / max(len(market.items), 1))
            rows = (matrix[start : start + _SERIES_AT_ONCE] for matrix in matrices)
            parts.append(_levels(market.data.settings.smoothing, *rows))
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def only_shipped(sold: Floats, shipped: Floats) -> Flags:
    """The series without consumer sales, or whose sales stopped coming in long ago."""
    last_sold, last_shipped = (last_where(~np.isnan(v))[:, -1] for v in (sold, shipped))
    return np.asarray(
        (last_shipped >= 0) & ((last_sold < 0) | (last_shipped > last_sold + QUARTER))
    )


def on_the_shelf(volumes: Floats) -> Floats:
    """The volumes without the weeks before a launch and without long runs of zeros."""
    selling = volumes > 0
    zeros = np.cumsum(volumes <= 0, axis=1).astype(np.float64)
    previous = last_where(selling)
    run = at_columns(zeros, next_where(selling).clip(max=volumes.shape[1] - 1))
    run -= at_columns(zeros, previous)
    return np.where((previous >= 0) & (run < IDLE_WEEKS), volumes, np.nan)


def _discounts(market: Market) -> Floats:
    """The price off in each promoted week; NaN where the promotion is not to be learnt from."""
    plan = market.plan
    rows = np.flatnonzero(plan.counts & (market.planned_series >= 0))
    series, weeks, part = market.planned_series[rows, None], plan.weeks[rows], plan.part[rows]
    price_off = filled(plan.lines.price_off[plan.line[rows], None])
    price_off[plan.excluded[rows]] = np.nan
    return ratio(
        market.scatter(series, weeks, price_off * part), market.scatter(series, weeks, part)
    )


def _levels(
    alpha: float,
    sold: Floats,
    shipped: Floats,
    price: Floats,
    price_off: Floats,
    usual: Floats,
    promoted_around: Floats,
) -> Levels:
    promoted = promoted_around[:, _MARGIN:-_MARGIN]
    by_shipments = only_shipped(sold, shipped)[:, None]
    volumes = np.where(by_shipments, shipped, sold)
    loading, peak = _loading_weeks(promoted_around > 0)
    is_normal = np.where(by_shipments, ~loading, promoted == 0)
    listed = on_the_shelf(volumes) / usual
    normal = np.where(is_normal, listed, np.nan)
    smoothed = exponential(np.where(np.isnan(listed), np.nan, carried_forward(normal)), alpha)
    orders = on_the_shelf(shipped) / usual
    both = ~np.isnan(orders) & ~np.isnan(listed)
    slow, overall, usual_price, ordered, bought = fading_means(
        (normal, _SLOW),
        (listed, _SLOW),
        (np.where((promoted == 0) & (price > 0), price, np.nan), 0.25),
        (np.where(both, orders, np.nan), _RATIO_ALPHA),
        (np.where(both, listed, np.nan), _RATIO_ALPHA),
    )
    demand = listed
    if by_shipments.any():
        demand = np.where(by_shipments, _unloaded(listed, slow, promoted, loading, peak), listed)

    rate = ratio(demand - (1 - promoted) * filled(smoothed), promoted)
    telling = (promoted > 0.5) & (rate > 0) & ~np.isnan(price_off)
    log_rate = np.log(np.where(telling, rate, np.nan))
    promoted_means = fading_means(
        (log_rate, _PROMOTION_ALPHA),
        (log_rate - np.log(np.where(slow > 0, slow, np.nan)), _PROMOTION_ALPHA),
        (np.log(np.where(telling & (price > 0), price, np.nan)), _PROMOTION_ALPHA),
        (np.where(telling, price_off, np.nan), _PROMOTION_ALPHA),
    )

    # Whether zeros are demand is clear only when their run ends, and what a promotion shipped only
    # when it is over. Until then the figures stand still, so that none rests on a later week.
    last_sale = last_where(volumes > 0)
    settled = last_where((volumes > 0) & ~(by_shipments & (promoted > 0)))
    zeros = np.cumsum(volumes <= 0, axis=1).astype(np.float64)
    last_figure = last_where(~np.isnan(volumes))
    silence = np.where(last_figure < 0, 0, np.arange(sold.shape[1]) - last_figure)
    level, lift, paid, off = (at_columns(mean, settled) for mean in promoted_means)
    last_order = last_where(shipped > 0)
    normal_weeks = np.cumsum(normal > 0, axis=1).astype(np.float64)
    per_unit = np.where(
        (normal_weeks < OWN_BASELINE_WEEKS) & ~by_shipments,
        at_columns(_lifetime_ratio(sold, shipped), last_sale),
        at_columns(ratio(ordered, bought), np.minimum(last_order, settled)),
    )
    stripped = exponential(np.where(loading, np.nan, orders), alpha)
    return Levels(
        demand=demand * usual,
        smoothed=at_columns(smoothed, settled).clip(min=0),
        slow=at_columns(slow, settled).clip(min=0),
        overall=at_columns(overall, settled).clip(min=0),
        normal_weeks=normal_weeks,
        idle=np.where(silence > SILENT_WEEKS, np.inf, filled(zeros - at_columns(zeros, last_sale))),
        usual_price=at_columns(usual_price, settled),
        promoted_level=level,
        promoted_lift=lift,
        promoted_price=paid,
        promoted_off=off,
        promoted_weeks=filled(at_columns(np.cumsum(telling, axis=1).astype(np.float64), settled)),
        shipment_level=at_columns(stripped, last_order).clip(min=0),
        shipment_ratio=np.where(per_unit > 0, per_unit, np.nan),
    )


def _lifetime_ratio(sold: Floats, shipped: Floats) -> Floats:
    """For an in-out article, whose shipments and sales fall in different weeks."""
    column = np.arange(sold.shape[1])
    first_sale, first_order = (next_where(volumes > 0)[:, :1] for volumes in (sold, shipped))
    ordered = np.cumsum(filled(shipped) * (column >= first_sale - 2 * LOADING_WEEKS), axis=1)
    return ratio(ordered, np.cumsum(filled(sold) * (column >= first_order), axis=1))


def _loading_weeks(promoted_around: Flags) -> tuple[Flags, Ints]:
    """Which weeks load for a promotion, and the column of the promotion week that each is for."""
    column = np.arange(promoted_around.shape[1])
    earlier, later = last_where(promoted_around), next_where(promoted_around)
    since, until = column - earlier, later - column
    near = np.minimum(since, until) <= LOADING_WEEKS
    # A SKU that is promoted every few weeks has no clean week, so its quietest ones must do.
    crowded = last_where(~near) <= column - QUARTER
    loading = np.where(crowded, (since == 0) | (until < LOADING_WEEKS), near)
    peak = np.where(until <= np.minimum(since + 1, LOADING_WEEKS), later, earlier) - _MARGIN
    return loading[:, _MARGIN:-_MARGIN], peak[:, _MARGIN:-_MARGIN]


def _unloaded(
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
