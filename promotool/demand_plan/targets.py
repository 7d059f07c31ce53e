"""Which targets a row of the plan is held against, day by day.

A target lies evenly over its days, and is never shared out over the rows below it. So a row has
the targets that lie wholly within it, and on each day each series counts for one at most.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled
from promotool.domain.codes import folded
from promotool.domain.planning import EVERY
from promotool.domain.targets import SCOPE, Target
from promotool.domain.weeks import day_numbers, first_days

from .grouping import Grouping, Selection

_ANY = -1
"""The number that stands for every name at a level."""


@dataclass(frozen=True)
class RowTargets:
    """The targets that count for one row."""

    parts: list[tuple[Ints, Floats]]
    """For each scope its series, and its figure on each day of the plan: NaN if it has none."""
    covered: list[tuple[Ints, Flags]]
    """The row's series, in sets that have a target on the same days."""


class Targets:
    """A *segment* is the series that share their retailer, brand and category."""

    def __init__(
        self, targets: Iterable[Target], grouping: Grouping, weeks: range, counted_in: Floats
    ) -> None:
        """`counted_in` is each series' factor to the unit that volume targets are in."""
        self.counted_in, self._grouping = counted_in, grouping
        self._days = range(*first_days(np.array([weeks.start, weeks.stop])).tolist())
        self.listed, self._rows = list(targets), dict[tuple[Selection, bool], RowTargets]()
        self._phased: dict[bool, dict[tuple[int, ...], Floats]] = {}

    def has(self, in_money: bool) -> bool:
        """Say whether the plan's weeks have any target in net revenue, or else in volume."""
        return any(not np.isnan(days).all() for days in self._by_scope(in_money).values())

    def of(self, group: Selection, in_money: bool) -> RowTargets:
        if (group, in_money) not in self._rows:
            self._rows[group, in_money] = self._within(self._grouping.members(group), in_money)
        return self._rows[group, in_money]

    def _within(self, members: Ints, in_money: bool) -> RowTargets:
        """Take the targets by the levels that they name, first those that cover most of the row."""
        segments, segment, sizes = self._segments
        is_whole = np.bincount(segment[members], minlength=len(sizes)) == sizes
        scopes = {
            scope: held
            for scope in (self._by_scope(in_money) if is_whole.any() else ())
            if len(held := self._segments_in(scope)) and is_whole[held].all()
        }
        reach: Counter[tuple[bool, ...]] = Counter()
        for scope, held in scopes.items():
            reach[_levels(scope)] += int(sizes[held].sum())
        parts, is_covered = [], np.zeros((len(segments) if scopes else 0, len(self._days)), bool)
        for scope in sorted(
            scopes, key=lambda s: (-reach[_levels(s)], sum(_levels(s)), _levels(s))
        ):
            held = scopes[scope]
            daily = np.where(is_covered[held].any(axis=0), np.nan, self._by_scope(in_money)[scope])
            is_covered[held] |= ~np.isnan(daily)
            parts.append((self._series_in(scope), daily))
        alike: defaultdict[bytes, list[int]] = defaultdict(list)
        for number in np.flatnonzero(is_covered.any(axis=1)).tolist():
            alike[is_covered[number].tobytes()].append(number)
        covered = [
            (np.flatnonzero(np.isin(segment, held)), is_covered[held[0]]) for held in alike.values()
        ]
        return RowTargets(parts, covered)

    @cached_property
    def _segments(self) -> tuple[Ints, Ints, Ints]:
        """The numbers of each segment's names, each series' segment, and each segment's size."""
        levels = self._grouping.levels_of_series(SCOPE)
        keys = np.ravel_multi_index(levels.T, levels.max(axis=0, initial=0) + 1)
        _, first, segment, sizes = np.unique(keys, True, True, True)
        return levels[first], segment, sizes

    def _segments_in(self, scope: tuple[int, ...]) -> Ints:
        names = self._segments[0]
        return np.flatnonzero(((names == scope) | (np.array(scope) == _ANY)).all(axis=1))

    def _series_in(self, scope: tuple[int, ...]) -> Ints:
        named = zip(SCOPE, scope, strict=True)
        return self._grouping.members(
            tuple((level, self._grouping.names(level)[n]) for level, n in named if n != _ANY)
        )

    def _by_scope(self, in_money: bool) -> dict[tuple[int, ...], Floats]:
        """Return the daily figures of each scope that the plan has names for."""
        if in_money not in self._phased:
            names = [self._numbers(level) for level in SCOPE] if self.listed else []
            found: defaultdict[tuple[int, ...], list[tuple[int, int, float]]] = defaultdict(list)
            for target in self.listed:
                figure, scope = target.figure(in_money=in_money), list(map(folded, target.scope))
                if figure is not None and all(map(dict.__contains__, names, scope)):
                    first, last = day_numbers([target.start, target.end]).tolist()
                    found[tuple(map(dict.__getitem__, names, scope))].append(
                        (first, last + 1, figure)
                    )
            self._phased[in_money] = {s: _phased(spans, self._days) for s, spans in found.items()}
        return self._phased[in_money]

    def _numbers(self, level: str) -> dict[str, int]:
        names = enumerate(self._grouping.names(level))
        return {folded(name): number for number, name in names} | {EVERY: _ANY}


def _levels(scope: tuple[int, ...]) -> tuple[bool, ...]:
    return tuple(name != _ANY for name in scope)


def _phased(spans: list[tuple[int, int, float]], days: range) -> Floats:
    """Return one scope's figure for each of these days, from each target's first and stop day.

    A shorter target holds for its own days, and a longer one leaves the rest to its other days.
    """
    origin = min(days.start, *(first for first, _, _ in spans))
    daily = np.full(max(days.stop, *(stop for _, stop, _ in spans)) - origin, np.nan)
    for first, stop, figure in sorted(spans, key=lambda span: (span[1] - span[0], span)):
        own = daily[first - origin : stop - origin]
        if (is_free := np.isnan(own)).any():
            own[is_free] = max(figure - filled(own).sum(), 0) / is_free.sum()
    return daily[days.start - origin : days.stop - origin].copy()
