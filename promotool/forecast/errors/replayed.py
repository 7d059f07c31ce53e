"""The forecasts that training made of weeks it had not seen, and the naive one to set beside them.

They stand in for a planner's exports until the file has some to judge.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints, Texts, filled, ratio
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import QUARTER
from promotool.history.running import moving_sum

WEEKS_AHEAD = (1, 4, QUARTER)
"""Accuracy is reported at these distances: for dispatch, for production and for purchasing."""
_MOST_SERIES = 600
"""Of a larger file, an even sample of so many series is replayed: more would tell little more."""


@stored("replayed_forecasts")
@dataclass(frozen=True, eq=False)
class ReplayedForecasts:
    retailer: Texts
    sku: Texts
    mondays: Ints
    """The first week of each forecast, which is one week ahead."""
    ahead: Ints
    shipments: Floats
    """Mondays by series by `ahead`, in single precision, with NaN where a week is not scored."""


def even_sample(series: Ints) -> Ints:
    """Return as many of these series as are replayed."""
    count = min(len(series), _MOST_SERIES)
    return series[np.arange(count) * len(series) // max(count, 1)]


def half_year_mean(volumes: Floats) -> Floats:
    """Return the naive forecast after each week: the mean of the known ones of the last 26."""
    sums, counts = (moving_sum(v, 2 * QUARTER) for v in (filled(volumes), ~np.isnan(volumes)))
    return ratio(sums, counts, 0.0).clip(min=0)
