"""What feasts and the company's own events do to normal sales, in whichever week they fall."""

import calendar
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import YEAR, monday, week_of
from promotool.history import History

from .holidays import EASTER, Holidays
from .season import Pattern

NEIGHBOURS = (-1, 1, -2)
"""The weeks, counted from a feast or event, that it often moves too; the likeliest first."""

_FROM_EASTER = range(-25, 26)
"""The weeks, counted from Easter, in which a feast may be tied to it: all of the year."""
_MARGIN = 6 * YEAR
"""How many weeks beyond the history occasions are looked up: further than any forecast."""
_YEAR_END = ("--12-25", "--01-01")
"""The days around which firms close in most countries."""
_DATE = re.compile(r"--(\d\d)-(\d\d)")
"""The name of the week that holds a day of the year, such as --02-14 for 14 February."""
_BESIDE = re.compile(r"(.*) ([+-]\d+|itself)")
"""The name of a week that is counted from a feast."""


@dataclass(frozen=True)
class Occasion:
    """A set of weeks that may have an effect in common."""

    weeks: Sequence[int]
    is_feast: bool = False
    """These are the weeks in which people shop for a feast or event, and not those beside them."""
    is_expected: bool = True
    """A known feast or event is near, so that an effect is no surprise."""
    is_date: bool = False
    """These are the weeks that hold one day of the year."""


def occasions_in(
    history: History, holidays: Holidays, span: range, wanted: Container[str] | None = None
) -> dict[str, Occasion]:
    """Return the occasions by name, such as "Easter -1". The likeliest to matter come first.

    Of the weeks beside a feast, only the `wanted` ones are worked out, if that is given.
    """
    wider = range(span.start - YEAR, span.stop + YEAR)
    dates = holidays.dates(wider, history.data.events, history.data.settings.country)
    found = {name: Occasion(weeks, is_feast=True) for name, weeks in reversed(dates.items())}
    for name, weeks in reversed(holidays.first_day_weeks.items()):
        found.setdefault(f"{name} itself", Occasion(weeks))
    shifts = [(name, offset) for offset in NEIGHBOURS for name in reversed(dates)]
    for name, offset in shifts + [(EASTER, offset) for offset in _FROM_EASTER if offset]:
        if wanted is None or f"{name} {offset:+d}" in wanted:
            moved = [week + offset for week in dates[name]]
            found.setdefault(
                f"{name} {offset:+d}", Occasion(moved, is_expected=offset in NEIGHBOURS)
            )
    return found


def yearly_dates(span: range) -> dict[str, Occasion]:
    """Return the weeks that hold each day of the year, whose numbers differ between years.

    Of neighbouring days that fall in the same weeks throughout the span, the middle one is given.
    """
    found = {name: Occasion(_weeks_of_date(name, span), is_date=True) for name in _YEAR_END}
    days = (f"{date(2001, 1, 1) + timedelta(number):--%m-%d}" for number in range(365))
    for weeks, run in groupby(days, lambda name: _weeks_of_date(name, span)):
        names = list(run)
        found.setdefault(names[len(names) // 2], Occasion(weeks, is_expected=False, is_date=True))
    return found


def _weeks_of_date(name: str, span: range) -> list[int]:
    """Return the weeks in the span that hold the day so named; none if the name is not a day's."""
    if not (day := _DATE.fullmatch(name)):
        return []
    years = range(monday(span.start).year, monday(span.stop).year + 1)
    weeks = (week_of(date(year, int(day[1]), int(day[2]))) for year in years)
    return [week for week in weeks if week in span]


def week_flags(occasions: Sequence[Occasion], span: range) -> Flags:
    """Whether each occasion (a row) falls in each week of the span (a column)."""
    flags = np.zeros((len(occasions), len(span)), bool)
    for row, occasion in zip(flags, occasions, strict=True):
        row[[int(week) - span.start for week in occasion.weeks if int(week) in span]] = True
    return flags


@stored("occasions")
@dataclass(frozen=True)
class Occasions:
    """The effects of feasts and events that a model has learnt."""

    holidays: Holidays = field(default_factory=Holidays)
    names: tuple[str, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    """Each has the logarithm of a factor for each of the `names`."""

    def with_an_effect(self) -> list[str]:
        """Return the feasts and events that move any series, in their own week or one beside it."""
        moved = np.any([pattern.changes.any(axis=0) for pattern in self.patterns], axis=0)
        return sorted({_in_words(self.names[column]) for column in np.flatnonzero(moved)})

    def of(self, history: History) -> "OccasionFactors":
        """Return the factors for the series of a history."""
        span = range(history.weeks.start - YEAR, history.weeks.stop + _MARGIN)
        if not self.patterns:
            return OccasionFactors(span, ())
        known = occasions_in(history, self.holidays, span, self.names)
        wanted = [known.get(name) or Occasion(_weeks_of_date(name, span)) for name in self.names]
        falls_in = np.pad(week_flags(wanted, span), ((0, 0), (0, 1))).astype(float)
        tables = []
        for pattern in self.patterns:
            used, row = np.unique(pattern.rows_of(history), return_inverse=True)
            tables.append((row, np.exp(pattern.changes[used] @ falls_in)))
        return OccasionFactors(span, tuple(tables))


def _in_words(name: str) -> str:
    """Return the feast that an occasion belongs to, how far from Easter it is, or its date."""
    if day := _DATE.fullmatch(name):
        return f"the week of {int(day[2])} {calendar.month_name[int(day[1])]}"
    if not (beside := _BESIDE.fullmatch(name)):
        return name
    feast, offset = beside.groups()
    if offset == "itself" or int(offset) in NEIGHBOURS:
        return feast
    return f"{abs(int(offset))} weeks {'before' if int(offset) < 0 else 'after'} {feast}"


@dataclass(frozen=True)
class OccasionFactors:
    """Looks up what occasions make of any series and week."""

    span: range
    tables: tuple[tuple[Ints, Floats], ...]
    """For each pattern: every series' row, and factors by row and week, with a last column of 1."""

    def at(self, series: Ints, week: Ints) -> Floats:
        """Return the product of the factors of all occasions in that week."""
        column = week - self.span.start
        column = np.where((column >= 0) & (column < len(self.span)), column, -1)
        product = np.ones(np.broadcast(series, week).shape)
        for row, factors in self.tables:
            product *= factors[row[series], column]
        return product
