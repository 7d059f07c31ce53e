"""One day as it is typed in the window, where the locale and the year at hand are known."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta

from promotool.domain.errors import InputError

from ..result import quoted
from .cells import folded
from .dates import clear_date, monday_of, week_number

# A slip in the year must not ask for a forecast over centuries.
_YEARS = range(1970, 2100)
_NUMBERS = re.compile(r"(\d+)[-/., ]+(\d+)(?:[-/., ]+(\d+))?[-/.]?", re.ASCII)


def parse_typed_day(text: str, order: str, earliest: date, *, last: bool = False) -> date:
    """Parse a typed date or week. `order` is the locale's: dmy, mdy or ymd.

    A date without a year is the first such date from `earliest` on. A week stands for its Monday,
    or for its Sunday if the day is the `last` of a period.
    """
    day = next(_readings(folded(text), order, earliest, timedelta(6 if last else 0)), None)
    if day is None or day.year not in _YEARS:
        example = {"dmy": "15/02/2027", "mdy": "02/15/2027"}.get(order, "2027-02-15")
        raise InputError(f"{quoted(text)} is not a date or a week. Write {example}, or W07.")
    return day


def _readings(text: str, order: str, earliest: date, into_week: timedelta) -> Iterator[date]:
    """Yield the dates that a text could mean, the likeliest first."""
    years = [str(earliest.year + later) for later in (-1, 0, 1, 2)]
    if match := _NUMBERS.fullmatch(text):
        parts = [part for part in match.groups() if part]
        if len(parts) == len(order):
            yield from _dates(parts, _orders(parts, order))
        else:
            with_year = order.replace("y", "") + "y"
            days = (day for year in years for day in _dates([*parts, year], [with_year]))
            yield from _within_a_year(days, earliest)
    elif text.isascii() and text.isdigit() and len(text) > 2:
        possible = _without_separators(text, order, into_week)
        yield from sorted(possible, key=lambda day: abs(day - earliest))
    elif numbered := week_number(text):
        year, number = numbered
        if year:
            yield monday_of(year, number) + into_week
        for monday in _within_a_year(_mondays(years, number), earliest - timedelta(6)):
            yield monday + into_week
    elif day := clear_date(text):
        yield day
    else:
        yield from _within_a_year(
            filter(None, (clear_date(f"{text} {y}") for y in years)), earliest
        )


def _orders(parts: list[str], order: str) -> list[str]:
    if len(parts[0]) > 2:
        return ["ymd"]
    if len(parts[-1]) <= 2:
        return [order]
    if order != "ymd":
        return [order, "dmy", "mdy"]
    # The locale does not say which comes first, so only a date with one reading is taken.
    return ["dmy", "mdy"] if len(set(_dates(parts, ["dmy", "mdy"]))) == 1 else []


def _dates(parts: list[str], orders: Iterable[str]) -> Iterator[date]:
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and max(len(month), len(day)) <= 2:
            with suppress(ValueError):
                yield date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))


def _without_separators(text: str, order: str, into_week: timedelta) -> Iterator[date]:
    """Yield the dates that 150227, 15022027, 20270215 or the week 202707 could be."""
    if len(text) in (6, 8):
        if order == "ymd" or len(text) == 8:
            yield from _dates([text[:-4], text[-4:-2], text[-2:]], ["ymd"])
        if order != "ymd":
            yield from _dates([text[:2], text[2:4], text[4:]], [order])
    if len(text) == 6:
        yield from (monday + into_week for monday in _mondays([text[:4]], int(text[4:])))


def _mondays(years: list[str], number: int) -> Iterator[date]:
    for year in years:
        with suppress(InputError):
            yield monday_of(int(year), number)


def _within_a_year(days: Iterable[date], earliest: date) -> Iterator[date]:
    return (day for day in days if earliest <= day < earliest + timedelta(weeks=53))
