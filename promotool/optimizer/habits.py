"""How SKUs have been promoted at a retailer: with which others, for how long, and how deep."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import exp
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import filled, ratio
from promotool.domain.offers.drivers import is_in_leaflet
from promotool.domain.weeks import QUARTER, first_days, weeks_of_days
from promotool.history import History

from .request import Support

Run = dict[str, Any]
"""A line that has run: its row of `PlanningData.lines`, and its week, days, depth and support."""
Item = TypeVar("Item", bound=Hashable)

_MOST_DEPTHS = 7
"""A group is tried at up to so many depths, which keeps the program small."""
_MOST_SUPPORTS = 3
"""A group is tried with so many of its most usual kinds of support."""
_DEPTH_STEPS = (5, 10, 20)
"""A group with more depths is tried at multiples of the first of these points that fits."""
_WEEKS_THAT_MAKE_A_HABIT = 3
"""SKUs under different promotion ids must share so many weeks, since fewer may be chance."""
_POINTS_OF_SAME_DEPTH = 2.5
"""Depths within so many points are about the same: half the usual step between two offers."""
_POINTS_OF_LIKE_DEPTH = 10
"""An earlier promotion counts as evidence e times less for so many points of difference."""
_WORTH_OF_OTHER_SUPPORT = 0.5
"""An earlier promotion with other support counts as this part of one."""


def earlier_runs(history: History, day: int) -> dict[str, list[Run]]:
    """Return each SKU's Final lines that began before the present, oldest first.

    Excluded lines are left out, and a successor has those of its predecessor. The terms are
    `_in_plain_terms`, at the prices of that day.
    """
    lines, today = history.plan.lines, first_days(np.array(history.weeks.stop))
    table = lines.table.assign(depth=filled(lines.price_off).round())
    table = table[lines.counts & ~table["excluded"] & (table["start"] < today)]
    table = table.assign(
        week=weeks_of_days(table["start"].to_numpy()), days=table["end"] - table["start"] + 1
    )
    table = _in_plain_terms(table, history, day)
    runs: dict[str, list[Run]] = {}
    for run in table.sort_values("start", kind="stable").to_dict("records"):
        leaflet = run["leaflet"] if is_in_leaflet(run["leaflet"]) else "no"
        run["support"] = Support(leaflet, run["gondola_end"] == 1, run["instore"] == 1)
        runs.setdefault(run["sku"], []).append(run)
    return runs


def _in_plain_terms(lines: pd.DataFrame, history: History, day: int) -> pd.DataFrame:
    """Give each line all its rebates as one per unit, and its part of a lump sum as a fixed cost.

    A promotion's SKUs share its lump sum by their usual sales.
    """
    volumes = np.where(np.nansum(history.sold, axis=1)[:, None] > 0, history.sold, history.shipped)
    weekly = ratio(np.nansum(volumes, axis=1), (volumes > 0).sum(axis=1), 0.0)
    volume = lines["sku"].map(dict(zip(history.label("sku"), weekly, strict=True))).fillna(0.0)
    deals = lines.drop(columns=["load_start", "load_end", "rebate_on", "invoiced"])
    deals = valuation.valued(
        deals.assign(start=day, end=day, promoted=True, volume=volume), history.data
    )
    rebate = deals["rebate_per_unit"]
    shared = deals["earned"] - rebate * volume
    has_lump_sum = lines["lump_sum"].notna().groupby(lines["promo_id"]).transform("any")
    return lines.assign(rebate=rebate, fixed_cost=shared.where(has_lump_sum, lines["fixed_cost"]))


def most_usual(values: Sequence[Item], count: int = 1) -> list[Item]:
    """Return the `count` most frequent values. Of equally frequent ones, the latest comes first."""
    return [value for value, _ in Counter(reversed(values)).most_common(count)]


@dataclass(frozen=True)
class Group:
    """SKUs that are promoted as one."""

    skus: tuple[str, ...]
    runs: tuple[Run, ...]
    """One line from each of the group's earlier promotions."""

    @classmethod
    def of(cls, skus: Iterable[str], runs: Mapping[str, Sequence[Run]]) -> "Group":
        members = tuple(sorted(skus))
        distinct = {(run["start"], run["depth"]): run for sku in members for run in runs[sku]}
        return cls(members, tuple(distinct[key] for key in sorted(distinct)))

    @property
    def days(self) -> int:
        return int(most_usual([run["days"] for run in self.runs])[0])

    @property
    def weekday(self) -> int:
        """The day on which the group's promotions usually start, where 0 is Monday."""
        starts = np.array([run["start"] for run in self.runs])
        return int(most_usual((starts - first_days(weeks_of_days(starts))).tolist())[0])

    def depths(self, allowed: Sequence[float]) -> list[float]:
        """Return the depths to try, within the shallowest and deepest that the group has had."""
        had = sorted({run["depth"] for run in self.runs})
        if allowed:
            return sorted({float(depth) for depth in allowed if had[0] <= depth <= had[-1]})
        if len(had) <= _MOST_DEPTHS:
            return had
        # Depths that were worked out from shelf prices are all different.
        for step in _DEPTH_STEPS:
            rounded = [float(d) for d in range(0, 100, step) if had[0] <= d <= had[-1]]
            if len(rounded) <= _MOST_DEPTHS:
                break
        return rounded

    @property
    def supports(self) -> list[Support]:
        return most_usual([run["support"] for run in self.runs], _MOST_SUPPORTS)

    def earlier(self, depth: float) -> int:
        """Count the group's earlier promotions of about this depth."""
        return sum(abs(run["depth"] - depth) <= _POINTS_OF_SAME_DEPTH for run in self.runs)

    def tried_around(self, depth: float) -> tuple[float, float]:
        """Return the nearest depths under and over this one that the group has had."""
        had = [run["depth"] for run in self.runs]
        return max(d for d in had if d <= depth), min(d for d in had if d >= depth)

    def evidence(self, depth: float, support: Support) -> float:
        """Count the group's earlier promotions like this one. One that differs counts in part.

        An untried depth has none: no number of other depths shows how shoppers respond in between.
        """
        if not self.earlier(depth):
            return 0.0
        return sum(
            exp(-abs(run["depth"] - depth) / _POINTS_OF_LIKE_DEPTH)
            * (1 if run["support"] == support else _WORTH_OF_OTHER_SUPPORT)
            for run in self.runs
        )


def groups(history: History, runs: Mapping[str, Sequence[Run]], *, by_brand: bool) -> list[Group]:
    """Group the SKUs of which, for as long as both were on sale, neither was promoted alone."""
    skus = history.label("sku").tolist()
    sells = (history.sold > 0) | (history.shipped > 0)
    first_sale = dict(zip(skus, (history.weeks.start + sells.argmax(axis=1)).tolist(), strict=True))
    weeks = {sku: {run["week"] for run in earlier} for sku, earlier in runs.items()}
    together: dict[str, list[str]] = {}
    by_last_week: dict[int, list[str]] = {}
    for sku in sorted(runs.keys() & skus, key=lambda sku: (min(weeks[sku]), sku)):
        # A launch may sit out earlier first promotions.
        since = min(*weeks[sku], first_sale[sku] + QUARTER)
        leaders = by_last_week.setdefault(max(weeks[sku]), [])
        alike = (
            leader
            for leader in leaders
            if weeks[sku] == {week for week in weeks[leader] if week >= since}
            and _is_habit(runs[sku], runs[leader])
        )
        if (leader := next(alike, sku)) == sku:
            leaders.append(sku)
        together.setdefault(leader, []).append(sku)
    found = list(together.values())
    if by_brand:
        found = _joined(found, dict(zip(skus, history.label("brand").tolist(), strict=True)))
    return sorted((Group.of(members, runs) for members in found), key=lambda group: group.skus)


def _is_habit(own: Sequence[Run], other: Sequence[Run]) -> bool:
    share_ids = {run["promo_id"] for run in own} <= {run["promo_id"] for run in other}
    return share_ids or len({run["week"] for run in own}) >= _WEEKS_THAT_MAKE_A_HABIT


def _joined(found: list[list[str]], brand_of: Mapping[str, str]) -> list[list[str]]:
    """Merge the groups that share a brand."""
    joined: list[tuple[set[str], list[str]]] = []
    for members in found:
        brands = {brand_of[sku] for sku in members} - {""}
        for other in [other for other in joined if other[0] & brands]:
            joined.remove(other)
            brands, members = brands | other[0], members + other[1]
        joined.append((brands, members))
    return [members for _, members in joined]


def weeks_run(week: int, days: int) -> range:
    return range(week, week + (days + 6) // 7)
