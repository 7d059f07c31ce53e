"""One date or week, as people write it."""

import re
from datetime import date, timedelta

from promotool.domain.errors import InputError
from promotool.domain.weeks import week_of

from ..result import quoted
from .cells import Cell, shown, unaccented
from .week_labels import split_label, week_beside_date
from .week_numbers import WEEK_WORD, full_year, label_in
from .words import month_in

YEARS = range(1950, 2100)

_EXCEL_DAY_ZERO = date(1899, 12, 30)
_WEEKDAY = (
    r"(?:(?:mo|tu|we|th|fr|sa|su|ma|di|wo|do|vr|za|zo|mi|so|lu|me|je|ve)(?!ek|che)[a-z]*\.?,? )?"
)
_ZONE = r"(?: ?(?:z|utc|gmt|[a-z]{1,2}[sd]?t|[+-]\d\d(?::?\d\d)?))?"
_TIME = rf"(?:(?:t|,? )\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m| uhr)?{_ZONE})?"
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"


def _patterns(*shapes: str, before: str = "", after: str = "") -> list[re.Pattern[str]]:
    return [re.compile(before + shape + after, re.ASCII) for shape in shapes]


_CLEAR_DATES = _patterns(
    rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}",
    rf"{_YEAR}[-/ ](?P<month>[a-z]{{3,}})\.?[-/ ]{_DAY}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:\.0)?",
    rf"{_DAY}\.?[-/ ]?(?P<month>[a-z]{{3,}})\.?,?[-/ ]?{_ANY_YEAR}",
    rf"(?P<month>[a-z]{{3,}})\.?[- ]{_DAY},?[- ]{_ANY_YEAR}",
    before=_WEEKDAY,
    after=_TIME,
)
_THREE_NUMBERS = re.compile(
    rf"{_WEEKDAY}(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}|\d\d){_TIME}", re.ASCII
)
_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?", re.ASCII)
_PERIOD = re.compile(
    r"(?:fy)?(?:\d{2,4}\W*)?(?:p|per|period|periode|q)\W*\d\d?(?:\W+\d{2,4})?"
    rf"|(?:{WEEK_WORD})\.?[ _-]?\d\d? ?- ?\d\d?\W+\d{{4}}|(?P<month>[a-z]{{3,}})\W+\d{{2,4}}"
)


def parse_week(text: str) -> int:
    """Parse a typed week: 2026-W53, or any date in it that cannot be read in two ways."""
    return week_of(parse_day(text))


def parse_day(text: str) -> date:
    """Parse a typed date that cannot be read in two ways. A week stands for its Monday."""
    if numbered := week_number(text):
        year, number = numbered
        if year is None:
            raise InputError(f"{quoted(shown(text))} needs a year, as in 2026-W{number:02}.")
        return monday_of(year, number)
    days = readings(text)
    if days.keys() >= {"dmy", "mdy"} and days["dmy"] != days["mdy"]:
        raise InputError(
            f"{quoted(shown(text))} could have the day or the month first. "
            f"Write {days['dmy']} or {days['mdy']}."
        )
    day = days.get("dmy") or days.get("mdy") or clear_date(text)
    if day is None:
        raise InputError(f"{quoted(shown(text))} is not a week. Write 2026-W05 or 2026-01-26.")
    return day


def looks_like_week(cell: Cell) -> bool:
    """Whether a cell has the shape of a week or a date, though it may not be a possible one."""
    text = unaccented(cell)
    return any(map(str.isdigit, text)) and bool(
        label_in(text) or week_number(cell) or clear_date(cell) or has_three_numbers(cell)
    )


def week_number(cell: Cell) -> tuple[int | None, int] | None:
    """Return the year, or None for it, and the number of a week. Any other cell gives None.

    So does a label with a whole date that says more than its number, or something else.
    """
    label = label_in(week_beside_date(cell) or unaccented(cell))
    if not label or not label.fits_its_months:
        return None
    if days := days_by_order(cell).values():
        weeks = {(day + timedelta(on)).isocalendar()[:2] for day in days for on in (-1, 0, 1)}
        if (label.year or 0, label.week) not in weeks:
            return None
    return label.year, label.week


def is_period(cell: Cell) -> bool:
    """Whether a cell names several weeks: "P3 2026", "Q1 2026", "Jan 2026", "wk 1-4 2026"."""
    match = _PERIOD.fullmatch(unaccented(cell))
    return bool(match and (not match["month"] or month_in(match["month"])))


def monday_of(year: int, number: int) -> date:
    if year not in YEARS:
        raise InputError(f"The year {year} is not between {YEARS[0]} and {YEARS[-1]}.")
    try:
        return date.fromisocalendar(year, number, 1)
    except ValueError:
        raise InputError(f"{year} has no week {number}.") from None


def clear_date(cell: Cell) -> date | None:
    """Return the cell's date if its spelling leaves no doubt about day and month."""
    text = _without_label(cell)
    if serial := _SERIAL.fullmatch(text):
        return _EXCEL_DAY_ZERO + timedelta(int(serial[1]))
    for pattern in _CLEAR_DATES:
        if match := pattern.fullmatch(text):
            return _date(match["year"], month_in(match["month"]), match["day"])
    return None


def has_three_numbers(cell: Cell) -> bool:
    return bool(_THREE_NUMBERS.fullmatch(_without_label(cell)))


def readings(cell: Cell) -> dict[str, date]:
    """Return the date that a cell such as 01/02/2026 is in each order (dmy, mdy, ymd) that fits."""
    match = _THREE_NUMBERS.fullmatch(_without_label(cell))
    if not match:
        return {}
    first, second, third = match.groups()
    days = {"dmy": _date(third, int(second), first), "mdy": _date(third, int(first), second)}
    if len(first) == len(second) == len(third):
        days["ymd"] = _date(first, int(second), third)
    return {order: day for order, day in days.items() if day}


def days_by_order(cell: Cell) -> dict[str, date]:
    """Return a cell's date in each order that fits. A clear date is the same in all three."""
    day = clear_date(cell)
    return dict.fromkeys(("dmy", "mdy", "ymd"), day) if day else readings(cell)


def _without_label(cell: Cell) -> str:
    return split_label(cell)[2]


def _date(year: str, month: int, day: str) -> date | None:
    number = full_year(year)
    try:
        return date(number, month, int(day)) if number in YEARS else None
    except ValueError:
        return None
