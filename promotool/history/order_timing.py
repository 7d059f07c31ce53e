"""When retailers order for their promotions, as the shipments alone show it.

    shipments[t] / their local level = a + sum over k of b(k) * (a promotion starts in week t - k)

It is a distributed lag regression. The shares are b / sum of b, and the uplift is sum of b / a.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.promotions import EARLIEST_ORDER, LOADING_WEEKS

from .life_cycle import History
from .running import moving_sum
from .weeks import Label

OFFSETS = np.arange(-EARLIEST_ORDER, LOADING_WEEKS + 2)
"""The weeks, counted from a promotion week, in which its orders are looked for."""
FEWEST_PROMOTIONS = 5
"""With fewer promotion weeks than this, a pattern in the orders around them may well be chance."""

_ROUNDS = 3
"""The level is a local mean without the uplift, so the two are found in turn. Three settle it."""
_HALF_WINDOW = 20
"""The local level spans so many weeks either side, which is several promotions."""
_LEAST_NET = 0.2
"""Promotions add nothing if under this part of the extra orders is left after the dips."""
_MOST_SERIES = 300
"""A sample of so many series is used, since more would tell little more."""
_HIGHEST_ORDER = 20.0
"""No order counts as more than this many times its level, so that one freak does not decide."""
_COST_OF_A_WEEK = 4.0
"""In chi-squared: a further week must explain as much as two standard errors do."""
_LEAST_GAIN = 0.002
"""This part of the variance counts as unexplained, so that exact data gets no needless week."""
_UPLIFT_LIMITS = (0.05, 10.0)
"""An uplift beyond these says more about a wrong level than about the promotions."""


@dataclass(frozen=True)
class OrderTiming:
    """How the extra orders for a promotion week are spread over the weeks around it."""

    first: int
    """The offset of the first share."""
    shares: Floats
    uplift: float
    """The usual lift factor less one."""
    promotions: int
    evidence: float
    """How much of the orders it explains, as a chi-squared beyond the cost of its weeks."""

    @classmethod
    def of(cls, history: History, series: Ints) -> "OrderTiming | None":
        """Fit it to these series. Returns None if their promotions are too few or add nothing."""
        series, uplift = series[history.order_weeks.normal_weeks[series, -1] > 0], 1.0
        series = series[:: len(series) // _MOST_SERIES + 1]
        weeks = range(history.weeks.start - OFFSETS[-1], history.weeks.stop - OFFSETS[0])
        starts = sliding_window_view(history.promotion_starts(weeks)[series], len(OFFSETS), axis=1)
        orders = history.order_weeks.without(Label.FILL, Label.LEFTOVER, Label.OFF_SALE)[series]
        for _ in range(_ROUNDS):
            table, weight = _regression_table(orders, starts[:, :, ::-1], uplift)
            promotions = int(np.count_nonzero(table[:, 1 - OFFSETS[0]]))
            if promotions < FEWEST_PROMOTIONS:
                return None
            evidence, first, fitted = _best_window(table.T @ (table * weight[:, None]), len(table))
            a, b = fitted[0], fitted[1:]
            if a <= 0 or b.sum() <= _LEAST_NET * b.clip(min=0).sum():
                return None
            uplift = float(np.clip(b.sum() / a, *_UPLIFT_LIMITS))
        return cls(first, b / b.sum(), uplift, promotions, evidence)


def _regression_table(orders: Floats, starts: Floats, uplift: float) -> tuple[Floats, Floats]:
    """Return a row for each known week, of 1, the offsets and last the order; and its weight."""
    known, usually_loaded = ~np.isnan(orders), (OFFSETS >= -LOADING_WEEKS) & (OFFSETS <= 0)
    exposure = 1 + uplift * starts[:, :, usually_loaded].mean(axis=2)
    padded = np.pad([filled(orders), exposure * known], ((0, 0), (0, 0), (0, _HALF_WINDOW)))
    ordered, weeks = (moving_sum(sums, 2 * _HALF_WINDOW + 1)[:, _HALF_WINDOW:] for sums in padded)
    level = ratio(ordered, weeks)
    known &= level > 0
    y = (orders[known] / level[known]).clip(max=_HIGHEST_ORDER)
    return np.column_stack([np.ones(len(y)), starts[known], y]), np.sqrt(level[known])


def _best_window(products: Floats, weeks: float) -> tuple[float, int, Floats]:
    """Return the run of offsets that explains most for its length: evidence, first, and a and b.

    `products` is X'WX of the regression table.
    """
    best = -np.inf, 0, np.zeros(2)
    products = products / products[0, 0] * weeks
    whole = max(products[-1, -1] - products[0, -1] ** 2 / products[0, 0], 1e-9)
    for first in range(OFFSETS[0], 1):
        for last in range(first, OFFSETS[-1] + 1):
            used = np.append(0, np.arange(first, last + 1) - OFFSETS[0] + 1)
            xx, xy = products[np.ix_(used, used)], products[used, -1]
            b = np.linalg.solve(xx + 1e-6 * np.eye(len(used)), xy)
            left = max(products[-1, -1] - b @ xy, 0) / whole + _LEAST_GAIN
            evidence = -weeks * np.log(left) - _COST_OF_A_WEEK * (len(used) - 1)
            if evidence > best[0]:
                best = evidence, first, b
    return best
