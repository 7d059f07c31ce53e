"""Fitting loading profiles: shipments - baseline = sum over k of share(k) x incremental volume."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...domain.planning import EVERY
from ...domain.progress import Progress
from ..baseline import Baselines
from ..levels import on_the_shelf
from ..loading import IN_OUT, Profile
from ..lookup import Floats, Ints, filled, numbered, positions, ratio
from ..promoted import Promoted

OFFSETS = np.arange(-6, 5)
FEWEST_CASES = 5
THESIS_SMALLEST_SHARE = 0.10
_DOUBT = 0.1
"""How far a share is expected to lie from the same share of the next wider profile."""
_DOUBT_OF_THE_WHOLE = 0.5
_SERIES_AT_ONCE = 500


@dataclass(frozen=True)
class Evidence:
    """Sums of products of the shifted incremental volumes and, last, the extra shipments."""

    products: Floats
    weeks: int
    cases: int

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(
            self.products + other.products, self.weeks + other.weeks, self.cases + other.cases
        )

    def shares(self, wider: Floats, doubt: float, used: slice = slice(None)) -> Floats:
        """The least-squares shares that sum to 1, pulled towards a wider profile's."""
        xx, xy = self.products[:-1, :-1][used, used], self.products[:-1, -1][used]
        free = np.linalg.lstsq(xx, xy)[0]
        noise = max(self.products[-1, -1] - free @ xy, 1e-6 * self.products[-1, -1], 1e-9)
        pull = noise / max(self.weeks - len(xy), 1) / doubt**2
        targets = np.column_stack([xy + pull * wider[used], np.ones(len(xy))])
        best, correction = np.linalg.solve(xx + pull * np.eye(len(xy)), targets).T
        return np.asarray(best + correction * (1 - best.sum()) / correction.sum())

    def trimmed(self, wider: Floats, doubt: float, smallest: float) -> tuple[int, Floats]:
        """Chapter 6: while an outer week's share is small, drop that week and fit again."""
        first, stop = 0, len(OFFSETS)
        while True:
            shares = self.shares(wider, doubt, slice(first, stop))
            if abs(shares[0]) < smallest and len(shares) > 1:
                first += 1
            elif abs(shares[-1]) < smallest and len(shares) > 1:
                stop -= 1
            else:
                return int(OFFSETS[first]), shares


def fit_profiles(
    baselines: Baselines, cannibalized: Floats, smallest: float, progress: Progress
) -> tuple[Profile, ...]:
    """For all retailers, each retailer, and each of its loading groups; none without shipments."""
    evidence: dict[tuple[str, str], Evidence] = {}
    for (retailer, group), part in _evidence(baselines, cannibalized, progress).items():
        for scope in dict.fromkeys([(EVERY, EVERY), (retailer, EVERY), (retailer, group)]):
            evidence[scope] = evidence[scope] + part if scope in evidence else part
    shares: dict[tuple[str, str], Floats] = {}
    profiles = []
    for (retailer, group), part in sorted(evidence.items()):
        if part.cases >= FEWEST_CASES:
            wider_scope = (retailer, EVERY) if group else (EVERY, EVERY)
            wider = shares.get(wider_scope, (OFFSETS == 0).astype(float))
            doubt = _DOUBT if retailer else _DOUBT_OF_THE_WHOLE
            shares[retailer, group] = part.shares(wider, doubt)
            first, kept = part.trimmed(wider, doubt, smallest)
            profiles.append(Profile(retailer, group, first, kept, "fitted", part.cases))
    return tuple(profiles)


def _evidence(
    baselines: Baselines, cannibalized: Floats, progress: Progress
) -> dict[tuple[str, str], Evidence]:
    market = baselines.market
    shipping = np.flatnonzero((market.shipped > 0).any(axis=1))
    if not len(shipping):
        return {}
    incremental, in_out = _incremental(baselines)
    groups = market.label("loading_group")
    groups = np.where((groups == "") & in_out, IN_OUT, groups)
    scopes = list(zip(market.label("retailer")[shipping], groups[shipping], strict=True))
    known = numbered(scopes)
    scope_of = positions(scopes, known)
    evidence: dict[tuple[str, str], Evidence] = {}
    for scope, number in known.items():
        members = shipping[scope_of == number]
        for start in range(0, len(members), _SERIES_AT_ONCE):
            progress(number / len(known))
            series = members[start : start + _SERIES_AT_ONCE]
            part = _evidence_of(baselines, series, incremental[series], cannibalized[series])
            evidence[scope] = evidence[scope] + part if scope in evidence else part
    return evidence


def _incremental(baselines: Baselines) -> tuple[Floats, Floats]:
    """Series by weeks around the history: what the promotion weeks starting there really added."""
    market, plan = baselines.market, baselines.market.plan
    column = plan.week - (market.history.start - OFFSETS[-1])
    width = len(market.history) + len(OFFSETS) - 1
    rows = np.flatnonzero(
        plan.counts & (market.planned_series >= 0) & (column >= 0) & (column < width)
    )
    promoted = Promoted.of(baselines, rows)
    extra = promoted.volume(baselines.levels.demand) - promoted.baseline * ~promoted.footing.in_out
    extra[plan.lines.table["excluded"].to_numpy(bool)[plan.line[rows]]] = np.nan
    incremental = np.zeros((len(market.items), width))
    incremental[promoted.series, column[rows]] = extra  # overlapping lines saw the same sales
    in_out = np.zeros(len(market.items), bool)
    in_out[promoted.series] = promoted.footing.in_out
    return incremental, in_out


def _evidence_of(
    baselines: Baselines, series: Ints, incremental: Floats, cannibalized: Floats
) -> Evidence:
    market = baselines.market
    sold = baselines.levels.demand[series]
    shipped = market.shipped[series]
    baseline = baselines.consumer(series[:, None], np.asarray(market.history)) * cannibalized
    both = ~np.isnan(shipped) & ~np.isnan(market.sold[series])
    per_unit = ratio(
        (filled(shipped) * both).sum(axis=1), (filled(market.sold[series]) * both).sum(axis=1), 1.0
    )
    shipped = np.where(baseline > 0, on_the_shelf(shipped), shipped)
    # Each series counts in its own typical week's units, so that no large one decides alone.
    size = ratio(filled(sold).sum(axis=1), (sold > 0).sum(axis=1))[:, None]
    x = sliding_window_view(ratio(incremental, size), len(OFFSETS), axis=1)[:, :, ::-1]
    y = ratio(ratio(shipped, per_unit[:, None]) - baseline, size)
    table = np.concatenate([x, y[:, :, None]], axis=2).reshape(-1, len(OFFSETS) + 1)
    table = table[~np.isnan(table).any(axis=1) & table[:, :-1].any(axis=1)]
    return Evidence(table.T @ table, len(table), int(np.count_nonzero(table[:, -OFFSETS[0]])))
