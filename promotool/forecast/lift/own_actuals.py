"""What a line's own actuals add to the lift model: its first weeks, or an in-out's last visit."""

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, ratio, totals
from promotool.history.running import last_where

from ..baseline.baselines import Baselines
from .cannibalization import Cannibalization
from .features.promoted_weeks import PromotedWeeks
from .lift_model import LiftModel

_WEEKS_FOR_HALF_CREDIBILITY = 0.25
_LATEST_WEEKS = 6
_MOST_CHANGE = 10.0
_WEEKS_THAT_THE_MODEL_LEARNS = 20
"""Of an article with so many promotion weeks, the lift model knows more than its last visit."""
_WEEKS_IN_FULL, _FADING = 3, 0.7
"""What a long promotion sold lately says less and less of weeks further off."""


def factors(model: LiftModel, promoted: PromotedWeeks, cannibalization: Cannibalization) -> Floats:
    """For each promotion week still to be sold: actual / forecast in the weeks that tell of it."""
    baselines, plan = promoted.baselines, promoted.baselines.history.plan
    known_to = _last_sales_week(baselines)
    to_come = plan.main_week[promoted.rows] > known_to[promoted.series]
    start = plan.main_week[promoted.rows] - plan.nth[promoted.rows]
    under_way = to_come & (start <= known_to[promoted.series])
    returning = to_come & ~under_way & promoted.base.lacks_baseline & model.learns_from_last_visit
    earlier_weeks = baselines.read(baselines.earlier.weeks, promoted.series, promoted.column)
    returning &= promoted.base.borrowed | (earlier_weeks < _WEEKS_THAT_THE_MODEL_LEARNS)
    factor = np.ones(len(promoted.rows))
    sold = (
        plan.main_week <= np.append(known_to, 0)[baselines.history.planned_series]
    ) & plan.counts
    sold &= plan.own_days > 0
    # A running promotion's surprise within the lift's usual error is mostly one week's luck. An
    # in-out article has no level of its own, so all of its surprise is news.
    kinds = (under_way, plan.run, model.error), (returning, baselines.history.planned_series, 0.0)
    for wanted, group, luck in kinds:
        if wanted.any():
            groups = group[promoted.rows[wanted]]
            rows = _latest(
                np.flatnonzero(sold & ~plan.excluded & np.isin(group, groups)), group, plan.week
            )
            as_of = promoted.column[wanted][np.argsort(groups)]
            column = as_of[np.searchsorted(np.sort(groups), group[rows])]
            earlier = PromotedWeeks.as_of(baselines, rows, column)
            factor[wanted] = _surprise(model, earlier, cannibalization, group, luck)[groups]
    ahead = plan.main_week[promoted.rows] - known_to[promoted.series]
    return np.where(under_way, factor ** (_FADING ** (ahead - _WEEKS_IN_FULL).clip(min=0)), factor)


def _last_sales_week(baselines: Baselines) -> Ints:
    history = baselines.history
    latest = np.maximum(history.sales.present, last_where(~np.isnan(history.sold))[:, -1])
    by_shipments = np.where(baselines.history.by_shipments, history.shipments.present, latest)
    return np.asarray(history.weeks.start + by_shipments)


def _latest(rows: Ints, group: Ints, week: Ints) -> Ints:
    rows = rows[np.lexsort((week[rows], group[rows]))]
    later = np.searchsorted(group[rows], group[rows], "right") - np.arange(len(rows))
    return np.sort(rows[later <= _LATEST_WEEKS])


def _surprise(
    model: LiftModel,
    earlier: PromotedWeeks,
    cannibalization: Cannibalization,
    group: Ints,
    luck: float,
) -> Floats:
    """By group."""
    lift_factor = model.factor(model.features(earlier))
    forecast = earlier.baseline * lift_factor * cannibalization.together(earlier.rows)
    baselines = earlier.baselines
    # Orders are no news of a running promotion's sales: they count as stock.
    blind = baselines.history.by_shipments[earlier.series] & ~earlier.base.lacks_baseline
    actual = earlier.volume(baselines.sales, partly=True)
    known, owner, count = (
        (actual > 0) & (forecast > 0) & ~blind,
        group[earlier.rows],
        group.max() + 1,
    )
    sold, expected, weeks = (
        totals(owner[known], v[known], count) for v in (actual, forecast, known)
    )
    surprise = filled(ratio(sold, expected), 1.0).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
    size = np.log(surprise) ** 2
    stands_out = ratio(size, size + luck**2 / weeks.clip(min=1), 0.0)
    return np.asarray(surprise ** (stands_out * weeks / (weeks + _WEEKS_FOR_HALF_CREDIBILITY)))
