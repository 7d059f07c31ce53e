"""The weeks over which each line's effects are laid out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, Texts, totals, unroll

_ROOM_TO_CARRY = 6
"""Each window has so many spare weeks after its last, for what the floor at zero carries on."""


@dataclass(frozen=True)
class LineVolumes:
    """Volumes, each for one line and week."""

    line: Ints
    week: Ints
    units: Floats

    @classmethod
    def none(cls) -> "LineVolumes":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class Windows:
    """Lines, each with its week n (`week`) and a run of weeks. A *cell* is one week of one line."""

    promo_id: Texts
    series: Ints
    counts: Flags
    promoted: Flags
    week: Ints
    first: Ints
    last: Ints

    @cached_property
    def _cells(self) -> tuple[Ints, Ints]:
        return unroll(np.diff(self.stops, prepend=0))

    @property
    def line(self) -> Ints:
        """The line of each cell."""
        return self._cells[0]

    @cached_property
    def weeks(self) -> Ints:
        """The week of each cell."""
        return self.first[self.line] + self._cells[1]

    @cached_property
    def stops(self) -> Ints:
        """For each line, the number of the cell after its last."""
        return np.cumsum(self.last + _ROOM_TO_CARRY + 1 - self.first)

    def covering(self, *figures: LineVolumes) -> "Windows":
        first, last = self.first.copy(), self.last.copy()
        for some in figures:
            np.minimum.at(first, some.line, some.week)
            np.maximum.at(last, some.line, some.week)
        return replace(self, first=first, last=last)

    def cell(self, line: Ints, week: Ints) -> Ints:
        return self.stops[line] - 1 - (self.last[line] + _ROOM_TO_CARRY - week)

    def add_up(self, figures: LineVolumes) -> Floats:
        return totals(self.cell(figures.line, figures.week), figures.units, len(self.line))
