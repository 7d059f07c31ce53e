"""How evenly each retailer orders between the loading dates that were agreed with it."""

from dataclasses import replace

import numpy as np

from promotool.domain.planning import EVERY, complete

from ..arrays import Flags, Floats, ratio
from ..baseline.smoothing import mean_around
from ..inputs.history import History
from ..shipments.loading import Loading, Profile
from ..shipments.loading_weeks import LoadingWeeks

_CANDIDATES = (1.0, 0.75, 0.5, 0.25, 0.0)
"""The values of `Profile.evenness` that are tried. The first wins a tie."""
_LEVEL_MEMORY = 0.95
"""The weight that is left each week further off, in a level that spans several promotions."""
_FEWEST_WEEKS = 30
"""With fewer known weeks of agreed loading than this, a shape in them may well be chance."""


def with_evenness(history: History, profiles: tuple[Profile, ...]) -> tuple[Profile, ...]:
    """Give each profile the evenness whose loading correlates best with its retailer's orders."""
    plan = history.plan
    rows = np.flatnonzero(plan.counts & (history.planned_series >= 0))
    if not plan.has_loading_dates[rows].any():
        return profiles

    def loading_at(evenness: float, wanted: Flags) -> Floats:
        tried = tuple(replace(profile, evenness=evenness) for profile in profiles)
        entries = LoadingWeeks.of_own_skus(
            history, Loading(tried, complete("loading")), rows[wanted]
        )
        row = rows[wanted][entries.nth]
        weeks = entries.share * plan.own_days[row]
        return history.scatter(history.planned_series[row], entries.week, weeks)

    orders = ratio(history.shipped, mean_around(history.shipped, _LEVEL_MEMORY))
    series, week = np.nonzero((loading_at(1.0, plan.has_loading_dates[rows]) > 0) & (orders >= 0))
    everything = np.ones(len(rows), bool)
    loads = np.array([loading_at(evenness, everything)[series, week] for evenness in _CANDIDATES])
    orders, retailers = orders[series, week], history.label("retailer")[series]

    def best(retailer: str) -> float:
        here = retailers == retailer
        if retailer == EVERY or here.sum() < _FEWEST_WEEKS:
            here = np.ones(len(orders), bool)
        if here.sum() < _FEWEST_WEEKS:
            return _CANDIDATES[0]
        x = loads[:, here] - loads[:, here].mean(axis=1, keepdims=True)
        fit = ratio(x @ orders[here], np.sqrt((x**2).sum(axis=1)).round(9), 0.0)
        return _CANDIDATES[int(fit.round(9).argmax())]

    return tuple(replace(profile, evenness=best(profile.retailer)) for profile in profiles)
