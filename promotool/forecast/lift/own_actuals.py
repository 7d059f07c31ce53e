"""What a line's own actuals add to the lift model: its first weeks, or an in-out's last visit."""

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, ratio, totals
from promotool.history.running import last_where

from ..baseline.baselines import Baselines
from .cannibalization import Cannibalization
from .features.promoted_weeks import PromotedWeeks
from .lift_model import LiftModel

_WEEKS_FOR_HALF_CREDIBILITY = 0.25
"""With so many weeks of actuals, half of the logarithm of a surprise is believed."""
_LATEST_WEEKS = 6
"""Only so many of the latest promotion weeks are compared with their forecast."""
_MOST_CHANGE = 10.0
"""Actuals change a forecast by at most this factor, up or down."""
_WELL_KNOWN_WEEKS = 20
"""An article with so many promotion weeks and no reference SKU is left to the lift model."""
_WEEKS_IN_FULL = 3
"""A running promotion's correction applies in full to so many coming weeks."""
_FADING = 0.7
"""Each week after those keeps this part of the logarithm of the correction."""


def factors(model: LiftModel, promoted: PromotedWeeks, cannibalization: Cannibalization) -> Floats:
    """Return the factor by which earlier actuals correct each promotion week still to be sold."""
    baselines, plan = promoted.baselines, promoted.baselines.history.plan
    known_to = _last_sales_week(baselines)
    to_come = plan.main_week[promoted.rows] > known_to[promoted.series]
    start = plan.main_week[promoted.rows] - plan.nth[promoted.rows]
    under_way = to_come & (start <= known_to[promoted.series])
    returning = to_come & ~under_way & promoted.base.lacks_baseline & model.learns_from_last_visit
    earlier_weeks = baselines.read(baselines.earlier.weeks, promoted.series, promoted.column)
    returning &= promoted.base.borrowed | (earlier_weeks < _WELL_KNOWN_WEEKS)
    factor = np.ones(len(promoted.rows))
    series = baselines.history.planned_series
    sold = (plan.main_week <= np.append(known_to, 0)[series]) & plan.counts & (plan.own_days > 0)
    # A running promotion's surprise within the lift's usual error is mostly one week's luck. An
    # in-out article has no level of its own, so all of its surprise is news.
    kinds = (under_way, plan.run, model.error), (returning, series, 0.0)
    for wanted, group, usual_error in kinds:
        if wanted.any():
            groups = group[promoted.rows[wanted]]
            rows = np.flatnonzero(sold & ~plan.excluded & np.isin(group, groups))
            rows = _latest(rows, group, plan.week)
            as_of = promoted.column[wanted][np.argsort(groups)]
            column = as_of[np.searchsorted(np.sort(groups), group[rows])]
            earlier = PromotedWeeks.as_of(baselines, rows, column)
            factor[wanted] = _surprise(model, earlier, cannibalization, group, usual_error)[groups]
    ahead = plan.main_week[promoted.rows] - known_to[promoted.series]
    return np.where(under_way, factor ** (_FADING ** (ahead - _WEEKS_IN_FULL).clip(min=0)), factor)


def _last_sales_week(baselines: Baselines) -> Ints:
    history = baselines.history
    latest = np.maximum(history.sales.present, last_where(~np.isnan(history.sold))[:, -1])
    column = np.where(history.by_shipments, history.shipments.present, latest)
    return np.asarray(history.weeks.start + column)


def _latest(rows: Ints, group: Ints, week: Ints) -> Ints:
    """Keep the last `_LATEST_WEEKS` rows of each group."""
    rows = rows[np.lexsort((week[rows], group[rows]))]
    later = np.searchsorted(group[rows], group[rows], "right") - np.arange(len(rows))
    return np.sort(rows[later <= _LATEST_WEEKS])


def _surprise(
    model: LiftModel,
    earlier: PromotedWeeks,
    cannibalization: Cannibalization,
    group: Ints,
    usual_error: float,
) -> Floats:
    """Return each group's actual / forecast, shrunk towards 1 where it may well be chance."""
    lift_factor = model.factor(model.features(earlier))
    forecast = earlier.baseline * lift_factor * cannibalization.together(earlier.rows)
    baselines = earlier.baselines
    # Orders are no news of a running promotion's sales: they count as stock.
    from_orders = baselines.history.by_shipments[earlier.series] & ~earlier.base.lacks_baseline
    actual = earlier.volume(baselines.sales, partly=True)
    known = (actual > 0) & (forecast > 0) & ~from_orders
    owner, count = group[earlier.rows][known], group.max() + 1
    sold, expected, weeks = (totals(owner, v[known], count) for v in (actual, forecast, known))
    surprise = filled(ratio(sold, expected), 1.0).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
    size = np.log(surprise) ** 2
    stands_out = ratio(size, size + usual_error**2 / weeks.clip(min=1), 0.0)
    return np.asarray(surprise ** (stands_out * weeks / (weeks + _WEEKS_FOR_HALF_CREDIBILITY)))
