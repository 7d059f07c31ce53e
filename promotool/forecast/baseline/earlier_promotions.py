"""What each series' earlier promotions sold, and at which prices."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, filled, logarithm, ratio
from promotool.history import History
from promotool.history.running import at_columns, discounted_means, last_where

from .demand import Demand
from .levels import Levels

_OVERALL_ALPHA = 0.05
"""The mean of all weeks spans about twenty, so that it holds a promotion or two."""
_PRICE_ALPHA = 0.25
"""The usual price follows the last four normal weeks or so."""
_PROMOTION_ALPHA = 0.1
"""The means of earlier promotions span about ten promotion weeks."""
_LATEST_ALPHA = 0.4
"""A second mean of their volume spans the last two or three promotion weeks."""
_LONG_ALPHA = 0.02
"""A third spans about fifty."""


@dataclass(frozen=True)
class EarlierPromotions:
    """Running means as series by weeks, each as known at the end of that week, without season."""

    overall: Floats
    """The mean of all weeks, promoted or not."""
    usual_price: Floats
    log_volume: Floats
    """The mean logarithm of a promotion week's volume. The next three are its like."""
    log_lift: Floats
    log_price: Floats
    price_off: Floats
    latest_log_volume: Floats
    long_log_volume: Floats
    """This and the one before are `log_volume` with a longer memory and a shorter one."""
    weeks: Floats
    """How many promotion weeks these rest on."""

    @classmethod
    def of(cls, demand: Demand, levels: Levels, sales: Floats) -> "EarlierPromotions":
        """`sales` are the consumer sales without their season."""
        history = demand.history
        promoted, price, price_off = history.was_promoted, history.price, discounts(history)
        price = np.where(price > 0, price, np.nan)
        rate = ratio(sales - (1 - promoted) * filled(levels.fast), promoted)
        is_informative = (promoted > 1 / 2) & (rate > 0) & ~np.isnan(price_off)
        log_rate = logarithm(rate)
        measures = log_rate, log_rate - logarithm(levels.slow), logarithm(price), price_off
        means = discounted_means(
            (sales, np.ones(sales.shape), _OVERALL_ALPHA),
            (price, promoted == 0, _PRICE_ALPHA),
            *((values, is_informative, _PROMOTION_ALPHA) for values in measures),
            *((log_rate, is_informative, alpha) for alpha in (_LATEST_ALPHA, _LONG_ALPHA)),
        )
        settled = last_where(demand.volumes > 0)
        weeks = np.cumsum(is_informative, axis=1, dtype=float)
        means[0].clip(min=0, out=means[0])
        for mean in means:  # In place, since a large maker's take a third of a gigabyte.
            mean[:] = at_columns(mean, settled)
        return cls(*means, weeks=filled(at_columns(weeks, settled)))  # type: ignore[misc]


def discounts(history: History) -> Floats:
    """Return the price off in each promoted week, or NaN where it is not to be learnt from."""
    plan = history.plan
    rows = history.counted_rows
    series, weeks, part = history.planned_series[rows, None], plan.weeks[rows], plan.part[rows]
    price_off = filled(plan.lines.price_off[plan.line[rows], None])
    price_off[plan.excluded[rows]] = np.nan
    return ratio(
        history.scatter(series, weeks, price_off * part), history.scatter(series, weeks, part)
    )
