"""ISO weeks as consecutive integers, so that `week + 1` is always the next one.

Week 0 holds 1 January 1970, and day 0 is that day.
"""

from datetime import date, timedelta
from typing import Any

import numpy as np

from .arrays import Ints, Texts

QUARTER = 13
"""The number of weeks in a quarter."""
YEAR = 52
"""The number of whole weeks in a year."""

_FIRST_MONDAY = date(1969, 12, 29)
_DAYS_BEFORE_EPOCH = 3
"""The days from the Monday of week 0 to day 0, which was a Thursday."""


def week_of(day: date) -> int:
    return (day - _FIRST_MONDAY).days // 7


def monday(week: int) -> date:
    return _FIRST_MONDAY + timedelta(weeks=int(week))


def week_label(week: int) -> str:
    return monday(week).strftime("%G-W%V")


def same_week_next_year(week: int) -> int:
    """Return the week with the same number a year later. For week 53 that is week 52."""
    year, number, _ = monday(week).isocalendar()
    return week_of(date.fromisocalendar(year + 1, min(number, YEAR), 1))


def day_numbers(dates: Any) -> Ints:
    """Return the days since 1970 of dates, ISO texts or numpy dates."""
    return np.asarray(dates, dtype="datetime64[D]").astype(np.int64)


def date_of(day: float) -> date:
    """Return the date of a day number."""
    return _FIRST_MONDAY + timedelta(days=int(day) + _DAYS_BEFORE_EPOCH)


def weeks_of_days(days: Ints) -> Ints:
    return (days + _DAYS_BEFORE_EPOCH) // 7


def first_days(weeks: Ints) -> Ints:
    """Return the day number of each week's Monday."""
    return weeks * 7 - _DAYS_BEFORE_EPOCH


def month_starts(days: Any, months_on: int = 0) -> Ints:
    """Return the day number of the first of each day's month, or of one `months_on` later."""
    months = np.asarray(days, np.int64).astype("datetime64[D]").astype("datetime64[M]")
    return day_numbers(months + np.timedelta64(months_on, "M"))


def days_in_first_month(weeks: Ints) -> Ints:
    """Count the days of each week that lie in the month of its Monday.

    The others lie in the next month. Plans and exports share a week between months by these days.
    """
    mondays = first_days(weeks)
    return np.asarray(np.minimum(month_starts(mondays, 1) - mondays, 7))


def monday_texts(weeks: Any) -> Texts:
    """Return each week's Monday as YYYY-MM-DD."""
    distinct, position = np.unique(np.asarray(weeks, dtype=np.int64), return_inverse=True)
    return first_days(distinct).astype("datetime64[D]").astype(str).astype(object)[position]


def offset_label(offset: int) -> str:
    """Name a week as counted from the promotion's first: n-1, n, n+1."""
    return f"n{offset:+d}" if offset else "n"
