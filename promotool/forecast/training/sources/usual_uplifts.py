"""Fitting what a promotion usually adds to each series, from its terms alone."""

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, ratio, totals
from promotool.history import History

from ...lift.usual_uplifts import UPLIFT_LIMITS, UsualUplifts, strength, terms
from ..lift.examples import learnable_rows

_WEEKS_OF_AN_AVERAGE_SKU = 2.0
"""A series' size is pulled towards its level, as by so many promotion weeks of strength 1."""
_PENALTY = 0.01
"""A light ridge, so that a term in which promotions never differed has no effect."""


def fit_usual_uplifts(
    history: History, sales: Floats, level: Floats, typical_uplift: float
) -> UsualUplifts:
    """Fit to `sales` and the `level` beneath them, both series by weeks and without season.

    If no promotion has consumer sales, each is taken to have the `typical_uplift` of the orders.
    """
    plan, count = history.plan, len(history.items)
    rows = learnable_rows(history, history.weeks)
    series, week = history.planned_series[rows], plan.main_week[rows]
    level = filled(level) * ~history.in_out[:, None]
    sold, base, part = (
        history.actual(m, series, week) for m in (sales, level, history.was_promoted)
    )
    extra = ratio(sold - base, part)
    known = ~np.isnan(extra) & ~history.by_shipments[series]
    x, series, extra, base = terms(history, rows[known]), series[known], extra[known], base[known]
    lifted = base > 0
    coefficients = np.log1p(max(typical_uplift, 0)) * np.eye(x.shape[1])[0]
    if lifted.any():
        coefficients = _coefficients(x[lifted], extra[lifted] / base[lifted], series[lifted])

    sells = sales > 0
    mean_level = ratio((level * sells).sum(axis=1), sells.sum(axis=1), 0.0)
    extra = np.where(
        lifted, ratio(extra, base).clip(-1, UPLIFT_LIMITS[1]) * mean_level[series], extra
    )
    size = ratio(
        totals(series, extra, count) + _WEEKS_OF_AN_AVERAGE_SKU * mean_level,
        totals(series, strength(x, coefficients), count)
        + _WEEKS_OF_AN_AVERAGE_SKU * (mean_level > 0),
        0.0,
    )
    still_sells = history.sells_normally[:, -1] & ~history.stopped[:, -1]
    labels = (history.label(name) for name in ("retailer", "sku", "category"))
    retailer, sku, category = labels
    weight = mean_level * still_sells
    return UsualUplifts(retailer, sku, category, mean_level, weight, size.clip(min=0), coefficients)


def _coefficients(x: Floats, uplift: Floats, series: Ints) -> Floats:
    """Regress log lift on the terms within each series, and let the constant keep the total."""
    lift = 1 + uplift.clip(-1 / 2, UPLIFT_LIMITS[1])
    columns = np.column_stack([np.log(lift), x[:, 1:]])
    means = np.array([ratio(totals(series, c, 0), np.bincount(series), 0.0) for c in columns.T])
    y, within = np.split(columns - means.T[series], [1], axis=1)
    slopes = np.linalg.solve(within.T @ within + _PENALTY * np.eye(x.shape[1] - 1), within.T @ y)[
        :, 0
    ]
    constant = np.log(lift.sum() / np.exp(x[:, 1:] @ slopes).sum())
    return np.append(constant, slopes)
