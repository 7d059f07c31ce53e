"""A first loading profile from shipments alone, before any lift is known.

    shipments[t] / their local level = a + sum over k of b(k) * (a promotion starts in week t - k)

The shares are b / sum of b, and the typical uplift is sum of b / a.
"""

from itertools import product

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.planning import EVERY
from promotool.history import History
from promotool.history.running import moving_sum

from ...baseline.demand import Demand
from ...loading.profiles import OFFSETS, Profile
from .loading_profiles import FEWEST_ROWS

_ROUNDS = 3
_HALF_WINDOW = 20
_LEAST_NET = 0.2
_MOST_SERIES = 300
_ENOUGH_FOR_A_RETAILER = 20
_COST_OF_A_WEEK = 4.0
_LEAST_GAIN = 0.002
_UPLIFT_LIMITS = (0.05, 10.0)


def fit_order_response(
    history: History, demand: Demand
) -> tuple[tuple[Profile, ...], float] | None:
    """Profiles for all retailers and for those with many promotions, and the typical uplift."""
    series = np.flatnonzero(demand.by_shipments & (demand.normal_weeks[:, -1] > 0))
    sample, uplift = series[:: len(series) // _MOST_SERIES + 1], 1.0
    weeks = range(history.weeks.start - OFFSETS[-1], history.weeks.stop - OFFSETS[0])
    promoted = history.promotion_starts(weeks)
    # The level is the local mean without the promotions in it, so the uplift is found in rounds.
    for _ in range(_ROUNDS):
        if not (pooled := _response(demand, promoted, sample, uplift, EVERY, FEWEST_ROWS)):
            return None
        uplift = pooled[1]
    retailers = history.label("retailer")[series]
    own = [
        _response(
            demand, promoted, series[members][:_MOST_SERIES], uplift, name, _ENOUGH_FOR_A_RETAILER
        )
        for name, members in pd.Series(retailers).groupby(retailers).indices.items()
    ]
    return tuple(found[0] for found in (pooled, *own) if found), uplift


def _response(
    demand: Demand, promoted: Floats, series: Ints, uplift: float, retailer: str, fewest: int
) -> tuple[Profile, float] | None:
    """None if there are too few promotions, or if they add nothing."""
    products, weeks, promotions = _sums(demand, promoted, series, uplift)
    if promotions < fewest:
        return None
    first, (a, *shape) = _best_window(products, weeks)
    b = np.array(shape)
    if a <= 0 or b.sum() <= _LEAST_NET * b.clip(min=0).sum():
        return None
    profile = Profile(retailer, EVERY, first, b / b.sum(), "fitted", promotions)
    return profile, float(np.clip(b.sum() / a, *_UPLIFT_LIMITS))


def _sums(demand: Demand, promoted: Floats, series: Ints, uplift: float) -> tuple[Floats, int, int]:
    """X'WX with y as its last column, the number of weeks, and the promotions among them."""
    orders = demand.volumes[series]
    starts = sliding_window_view(promoted[series], len(OFFSETS), axis=1)[:, :, ::-1]
    known = ~np.isnan(orders) & (demand.weight[series] > 0)
    exposure = 1 + uplift * starts[:, :, -OFFSETS[0] - 3 : 1 - OFFSETS[0]].mean(axis=2)
    padded = np.pad([filled(orders) * known, exposure * known], ((0, 0), (0, 0), (0, _HALF_WINDOW)))
    ordered, weeks = (moving_sum(m, 2 * _HALF_WINDOW + 1)[:, _HALF_WINDOW:] for m in padded)
    level = ratio(ordered, weeks)
    known &= level > 0
    y = (orders[known] / level[known]).clip(max=20)
    rows, weight = np.column_stack([np.ones(len(y)), starts[known], y]), np.sqrt(level[known])
    return rows.T @ (rows * weight[:, None]), len(y), int(np.count_nonzero(rows[:, 1 - OFFSETS[0]]))


def _best_window(products: Floats, weeks: float) -> tuple[int, Floats]:
    """The run of offsets that explains most for its length: its first, and a and b."""
    best = np.inf, 0, np.zeros(2)
    products = products / products[0, 0] * weeks
    whole = products[-1, -1] - products[0, -1] ** 2 / products[0, 0]
    for first, last in product(range(OFFSETS[0], 1), range(OFFSETS[0], OFFSETS[-1] + 1)):
        used = np.append(0, np.arange(first, last + 1) - OFFSETS[0] + 1)
        xx, xy = products[np.ix_(used, used)], products[used, -1]
        b = np.linalg.solve(xx + 1e-6 * np.eye(len(used)), xy)
        unexplained = max(products[-1, -1] - b @ xy, 0) + _LEAST_GAIN * whole + 1e-9
        cost = weeks * np.log(unexplained) + _COST_OF_A_WEEK * len(used)
        if last >= first and cost < best[0]:
            best = cost, first, b
    return best[1:]
