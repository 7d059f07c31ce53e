"""Holidays and the company's own events, each under one name in every year."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
from dateutil.easter import easter

from promotool.domain.arrays import Ints, Texts, table_rows
from promotool.domain.countries import days_off, split
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import monday, week_of

EASTER = "Easter"
CHRISTMAS = "Christmas"

_YEARS_AHEAD = 6
"""How many years of holidays a model keeps beyond its history: more than it will be in use."""
_DUTCH_FEASTS = {"Carnival": -49, "Ascension": 39, "Pentecost": 49}
"""The thesis's other holidays, in days from Easter Sunday."""
_SAME_FEAST = timedelta(days=5)
"""Days off that are at most this far apart belong together, even with a weekend in between."""
_A_YEAR_LATER = range(352, 373)
"""The days until a feast returns: a lunar year of 354, or a solar year give or take a week."""
_REMARK = re.compile(r" \((?:estimated|observed|, )+\)")
"""What the `holidays` package adds to a name in some years only."""


@stored("holidays")
@dataclass(frozen=True)
class Holidays:
    """A country's holidays are kept in the model, since the `holidays` package is slow to load."""

    weeks: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The weeks in which people shop for each feast. The longest feasts come last."""
    first_day_weeks: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The weeks in which each feast begins. For a Monday that is the week after the shopping."""

    @classmethod
    def of(cls, country: str, known: range) -> "Holidays":
        """Return the feasts of a country or region, in the `known` weeks and some years after."""
        if not country:
            return cls()
        years = range(monday(known.start).year - 1, monday(known.stop).year + _YEARS_AHEAD)
        feasts = _first_days(days_off(country, years, observed=False))
        for name in (EASTER, CHRISTMAS):  # The country's own may be the Orthodox one.
            feasts = {f"{n} ({country})" if n == name else n: days for n, days in feasts.items()}
        return cls(
            {name: tuple(map(_shopping_week, days)) for name, days in feasts.items()},
            {name: tuple(map(week_of, days)) for name, days in feasts.items()},
        )

    def dates(self, span: range, events: pd.DataFrame, country: str) -> dict[str, list[int]]:
        """Return the weeks of every feast and event within `span`. The weightiest come last."""
        dates = {name: list(weeks) for name, weeks in self.weeks.items()}
        for week, name in (*_feasts_in(span, country), *table_rows(events, "week", "name")):
            dates[name] = [*dates.pop(name, []), week]
        return dates

    def names(self, weeks: Ints, events: pd.DataFrame, country: str) -> Texts:
        """Return the weightiest occasion in each week, or "". An event wins over a holiday."""
        distinct, position = np.unique(weeks, return_inverse=True)
        named = {week: name for name, dates in self.weeks.items() for week in dates}
        if len(distinct):
            named.update(_feasts_in(range(distinct[0], distinct[-1] + 1), country))
        named.update(table_rows(events, "week", "name"))
        return np.array([named.get(week, "") for week in distinct.tolist()], object)[position]


def _first_days(calendar: dict[date, list[str]]) -> dict[str, list[date]]:
    """Return the days on which each recurring feast begins. The longest feasts come last."""
    days = defaultdict(list)
    for day, names in calendar.items():
        for name in names:
            days[_REMARK.sub("", name)].append(day)
    feasts = {name: dates for name, dates in days.items() if "substituted" not in name}
    for old, new in permutations(list(feasts), 2):
        if old in feasts and new in feasts and _is_renamed(feasts[old], feasts[new]):
            feasts[new] = feasts.pop(old) + feasts[new]
    length = {name: len(dates) for name, dates in feasts.items()}
    for part, whole in permutations(list(feasts), 2):
        if part in feasts and whole in feasts and _is_part(part, whole, feasts):
            length[whole] += length[part]
            del feasts[part]
    starts = {name: _starts(feasts[name]) for name in sorted(feasts, key=length.__getitem__)}
    return {name: dates for name, dates in starts.items() if len(dates) > 1}


def _is_renamed(old: list[date], new: list[date]) -> bool:
    """Whether one name first appears a year after the other's last feast."""
    return (new[0] - _starts(old)[-1]).days in _A_YEAR_LATER


def _is_part(part: str, whole: str, feasts: dict[str, list[date]]) -> bool:
    """Whether a holiday is the eve or a further day of a feast whose name it bears."""
    return whole.partition(" (")[0].lower() in part.lower() and all(
        any(abs(day - other) <= _SAME_FEAST for other in feasts[whole])
        for day in _starts(feasts[part])[1:-1] or feasts[part][:1]  # The years cut off the ends.
    )


def _starts(days: list[date]) -> list[date]:
    """Return the first of each run of days."""
    before = [date.min, *days[:-1]]
    return [day for day, last in zip(days, before, strict=True) if day - last > _SAME_FEAST]


def _shopping_week(holiday: date) -> int:
    """People shop the day before, which for a Monday is the week before."""
    return week_of(holiday - timedelta(days=1))


def _feasts_in(span: range, country: str) -> list[tuple[int, str]]:
    """Return the week and name of the feasts that need no calendar, in the span's years."""
    years = range(monday(span.start).year, monday(span.stop - 1).year + 1)
    return [feast for year in years for feast in _feasts(year, split(country)[0] == "NL").items()]


@cache
def _feasts(year: int, dutch: bool) -> dict[int, str]:
    moving = (_DUTCH_FEASTS if dutch else {}) | {EASTER: 0}
    days = {name: easter(year) + timedelta(days=after) for name, after in moving.items()}
    days[CHRISTMAS] = date(year, 12, 24)  # most of its shopping is done by the 23rd
    return {_shopping_week(day): name for name, day in days.items()}
