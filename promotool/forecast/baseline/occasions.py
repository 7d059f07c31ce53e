"""What feasts and the company's own events do to normal sales, in whichever week they fall."""

import re
from dataclasses import dataclass, field

import numpy as np

from promotool.domain.serialization import stored
from promotool.domain.weeks import YEAR

from ..arrays import Floats, Ints, Texts, numbered, positions
from ..features.holidays import Holidays
from ..inputs.history import History
from .season import Pattern

NEIGHBOURS = (-1, 1, -2)
"""Weeks from an occasion that it may also move. Where two meet, the first here counts."""

_MARGIN = 6 * YEAR


def occasion_names(history: History, holidays: Holidays, weeks: range) -> Texts:
    """Such as "Easter", and "Easter -1" for the week before; "" for an ordinary week."""
    data, reach = history.data, max(map(abs, NEIGHBOURS))
    wider = np.arange(weeks.start - reach, weeks.stop + reach)
    own = holidays.names(wider, data.events, data.settings.country)
    names = own[reach:-reach]
    for offset in NEIGHBOURS:
        near = own[reach - offset :][: len(weeks)]
        names = np.where((names == "") & (near != ""), near + f" {offset:+d}", names)
    return names


@stored("occasions")
@dataclass(frozen=True)
class Occasions:
    holidays: Holidays = field(default_factory=Holidays)
    names: tuple[str, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    """Each has the logarithm of a factor for each of the `names`."""

    def with_an_effect(self) -> list[str]:
        """The feasts and events that move any series, in their own week or one beside it."""
        moved = np.any([pattern.changes.any(axis=0) for pattern in self.patterns], axis=0)
        names = (self.names[column] for column in np.flatnonzero(moved))
        return sorted({re.sub(r" [+-]\d$", "", name) for name in names})

    def of(self, history: History) -> "OccasionFactors":
        weeks = range(history.weeks.start - YEAR, history.weeks.stop + _MARGIN)
        logs = np.zeros((len(history.items), len(self.names) + 1))
        for pattern in self.patterns:
            logs[:, :-1] += pattern.changes[
                positions(history.season_label(pattern.label), pattern.rows)
            ]
        if not self.patterns:
            return OccasionFactors(weeks.start, np.array([-1]), np.exp(logs))
        names = occasion_names(history, self.holidays, weeks)
        return OccasionFactors(weeks.start, positions(names, numbered(self.names)), np.exp(logs))


@dataclass(frozen=True)
class OccasionFactors:
    first_week: int
    occasion: Ints
    """Of each week; -1 for none."""
    factors: Floats
    """Series by occasions, and last a column of ones."""

    def at(self, series: Ints, week: Ints) -> Floats:
        column = week - self.first_week
        inside = (column >= 0) & (column < len(self.occasion))
        return self.factors[series, np.where(inside, self.occasion.take(column, mode="clip"), -1)]
