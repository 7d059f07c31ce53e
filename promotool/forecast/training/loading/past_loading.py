"""Past shipments beside the promotions that they loaded for, all in consumer units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.money.economics import own_baseline
from promotool.domain.planning import complete
from promotool.domain.progress import Progress
from promotool.history import Label
from promotool.history.order_timing import OFFSETS

from ...baseline.baselines import Baselines
from ...lift.features.promoted_weeks import PromotedWeeks
from ...loading.profiles import Loading, Profile
from ...loading.weeks import LoadingWeeks

_MOST_UNEXPLAINED = 2.0
"""No order counts as more than so many usual ones too high, or one freak would make a season."""
_SERIES_AT_ONCE = 500
"""Looking up a baseline takes a dozen matrices of working memory, so it is done in parts."""


@dataclass(frozen=True)
class PastLoading:
    """What loading profiles are fitted to. Its matrices are series by weeks of history."""

    baselines: Baselines
    baseline: Floats
    extra: Floats
    """The shipments beyond the baseline."""
    rows: Ints
    """The promotion weeks, in the plan, that may have been loaded within the history."""
    added: Floats
    """What each of them really added to the sales; NaN if that is not known."""
    size: Floats
    """Each series' sales in an average week."""

    @classmethod
    def of(cls, baselines: Baselines, disturbed: Floats, progress: Progress) -> "PastLoading":
        history, demand, added = baselines.history, baselines.demand, _added(baselines)
        series = history.all_series
        parts = np.array_split(series, len(series) // _SERIES_AT_ONCE + 1)
        baseline = np.vstack(
            [baselines.consumer(part, np.asarray(history.weeks)) for part in parts]
        )
        baseline *= disturbed
        progress(0.3)
        in_out = history.in_out[:, None]
        orders = history.order_weeks.without(Label.FILL, Label.OFF_SALE)
        orders[~(baseline > 0)] = np.nan
        both = ~np.isnan(orders + history.sold) & ~history.by_shipments[:, None] & ~in_out
        lifetime = ratio(*(np.sum(v, axis=1, where=both) for v in (orders, history.sold)))
        per_unit = filled(lifetime, baselines.per_unit)
        # An in-out article had no orders before its first, although it had no rows either.
        shipped = np.where(in_out & history.shipments.covered, filled(history.shipped), orders)
        shipped[~(history.shipped > 0).any(axis=1)] = np.nan
        progress(0.8)
        size = ratio(
            np.nansum(demand.volumes.clip(min=0), axis=1), (demand.volumes > 0).sum(axis=1)
        )
        extra = ratio(shipped, per_unit[:, None]) - baseline
        return cls(baselines, baseline, extra, *added, size)

    @cached_property
    def incremental(self) -> Floats:
        """What the promotion weeks starting in each week added; wider by the offsets."""
        history = self.baselines.history
        incremental = np.zeros((len(history.items), len(history.weeks) + len(OFFSETS) - 1))
        column = history.plan.week[self.rows] - (history.weeks.start - OFFSETS[-1])
        np.add.at(incremental, (history.planned_series[self.rows], column), self.added)
        return incremental

    def shifted(self, series: Ints) -> Floats:
        """Return, as series by weeks by offsets k, the extra volume for which that week is n+k."""
        return sliding_window_view(self.incremental[series], len(OFFSETS), axis=1)[:, :, ::-1]

    def loaded(self, profiles: tuple[Profile, ...]) -> Floats:
        """Return what the loading dates and the profiles make of the incremental volumes."""
        history, loading = self.baselines.history, Loading(profiles, complete("loading"))
        entries = LoadingWeeks.of_own_skus(history, loading, self.rows)
        series = history.planned_series[self.rows[entries.nth]]
        return history.scatter(series, entries.week, entries.share * self.added[entries.nth])

    def unexplained(self, loaded: Floats) -> Floats:
        """Return the orders beyond the baseline and the loading, as a part of a usual order."""
        steady = (self.baseline > 0) & ~self.baselines.history.order_weeks.rhythm.intermittent[
            :, -1:
        ]
        usual = np.where(steady, self.baseline + loaded.clip(min=0), np.nan)
        return np.asarray(((self.extra - loaded) / usual).clip(-1, _MOST_UNEXPLAINED))


def _added(baselines: Baselines) -> tuple[Ints, Floats]:
    """Return the plan's rows that may have been loaded in the history, and what each added."""
    history, plan = baselines.history, baselines.history.plan
    column = plan.week - (history.weeks.start - OFFSETS[-1])
    width = len(history.weeks) + len(OFFSETS) - 1
    inside = (column >= 0) & (column < width)
    rows = np.flatnonzero(plan.counts & (history.planned_series >= 0) & inside)
    promoted = PromotedWeeks.of(baselines, rows)
    extra = promoted.volume(baselines.sales) - own_baseline(
        promoted.baseline, promoted.base.lacks_baseline
    )
    extra[plan.excluded[rows]] = np.nan
    return rows, extra * ratio(plan.own_days[rows], promoted.part.sum(axis=1), 0.0)
