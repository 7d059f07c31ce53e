"""Past shipments beside the promotions that they loaded for, all in consumer units."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.economics import own_baseline
from promotool.domain.planning import complete
from promotool.domain.progress import Progress

from ..arrays import Flags, Floats, Ints, filled, ratio
from ..baseline.baselines import Baselines
from ..baseline.levels import OWN_BASELINE_WEEKS, on_the_shelf
from ..features.promoted_weeks import PromotedWeeks
from ..shipments.loading import Loading, Profile

OFFSETS = np.arange(-6, 5)
"""The widest window that a fitted profile can have."""


@dataclass(frozen=True)
class PastLoading:
    """Matrices are series by weeks of history."""

    baselines: Baselines
    baseline: Floats
    extra: Floats
    """Shipments beyond the baseline."""
    incremental: Floats
    """What the promotion weeks starting in each week really added; wider by the offsets."""
    size: Floats
    """Each series' sales in an average week."""
    in_out: Flags

    @classmethod
    def of(cls, baselines: Baselines, cannibalized: Floats, progress: Progress) -> "PastLoading":
        history, levels = baselines.history, baselines.levels
        series = np.arange(len(history.items))[:, None]
        baseline = baselines.consumer(series, np.asarray(history.weeks)) * cannibalized
        progress(0.3)
        in_out = levels.normal_weeks[:, -1] < OWN_BASELINE_WEEKS
        both = ~np.isnan(history.shipped + history.sold)
        ordered, bought = (np.sum(v, axis=1, where=both) for v in (history.shipped, history.sold))
        per_unit = filled(np.where(in_out, levels.shipment_ratio[:, -1], ratio(ordered, bought)), 1)
        # Between its promotions an in-out article has no rows, and there that does mean no orders.
        between = np.where(
            np.cumsum(history.shipped > 0, axis=1) > 0, filled(history.shipped), np.nan
        )
        progress(0.5)
        listed = np.where(baseline > 0, on_the_shelf(history.shipped), np.nan)
        shipped = ratio(np.where(in_out[:, None], between, listed), per_unit[:, None])
        progress(0.8)
        size = ratio(np.nansum(levels.demand, axis=1), (levels.demand > 0).sum(axis=1))
        return cls(baselines, baseline, shipped - baseline, _incremental(baselines), size, in_out)

    def shifted(self, series: Ints) -> Floats:
        """Series by weeks by offsets k: the incremental volume for which that week is n+k."""
        return sliding_window_view(self.incremental[series], len(OFFSETS), axis=1)[:, :, ::-1]

    def unexplained(self, profiles: tuple[Profile, ...]) -> Floats:
        """What was ordered beyond the baseline and the loading, as a part of a usual order."""
        history = self.baselines.history
        loading = Loading(profiles, complete("loading"))
        scopes = zip(history.label("retailer"), history.label("loading_group"), strict=True)
        shares = np.zeros((len(history.items), len(OFFSETS)))
        for row, scope in zip(shares, scopes, strict=True):
            profile = loading.profile(*scope, in_out=False)
            row[profile.first - OFFSETS[0] :][: len(profile.shares)] = profile.shares
        loaded = np.einsum("swk,sk->sw", self.shifted(np.arange(len(shares))), shares)
        usual = np.where(self.baseline > 0, self.baseline + loaded.clip(min=0), np.nan)
        return np.asarray(((self.extra - loaded) / usual).clip(-1, 2))


def _incremental(baselines: Baselines) -> Floats:
    history, plan = baselines.history, baselines.history.plan
    column = plan.week - (history.weeks.start - OFFSETS[-1])
    width = len(history.weeks) + len(OFFSETS) - 1
    inside = (column >= 0) & (column < width)
    rows = np.flatnonzero(plan.counts & (history.planned_series >= 0) & inside)
    promoted = PromotedWeeks.of(baselines, rows)
    extra = promoted.volume(baselines.levels.demand) - own_baseline(
        promoted.baseline, promoted.base.in_out
    )
    extra[plan.excluded[rows]] = np.nan
    incremental = np.zeros((len(history.items), width))
    incremental[promoted.series, column[rows]] = extra  # overlapping lines saw the same sales
    return incremental
