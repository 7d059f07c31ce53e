"""How evenly each retailer orders between the loading dates that were agreed with it."""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, ratio
from promotool.domain.planning import complete
from promotool.history import History
from promotool.history.running import mean_around

from ...loading.profiles import Loading, Profile
from ...loading.weeks import LoadingWeeks

_CANDIDATES = (1.0, 0.75, 0.5, 0.25, 0.0)
"""The values of `Profile.evenness` that are tried. The first wins a tie."""
_LEVEL_MEMORY = 0.95
"""The weight that is left each week further off, in a level that spans several promotions."""
_FEWEST_WEEKS = 10
"""With fewer past promotion weeks that had agreed dates, a shape in them may well be chance."""


def with_evenness(history: History, profiles: tuple[Profile, ...]) -> tuple[Profile, ...]:
    """Give each profile the evenness whose loading correlates best with its retailer's orders."""
    plan = history.plan
    rows = history.counted_rows
    if not plan.has_loading_dates[rows].any():
        return profiles

    def loading_at(evenness: float) -> Floats:
        tried = tuple(replace(profile, evenness=evenness) for profile in profiles)
        entries = LoadingWeeks.of_own_skus(history, Loading(tried, complete("loading")), rows)
        row = rows[entries.nth]
        weeks = entries.share * plan.own_days[row]
        return history.scatter(history.planned_series[row], entries.week, weeks)[series]

    dated = rows[plan.has_loading_dates[rows] & (plan.week[rows] < history.weeks.stop)]
    series, count = np.unique(history.planned_series[dated], return_counts=True)
    orders = ratio(history.shipped[series], mean_around(history.shipped[series], _LEVEL_MEMORY))
    loads = [loading_at(evenness) for evenness in _CANDIDATES]
    retailers = history.label("retailer")[series]

    def best(retailer: str) -> float:
        here = retailers == retailer
        if count[here].sum() < _FEWEST_WEEKS:
            here = np.ones(len(series), bool)
        cells = here[:, None] & ~np.isnan(orders)
        if count[here].sum() < _FEWEST_WEEKS or not cells.any():
            return _CANDIDATES[0]
        x = np.array([load[cells] - load[cells].mean() for load in loads])
        fit = ratio(x @ orders[cells], np.sqrt((x**2).sum(axis=1)), 0.0)
        return _CANDIDATES[int(fit.round(6).argmax())]

    return tuple(replace(profile, evenness=best(profile.retailer)) for profile in profiles)
