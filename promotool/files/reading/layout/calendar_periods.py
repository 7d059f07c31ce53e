"""The months, quarters and years that targets are set for, as first and last days."""

import re
from calendar import monthrange
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from ..options import YEAR
from ..values.cells import Cell, CellColumn, Field, shown, unaccented
from ..values.dates import YEARS, clear_date, week_number
from ..values.week_labels import is_about_weeks
from ..values.week_numbers import full_year
from ..values.words import month_in

_PART = r"(?:(?P<quarter>[qkt][1-4])|(?P<month>\d\d?|[a-z]{3,})\.?)"
_SHAPES = [
    re.compile(r"(?P<year>\d{4})(?:\.0)?"),
    re.compile(rf"(?P<year>\d{{4}})\W*{_PART}"),
    re.compile(rf"{_PART}\W+(?P<year>\d{{4}})"),
    re.compile(r"(?:(?P<quarter>[qkt][1-4])|(?P<month>[a-z]{3,}))\W+(?P<year>\d\d)"),
]
_ABOUT_MONTHS = re.compile("month|maand|monat|mois")
_ABOUT_QUARTERS = re.compile("quarter|kwartaal|quartal|trimestre")
_NUMBERED = re.compile(r"\d{4}\W*(\d\d?)|(\d\d?)\W+\d{4}")


def with_calendar_periods(fields: Mapping[str, Field]) -> dict[str, Field]:
    """Turn a start or an end such as 2027-03, Q1 2027 or 2027 into its first or last day.

    Without an end, a row holds for the period that its start names. The year may stand apart.
    """
    start = fields["start"] if "start" in fields else fields[YEAR]
    given = {"start": start, "end": fields.get("end", start)}
    if not _are_weeks(given.values()):
        if "start" in fields and YEAR in fields:
            given = {name: _in_years(field, fields[YEAR]) for name, field in given.items()}
        if "end" not in fields and _ABOUT_MONTHS.search(unaccented(start.header)):
            given = {name: field.changed(_as_month) for name, field in given.items()}
        given["start"] = given["start"].changed(lambda cell: _first_and_last(cell)[0])
        given["end"] = given["end"].changed(lambda cell: _first_and_last(cell)[1])
    if "end" not in fields:  # A week ends on its Sunday, but a day says nothing of an end.
        ends = CellColumn.combined([given["start"].cells, given["end"].cells], _unless_one_day)
        given["end"] = replace(given["end"], cells=ends)
    return {**fields, **given}


def _are_weeks(fields: Iterable[Field]) -> bool:
    """Say whether labels such as 2027-03 are weeks: by a header, or by a number above twelve."""
    return any(
        is_about_weeks(field.header) or any(map(has_week_number, field.distinct()))
        for field in fields
    )


def has_week_number(cell: Cell) -> bool:
    """Say whether a label such as 2027-13 has a number that no month has."""
    match = _NUMBERED.fullmatch(unaccented(cell))
    return bool(match and int(match[1] or match[2]) > 12)


def _first_and_last(cell: Cell) -> tuple[Cell, Cell]:
    days = period_days(cell)
    return (str(days[0]), str(days[1])) if days else (cell, cell)


def _in_years(parts: Field, years: Field) -> Field:
    are_quarters = _ABOUT_QUARTERS.search(unaccented(parts.header))

    def joined(part: Cell, year: Cell) -> Cell:
        label = " ".join(shown(cell).removesuffix(".0") for cell in (part, year))
        if are_quarters and label[:1].isdigit():
            label = f"Q{label}"
        return label if period_days(label) else part

    return replace(parts, cells=CellColumn.combined([parts.cells, years.cells], joined))


def _as_month(cell: Cell) -> Cell:
    """Excel holds a month as its first day."""
    day = clear_date(cell)
    return f"{day:%Y-%m}" if day and day.day == 1 else cell


def _unless_one_day(start: Cell, end: Cell) -> Cell:
    return "" if start == end and not week_number(end) else end


def period_days(cell: Cell) -> tuple[date, date] | None:
    """Return the first and last day of the month, quarter or year that a cell names, if any."""
    match = next(filter(None, (shape.fullmatch(unaccented(cell)) for shape in _SHAPES)), None)
    if not match:
        return None
    year, quarter, month = map(match.groupdict().get, ("year", "quarter", "month"))
    first = 3 * int(quarter[1]) - 2 if quarter else month_in(month) if month else 1
    last = first + 2 if quarter else first if month else 12
    if (number := full_year(str(year))) not in YEARS or not 1 <= first <= 12:
        return None
    return date(number, first, 1), date(number, last, monthrange(number, last)[1])
