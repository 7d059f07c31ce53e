"""Holidays and the company's own events, as a name for each week that has one."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
from dateutil.easter import easter

from promotool.domain.errors import InputError
from promotool.domain.serialization import stored
from promotool.domain.weeks import monday, week_of

from ..arrays import Ints, Texts

_YEARS_AHEAD = 6
_DUTCH_FEASTS = {"Carnival": -49, "Ascension": 39, "Pentecost": 49}
"""The thesis's other holidays, in days from Easter Sunday."""


@stored("holidays")
@dataclass(frozen=True)
class Holidays:
    """A country's holidays are kept in the model, since the `holidays` package is slow to load."""

    weeks: dict[str, tuple[int, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, country: str, known: range) -> "Holidays":
        if not country:
            return cls()
        import holidays

        years = range(monday(known.start).year, monday(known.stop).year + _YEARS_AHEAD)
        try:
            days = holidays.country_holidays(
                country.upper(), years=years, observed=False, language="en_US"
            )
        except NotImplementedError:
            raise InputError(
                f"There is no holiday calendar for the country '{country}'. "
                "Use a two-letter code such as NL, or leave the setting empty."
            ) from None
        weeks: dict[str, tuple[int, ...]] = {}
        for day in sorted(days):
            name = days.get_list(day)[0]
            weeks[name] = (*weeks.get(name, ()), _shopping_week(day))
        return cls(weeks)

    def names(self, weeks: Ints, events: pd.DataFrame, country: str) -> Texts:
        """The occasion in each week, or "". An event wins over a holiday."""
        distinct, position = np.unique(weeks, return_inverse=True)
        named = {week: name for name, its_weeks in self.weeks.items() for week in its_weeks}
        years = [monday(week).year for week in (*distinct[:1].tolist(), *distinct[-1:].tolist())]
        for year in range(min(years, default=0), max(years, default=-1) + 1):
            named |= _feasts(year, country.upper() == "NL")
        named |= dict(zip(events["week"].tolist(), events["name"].tolist(), strict=True))
        return np.array([named.get(week, "") for week in distinct.tolist()], object)[position]


def _shopping_week(holiday: date) -> int:
    """People shop the day before, which for a Monday is the week before."""
    return week_of(holiday - timedelta(days=1))


@cache
def _feasts(year: int, dutch: bool) -> dict[int, str]:
    moving = {"Easter": 0} | (_DUTCH_FEASTS if dutch else {})
    days = {name: easter(year) + timedelta(days=after) for name, after in moving.items()}
    days["Christmas"] = date(year, 12, 24)  # most of its shopping is done by the 23rd
    return {_shopping_week(day): name for name, day in days.items()}
