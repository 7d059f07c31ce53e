"""Which targets a row of the plan is held against, day by day.

A target lies evenly over its days, and is never shared out over the rows below it. So a row has
the targets that lie wholly within it, and on each day each series counts for one at most.

A *scope* is what a target is for: a retailer, a brand and a category, of which each may be all.
A *segment* is the series that share all three.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, totals
from promotool.domain.codes import folded
from promotool.domain.money.targets import SCOPE, Target
from promotool.domain.planning import EVERY
from promotool.domain.weeks import monday
from promotool.domain.wording import first_few

from .grouping import Grouping, Selection


@dataclass(frozen=True)
class _Scopes:
    """The targets in volume, or those in money, with a row for each scope."""

    holds: Flags
    """Scopes by segments."""
    daily: Floats
    """Scopes by the days of the plan, with NaN on a day without a target."""
    levels: Ints
    """A number that is the same for scopes which name the same levels, and lower for wider ones."""
    empty: Sequence[tuple[str, ...]]
    """The names of the further scopes with a target on any of the days, and no series."""


@dataclass(frozen=True)
class RowTargets:
    """The targets that count for one row."""

    holds: Flags
    """Its scopes by segments."""
    daily: Floats
    """Its scopes by days, with NaN where a scope has no target or another takes its place."""
    covered: list[tuple[Ints, Flags]]
    """The row's series that have a target, in sets that have one on the same days."""


class Targets:
    def __init__(
        self,
        targets: Iterable[Target],
        grouping: Grouping,
        weeks: range,
        counted_in: Floats,
        other_unit: str = "",
    ) -> None:
        """`counted_in` is each series' factor to the unit that volume targets are in.

        `other_unit` names that unit, if it is not the one in which the plan adds up shipments.
        """
        self._other_unit = other_unit
        self.listed, self.counted_in, self._grouping = list(targets), counted_in, grouping
        self._first, self._stop = monday(weeks.start), monday(weeks.stop)
        self._scopes = {in_money: self._by_scope(in_money) for in_money in (False, True)}
        self._rows: dict[tuple[Selection, bool], RowTargets] = {}

    def over(self, grouping: Grouping) -> "Targets":
        """Return the same targets for a grouping of only some of the series."""
        other = copy(self)
        other._grouping, other._rows = grouping, {}
        return other

    def has(self, in_money: bool) -> bool:
        """Say whether the plan's weeks have any target in net revenue, or else in volume."""
        return len(self._scopes[in_money].daily) > 0

    @cached_property
    def notes(self) -> list[str]:
        """A sentence for the targets that count for nothing, and one for an unexpected unit."""
        scopes = {scope for scopes in self._scopes.values() for scope in scopes.empty}
        sentences = []
        if names := sorted(" ".join(filter(None, scope)) or "the whole" for scope in scopes):
            sentences.append(
                f"The plan has no SKU for the targets of {first_few(names)}, so they are left out."
            )
        if self._other_unit:
            sentences.append(
                f"By their size, volume targets are taken to count {self._other_unit}."
            )
        return sentences

    def of(self, group: Selection, in_money: bool) -> RowTargets:
        if (group, in_money) not in self._rows:
            members = self._grouping.members(group)
            self._rows[group, in_money] = self._within(members, self._scopes[in_money])
        return self._rows[group, in_money]

    def by_scope(self, row: RowTargets, values: Floats) -> Floats:
        """Add up a figure of each series for each of the row's scopes."""
        by_segment = totals(self._segments[1], values, 0)
        return np.asarray(np.where(row.holds, by_segment, 0.0).sum(axis=1))

    def _within(self, members: Ints, scopes: _Scopes) -> RowTargets:
        """Take the targets by the levels that they name, first those that cover most of the row."""
        _, segment, sizes = self._segments
        is_split = np.bincount(segment[members], minlength=len(sizes)) < sizes
        inside = np.flatnonzero(~(scopes.holds & is_split).any(axis=1))
        holds, daily, levels = scopes.holds[inside], scopes.daily[inside], scopes.levels[inside]
        reach = totals(levels, holds @ sizes, 0)[levels]
        is_covered = np.zeros((len(sizes) if len(inside) else 0, daily.shape[1]), bool)
        for scope in np.lexsort((levels, -reach)):
            daily[scope, is_covered[holds[scope]].any(axis=0)] = np.nan
            is_covered[holds[scope]] |= ~np.isnan(daily[scope])
        alike: defaultdict[bytes, list[int]] = defaultdict(list)
        for number in np.flatnonzero(is_covered.any(axis=1)).tolist():
            alike[is_covered[number].tobytes()].append(number)
        covered = [
            (np.flatnonzero(np.isin(segment, held)), is_covered[held[0]].copy())
            for held in alike.values()
        ]
        return RowTargets(holds, daily, covered)

    @cached_property
    def _segments(self) -> tuple[list[np.ndarray], Ints, Ints]:
        """The segments' folded names by level, each series' segment, and each segment's size."""
        levels = [self._grouping.numbered(level) for level in SCOPE]
        keys = np.ravel_multi_index(
            [numbers for numbers, _ in levels], [len(names) + 1 for _, names in levels]
        )
        _, first, segment, sizes = np.unique(keys, True, True, True)
        names = [np.array(list(map(folded, names)))[numbers[first]] for numbers, names in levels]
        return names, segment, sizes

    def _by_scope(self, in_money: bool) -> _Scopes:
        """Return the scopes that hold any series, and have a target on any of the plan's days."""
        found: defaultdict[tuple[str, ...], list[tuple[date, date, float]]] = defaultdict(list)
        keys = {scope: tuple(map(folded, scope)) for scope in {one.scope for one in self.listed}}
        for target in self.listed:
            if (figure := target.figure(in_money=in_money)) is not None:
                found[keys[target.scope]].append((target.start, target.end, figure))
        names, _, sizes = self._segments
        holds = np.ones((len(found), len(sizes)), bool)
        daily = np.empty((len(found), (self._stop - self._first).days))
        for row, (scope, spans) in enumerate(found.items()):
            for name, of_segments in zip(scope, names, strict=True):
                if name != EVERY:
                    holds[row] &= of_segments == name
            daily[row] = _phased(spans, self._first, self._stop)
        is_named = np.array(list(found), str).reshape(-1, len(SCOPE)) != EVERY
        levels = is_named @ (2 ** np.arange(len(SCOPE)) + 2 ** len(SCOPE))
        is_due = np.asarray(~np.isnan(daily).all(axis=1))
        counts = is_due & holds.any(axis=1)
        without_series = set(compress(found, is_due & ~counts))
        empty = [scope for scope, key in keys.items() if key in without_series]
        return _Scopes(holds[counts], daily[counts], levels[counts], empty)


def _phased(spans: Sequence[tuple[date, date, float]], first: date, stop: date) -> Floats:
    """Return one scope's figure for each day before `stop`, from its targets' days and figures.

    A shorter target holds for its own days, and a longer one leaves the rest to its other days.
    """
    origin = min(first, *(start for start, _, _ in spans))
    daily = np.full((max(stop, *(end for _, end, _ in spans)) - origin).days + 1, np.nan)
    for start, end, figure in sorted(spans, key=lambda span: (span[1] - span[0], span)):
        own = daily[(start - origin).days : (end - origin).days + 1]
        if free := np.count_nonzero(is_free := np.isnan(own)):
            own[is_free] = max(figure - own[~is_free].sum(), 0) / free
    return daily[(first - origin).days : (stop - origin).days]
