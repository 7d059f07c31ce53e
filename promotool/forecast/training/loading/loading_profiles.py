"""Fitting loading profiles: shipments - baseline = sum over k of share(k) x incremental volume."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats
from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.history import History
from promotool.history.order_timing import FEWEST_PROMOTIONS, OFFSETS, OrderTiming

from ...loading.profiles import IN_OUT, Profile
from .past_loading import PastLoading

_ENOUGH_FOR_A_RETAILER = 20
"""With so many promotion weeks, a retailer gets a first profile of its own."""
_PRIOR_SD = 0.1
"""How far a share is expected to lie from the same share of the next wider profile."""
_PRIOR_SD_OF_ALL_RETAILERS = 0.5
"""The widest profile starts from everything in week n, and may lie this far from that."""
_SERIES_AT_ONCE = 500
"""The sums are taken over so many series at a time, which bounds their memory."""


@dataclass(frozen=True)
class NormalEquations:
    """Sums of products of the shifted incremental volumes and, last, the extra shipments."""

    products: Floats
    weeks: int
    cases: int

    def __add__(self, other: "NormalEquations") -> "NormalEquations":
        return NormalEquations(
            self.products + other.products, self.weeks + other.weeks, self.cases + other.cases
        )

    def shares(self, wider: Floats, prior_sd: float, used: slice = slice(None)) -> Floats:
        """Return the least-squares shares that sum to 1, pulled towards a wider profile's."""
        xx, xy = self.products[:-1, :-1][used, used], self.products[:-1, -1][used]
        free = np.linalg.lstsq(xx, xy)[0]
        noise = max(self.products[-1, -1] - free @ xy, 1e-6 * self.products[-1, -1], 1e-9)
        pull = noise / max(self.weeks - len(xy), 1) / prior_sd**2
        targets = np.column_stack([xy + pull * wider[used], np.ones(len(xy))])
        best, correction = np.linalg.solve(xx + pull * np.eye(len(xy)), targets).T
        return np.asarray(best + correction * (1 - best.sum()) / correction.sum())

    def trimmed(self, wider: Floats, prior_sd: float, smallest: float) -> tuple[int, Floats]:
        """While an outer week's share is small, drop it and fit again (Kock 2012, chapter 6).

        Returns the offset of the first week that is left, and the shares.
        """
        first, stop = 0, len(OFFSETS)
        while True:
            shares = self.shares(wider, prior_sd, slice(first, stop))
            head, tail = np.abs(shares[[0, -1]])
            if min(head, tail) >= smallest or len(shares) == 1:
                return int(OFFSETS[first]), shares
            first, stop = (first + 1, stop) if head < tail else (first, stop - 1)


def first_profiles(history: History) -> tuple[tuple[Profile, ...], float] | None:
    """Return profiles and the typical uplift for the series without sales, before lift is known."""
    series, retailer = np.flatnonzero(history.by_shipments), history.label("retailer")
    if not (pooled := OrderTiming.of(history, series)):
        return None
    timings = {EVERY: pooled}
    for name in sorted(set(retailer[series].tolist())):
        own = OrderTiming.of(history, series[retailer[series] == name])
        if own and own.promotions >= _ENOUGH_FOR_A_RETAILER:
            timings[name] = own
    profiles = (
        Profile(name, EVERY, timing.first, timing.shares, "fitted", timing.promotions)
        for name, timing in timings.items()
    )
    return tuple(profiles), pooled.uplift


def fit_profiles(past: PastLoading, progress: Progress) -> tuple[Profile, ...]:
    """Fit a profile for all retailers, for each one, and for each of its loading groups."""
    equations: dict[tuple[str, str], NormalEquations] = {}
    for retailer, group, part in _normal_equations(past, progress):
        for scope in dict.fromkeys([(EVERY, EVERY), (retailer, EVERY), (retailer, group)]):
            equations[scope] = equations[scope] + part if scope in equations else part
    shares: dict[tuple[str, str], Floats] = {}
    profiles = []
    for (retailer, group), part in sorted(equations.items()):
        if part.cases >= FEWEST_PROMOTIONS:
            wider_scope = (retailer, EVERY) if group else (EVERY, EVERY)
            wider = shares.get(wider_scope, (OFFSETS == 0).astype(float))
            prior_sd = _PRIOR_SD if retailer else _PRIOR_SD_OF_ALL_RETAILERS
            shares[retailer, group] = part.shares(wider, prior_sd)
            first, kept = part.trimmed(wider, prior_sd, past.baselines.method.SMALLEST_SHARE)
            profiles.append(Profile(retailer, group, first, kept, "fitted", part.cases))
    return tuple(profiles)


def _normal_equations(
    past: PastLoading, progress: Progress
) -> Iterator[tuple[str, str, NormalEquations]]:
    history = past.baselines.history
    groups = history.label("loading_group")
    groups = np.where((groups == "") & history.in_out, IN_OUT, groups)
    scopes = pd.Series(groups).groupby([history.label("retailer"), groups]).indices
    # Large series matter more, but none should decide alone.
    scale = np.sqrt(past.size)
    for done, ((retailer, group), members) in enumerate(scopes.items()):
        for start in range(0, len(members), _SERIES_AT_ONCE):
            progress(done / len(scopes))
            series = members[start : start + _SERIES_AT_ONCE]
            table = np.concatenate([past.shifted(series), past.extra[series, :, None]], axis=2)
            table = (table / scale[series, None, None]).reshape(-1, len(OFFSETS) + 1)
            table = table[~np.isnan(table).any(axis=1) & table[:, :-1].any(axis=1)]
            cases = int(np.count_nonzero(table[:, -OFFSETS[0]]))
            yield retailer, group, NormalEquations(table.T @ table, len(table), cases)
