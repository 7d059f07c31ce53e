"""The weeks in which each promotion week is ordered: on its agreed dates, or else by a profile."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    SparseTable,
    numbered,
    positions,
    ratio,
    totals,
    unroll,
    week_keys,
)
from promotool.history import History
from promotool.history.plans.promotion_weeks import PromotionWeeks

from .profiles import Loading, Profile

_USUAL_DATES = 0.5
"""Loading dates are the usual ones when this part of the retailer's profile lies between them."""


@dataclass(frozen=True)
class LoadingWeeks:
    """An entry for each promotion week and each calendar week in which a part of it is ordered."""

    nth: Ints
    """The promotion week's position among those that were asked for."""
    week: Ints
    share: Floats
    """The part of its incremental volume. The shares of one promotion week sum to 1."""

    @classmethod
    def of(
        cls, plan: PromotionWeeks, rows: Ints, profiles: list[Profile], profile: Ints, dated: Flags
    ) -> "LoadingWeeks":
        """Each row has the number of its `profile`, which applies unless the row is `dated`."""
        usual = cls._by_profile(plan.week[rows], profiles, profile)
        if not dated.any():
            return usual
        even = cls(*plan.agreed_loading(rows[dated]))
        nth = np.flatnonzero(dated)[even.nth]
        habit = SparseTable.of(week_keys(usual.nth, usual.week), usual.share.clip(min=0))
        shaped = habit.at(week_keys(nth, even.week)) * (even.share > 0)
        within = totals(nth, shaped, len(rows))[nth]
        evenness = np.array([p.evenness for p in profiles])[profile[nth]]
        # Dates that miss most of the usual weeks show that this promotion is loaded otherwise.
        pull = (1 - evenness) * (within / _USUAL_DATES).clip(max=1)
        share = even.share + pull * (ratio(shaped, within, 0.0) - even.share)
        kept = ~dated[usual.nth]
        return cls(
            np.append(nth, usual.nth[kept]),
            np.append(even.week, usual.week[kept]),
            np.append(share, usual.share[kept]),
        )

    @classmethod
    def of_own_skus(cls, history: History, loading: Loading, rows: Ints) -> "LoadingWeeks":
        """Return the loading of these rows' own SKUs, as if none were an in-out article."""
        series, plan = history.planned_series[rows], history.plan
        found = profiles_of(history, loading, series, np.zeros(len(rows), bool))
        return cls.of(plan, rows, *found, plan.has_loading_dates[rows])

    @classmethod
    def _by_profile(cls, week: Ints, profiles: list[Profile], profile: Ints) -> "LoadingWeeks":
        sizes = np.array([len(p.shares) for p in profiles], np.int64)
        firsts = np.array([p.first for p in profiles], np.int64)
        shares = np.concatenate([[], *(p.shares for p in profiles)])
        nth, later = unroll(sizes[profile])
        share = shares[(np.cumsum(sizes) - sizes)[profile[nth]] + later]
        return cls(nth, week[nth] + firsts[profile[nth]] + later, share)


def profiles_of(
    history: History, loading: Loading, series: Ints, in_out: Flags
) -> tuple[list[Profile], Ints]:
    """Return the profiles that apply to these series, and the number of each one's profile."""
    distinct, position = np.unique(series * 2 + in_out, return_inverse=True)
    labels = (history.label(name)[distinct // 2].tolist() for name in ("retailer", "loading_group"))
    scopes = list(zip(*labels, (distinct % 2 == 1).tolist(), strict=True))
    known = numbered(scopes)
    return [loading.profile(*scope) for scope in known], positions(scopes, known)[position]
