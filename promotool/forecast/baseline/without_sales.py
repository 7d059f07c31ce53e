"""Reading promotions from shipments, for a series that has no consumer sales.

    shipments[t] = level[t] + sum over k of share(k) * incremental[t - k] + noise

The loading dates or the profile give the shares, and this solves for the incremental volumes.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, find, ratio, totals
from promotool.domain.promotions import EARLIEST_ORDER
from promotool.history import History
from promotool.history.running import moving_sum

from ..loading.profiles import Loading
from ..loading.weeks import LoadingWeeks

_LIFT_SD = 0.5
"""How far a promotion's volume may lie from a typical one's, as a part of that."""
_LEAST_LIFT = 0.2
"""A lower lift factor is more likely a missing order than a promotion that put shoppers off."""
_MOST_UNSEEN = 0.2
"""A promotion is judged once no more than this part of its loading lies in unknown weeks."""
_IN_OUT_BEFORE = 6
_IN_OUT_AFTER = 2
"""All orders of an in-out article within so many weeks of a promotion are for that promotion."""


@dataclass(frozen=True)
class PlannedLoading:
    """When the promotions of the series without consumer sales were to be ordered.

    Its matrices are those series by the weeks of history.
    """

    shape: tuple[int, int]
    series: Ints
    """The row in the matrices of each promotion week."""
    start: Ints
    """The column in which each promotion week starts. It may lie outside the history."""
    length: Floats
    """The part of seven days that each promotion week lasts."""
    entries: LoadingWeeks
    column: Ints
    """The column of each of the entries."""

    @classmethod
    def of(cls, history: History, loading: Loading, series: Ints) -> "PlannedLoading":
        plan, first = history.plan, history.weeks.start
        position = find(history.planned_series, series)
        is_due = (plan.week < history.weeks.stop + EARLIEST_ORDER) | plan.has_loading_dates
        rows = np.flatnonzero(plan.counts & (position >= 0) & is_due)
        entries = LoadingWeeks.of_own_skus(history, loading, rows)
        return cls(
            (len(series), len(history.weeks)),
            position[rows],
            plan.week[rows] - first,
            plan.own_days[rows],
            entries,
            entries.week - first,
        )

    def spread(self, shares: Floats) -> Floats:
        """Return how many promotion weeks are ordered in each week, given each entry's share."""
        nth = self.entries.nth
        return self._matrix(self.series[nth], self.column, shares * self.length[nth])

    def incremental(
        self, extra: Floats, level: Floats, noise: Floats, typical_uplift: float, in_out: Flags
    ) -> Floats:
        """Return what a whole promotion week that starts in each week added to the sales.

        `extra` is shipments less the `level`. Each week counts by its share, and the result is
        pulled towards a typical promotion as far as the orders' relative `noise` calls for. It is
        NaN while the promotion's orders are still open.
        """
        share = self.entries.share
        load, own = self.spread(share), self._matrix(self.series, self.start, self.length)
        surprise = filled(extra - typical_uplift * level * load)
        fit = ratio(self._gathered(np.ones(self.shape), share**2, outside=1.0), own)
        departure = ratio(
            self._gathered(surprise, share),
            np.maximum(self._gathered(load, share), fit * own**2),
        )
        prior_variance = (_LIFT_SD * (1 + typical_uplift)) ** 2
        departure *= prior_variance / (prior_variance + ratio(noise**2, fit * own**2, 0.0))
        if in_out.any():
            departure[in_out] = ratio(
                _around(surprise[in_out]), np.maximum(_around(load[in_out]), own[in_out])
            )
        loaded = share.clip(min=0)
        seen = ratio(
            self._gathered(~np.isnan(extra), loaded),
            self._gathered(np.ones(self.shape), loaded, outside=1.0),
        )
        found = (typical_uplift * level + departure).clip((_LEAST_LIFT - 1) * level)
        return np.where(seen >= 1 - _MOST_UNSEEN, found, np.nan)

    def _gathered(self, values: Floats | Flags, kernel: Floats, outside: float = 0.0) -> Floats:
        """Sum each promotion week's loading weeks, weighed by `kernel`, into its starting week."""
        nth, width = self.entries.nth, self.shape[1]
        found = values[self.series[nth], self.column.clip(0, width - 1)]
        found = np.where((self.column >= 0) & (self.column < width), found, outside)
        sums = totals(nth, kernel * found, len(self.series))
        return self._matrix(self.series, self.start, sums * self.length)

    def _matrix(self, series: Ints, column: Ints, values: Floats) -> Floats:
        count, width = self.shape
        inside = (column >= 0) & (column < width)
        cells = (series * width + column)[inside]
        return totals(cells, values[inside], count * width).reshape(self.shape)


def _around(values: Floats) -> Floats:
    """Sum the weeks in which an in-out article is ordered, for a promotion in each week."""
    padded = np.pad(values, ((0, 0), (0, _IN_OUT_AFTER)))
    return moving_sum(padded, _IN_OUT_BEFORE + _IN_OUT_AFTER + 1)[:, _IN_OUT_AFTER:]
