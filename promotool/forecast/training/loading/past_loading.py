"""Past shipments beside the promotions that they loaded for, all in consumer units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio
from promotool.domain.economics import own_baseline
from promotool.domain.planning import complete
from promotool.domain.progress import Progress

from ...baseline.baselines import Baselines
from ...baseline.launches import LAUNCH_WEEKS, OWN_BASELINE_WEEKS, launch_column
from ...lift.features.promoted_weeks import PromotedWeeks
from ...loading.profiles import OFFSETS, Loading, Profile
from ...loading.weeks import LoadingWeeks

_SERIES_AT_ONCE = 500
"""Looking up a baseline takes a dozen matrices of working memory, so it is done in parts."""


@dataclass(frozen=True)
class PastLoading:
    """Matrices are series by weeks of history."""

    baselines: Baselines
    baseline: Floats
    extra: Floats
    """Shipments beyond the baseline."""
    rows: Ints
    """The promotion weeks, in the plan, that may have been loaded within the history."""
    added: Floats
    """What each of them really added to the sales; NaN if that is not known."""
    size: Floats
    """Each series' sales in an average week."""
    in_out: Flags

    @classmethod
    def of(cls, baselines: Baselines, disturbed: Floats, progress: Progress) -> "PastLoading":
        history, demand, added = baselines.history, baselines.demand, _added(baselines)
        series, column = np.arange(len(history.items))[:, None], np.arange(len(history.weeks))
        parts = np.array_split(series, len(series) // _SERIES_AT_ONCE + 1)
        baseline = np.vstack(
            [baselines.consumer(part, np.asarray(history.weeks)) for part in parts]
        )
        baseline *= disturbed
        progress(0.3)
        in_out = demand.normal_weeks[:, -1] < OWN_BASELINE_WEEKS
        ordered = history.shipped > 0
        launch = launch_column(ordered, history.shipments.covered)[:, None]
        filling = (launch >= 0) & (column < launch + LAUNCH_WEEKS // 2)
        listed = (baseline > 0) & demand.order_rhythm.listed(ordered) & ~filling
        both = listed & ~np.isnan(history.shipped + history.sold) & ~demand.by_shipments[:, None]
        lifetime = ratio(*(np.sum(v, axis=1, where=both) for v in (history.shipped, history.sold)))
        per_unit = np.where(in_out, baselines.per_unit, filled(lifetime, baselines.per_unit))
        progress(0.5)
        before_first = np.where(history.shipments.covered, filled(history.shipped), np.nan)
        shipped = np.where(in_out[:, None], before_first, np.where(listed, history.shipped, np.nan))
        shipped[~ordered.any(axis=1)] = np.nan
        progress(0.8)
        size = ratio(
            np.nansum(demand.volumes.clip(min=0), axis=1), (demand.volumes > 0).sum(axis=1)
        )
        extra = ratio(shipped, per_unit[:, None]) - baseline
        return cls(baselines, baseline, extra, *added, size, in_out)

    @cached_property
    def incremental(self) -> Floats:
        """What the promotion weeks starting in each week added; wider by the offsets."""
        history = self.baselines.history
        incremental = np.zeros((len(history.items), len(history.weeks) + len(OFFSETS) - 1))
        column = history.plan.week[self.rows] - (history.weeks.start - OFFSETS[-1])
        np.add.at(incremental, (history.planned_series[self.rows], column), self.added)
        return incremental

    def shifted(self, series: Ints) -> Floats:
        """Series by weeks by offsets k: the incremental volume for which that week is n+k."""
        return sliding_window_view(self.incremental[series], len(OFFSETS), axis=1)[:, :, ::-1]

    def loaded(self, profiles: tuple[Profile, ...]) -> Floats:
        """Return what the loading dates and the profiles make of the incremental volumes."""
        history, loading = self.baselines.history, Loading(profiles, complete("loading"))
        entries = LoadingWeeks.of_own_skus(history, loading, self.rows)
        series = history.planned_series[self.rows[entries.nth]]
        return history.scatter(series, entries.week, entries.share * self.added[entries.nth])

    def unexplained(self, loaded: Floats) -> Floats:
        """What was ordered beyond the baseline and the loading, as a part of a usual order."""
        steady = (self.baseline > 0) & ~self.baselines.demand.order_rhythm.intermittent[:, -1:]
        usual = np.where(steady, self.baseline + loaded.clip(min=0), np.nan)
        return np.asarray(((self.extra - loaded) / usual).clip(-1, 2))


def _added(baselines: Baselines) -> tuple[Ints, Floats]:
    history, plan = baselines.history, baselines.history.plan
    column = plan.week - (history.weeks.start - OFFSETS[-1])
    width = len(history.weeks) + len(OFFSETS) - 1
    inside = (column >= 0) & (column < width)
    rows = np.flatnonzero(plan.counts & (history.planned_series >= 0) & inside)
    promoted = PromotedWeeks.of(baselines, rows)
    extra = promoted.volume(baselines.sales) - own_baseline(promoted.baseline, promoted.base.in_out)
    extra[plan.excluded[rows]] = np.nan
    return rows, extra * ratio(plan.own_days[rows], promoted.part.sum(axis=1), 0.0)
