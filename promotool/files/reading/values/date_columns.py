"""Whole columns of dates and weeks, with the order of day and month decided once."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.weeks import YEAR

from ..options import WEEKS_ACROSS
from ..result import quoted
from .cells import Cell, CellColumn, Field, folded, shown
from .dates import clear_date, has_three_numbers, is_period, monday_of, readings, week_number

NO_DAY = np.datetime64("NaT", "D")
ACROSS = "week headers"
"""What messages call the week column when the weeks are themselves the headers."""

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTHS = 12
"""The months in a year. A day up to this number could be read as a month."""

_PERIODS = 13
"""The four-weekly periods in a year. A week number up to this could be a period or a month."""
_TWO_NUMBERS = re.compile(r"(?:[a-z]{1,8}\.? ?)?(\d\d|\d(?=\D))[-/ ]?(\d\d)")
_HALF_YEAR = 26
"""Week numbers that jump by more weeks than this are taken to cross New Year."""
_LONGEST_HISTORY = timedelta(days=10 * 365)
"""Dates that would span more than this with the year first are not read that way."""


def date_order(fields: Sequence[Field]) -> str:
    """Return the order of day and month that reads all these columns. Doubt blocks the import."""
    found = [
        (field, cell, days)
        for field in fields
        for cell in field.distinct()
        if (days := readings(cell)).keys() - {"ymd"}
    ]
    if not found:
        return "dmy"
    field, example, _ = found[0]
    findings = field.findings
    fitting = {
        order: [days[order] for *_, days in found]
        for order in _ORDERS
        if all(order in days for *_, days in found)
    }
    if not fitting.keys() - {"ymd"}:
        proofs = [
            next(f.cite(cell) for f, cell, days in found if order not in days)
            for order in ("mdy", "dmy")
        ]
        findings.blockers.append(
            f"The dates mix day first ({proofs[0]}) and month first ({proofs[1]}). "
            "Correct the file, or choose the order (--date-order) to list the other rows."
        )
        return "dmy"
    if "dmy" in fitting and all("." in shown(cell)[:3] for _, cell, _ in found):
        # Those who write dates with points put the day first.
        fitting = {"dmy": fitting["dmy"]}
    if "ymd" in fitting and max(fitting["ymd"]) - min(fitting["ymd"]) > _LONGEST_HISTORY:
        # Days read as years scatter the dates over decades.
        del fitting["ymd"]
    if runs := {order: days for order, days in fitting.items() if _are_days_in_a_row(days)}:
        fitting = runs
    order = next(iter(fitting))
    rival = next((other for other, days in fitting.items() if days != fitting[order]), None)
    if rival:
        field, example, days = next(one for one in found if one[2][order] != one[2][rival])
        findings.blockers.append(
            f"In {quoted(field.header)}, {field.cite(example)} could be {days[order]:%d %B %Y} or "
            f"{days[rival]:%d %B %Y}. Choose the order (--date-order {order} or {rival})."
        )
    else:
        findings.notes.append(f"Dates like {quoted(shown(example))} were read {_ORDERS[order]}.")
        for field in fields:
            _check_half_converted(field)
    return order


def _are_days_in_a_row(days: list[date]) -> bool:
    """Whether the dates are seven or more consecutive days, which settles their order.

    January does not count: read the other way, its days are the first of each month.
    """
    distinct = set(days)
    is_run = len(distinct) > (max(distinct) - min(distinct)).days >= 6
    return is_run and min(distinct).month > 1


def _check_half_converted(field: Field) -> None:
    """Block a column in which Excel may have swapped day and month.

    In another locale, Excel converts the dates that it can read and leaves the rest as text.
    """
    texts = [days for cell in field.distinct() if (days := readings(cell))]
    clear = {cell: day for cell in field.distinct() if (day := clear_date(cell))}
    swapped = [cell for cell, day in clear.items() if day.day != day.month]
    only_impossible_left = texts and not any(days.keys() >= {"dmy", "mdy"} for days in texts)
    if swapped and only_impossible_left and all(day.day <= _MONTHS for day in clear.values()):
        field.findings.blockers.append(
            f"{quoted(field.header)} mixes real dates with dates as text, so Excel may have "
            f"swapped day and month in {field.cite(swapped[0])}. Check the dates; "
            "if they are right, choose the order of those in text (--date-order)."
        )


def with_short_years(field: Field) -> Field:
    """Spell out weeks such as "45/24" or "2445".

    The year is whichever of the two numbers makes the weeks follow one another.
    """
    pairs = {cell: _TWO_NUMBERS.fullmatch(folded(cell)) for cell in field.distinct() if shown(cell)}
    numbers = {cell: (int(pair[1]), int(pair[2])) for cell, pair in pairs.items() if pair}
    if len(numbers) < max(len(pairs), 2) or any(map(is_period, numbers)):
        return field
    for step in (1, -1):
        weeks = {cell: pair[::step] for cell, pair in numbers.items()}
        places = sorted({YEAR * year + week for year, week in weeks.values()})
        is_valid = all(1 <= week <= YEAR + 1 for _, week in weeks.values())
        if is_valid and np.median(np.diff(places)) == 1:
            break
    else:
        return field
    # Only a word such as "wk" says that they are no months.
    word = "wk " if any(shown(cell)[0].isalpha() for cell in weeks) else ""
    labels = {cell: f"{word}20{year:02}-{week:02}" for cell, (year, week) in weeks.items()}
    return field.changed(lambda cell: labels.get(cell, cell))


def with_years(weeks: Field, years: Field) -> Field:
    """Join bare week numbers with the year in the column beside them."""

    def labelled(week: Cell, year: Cell) -> Cell:
        number = _bare_number(week)
        return week if number is None else f"{shown(year).removesuffix('.0')}-W{number:02}"

    return replace(weeks, cells=CellColumn.combined([weeks.cells, years.cells], labelled))


def with_year(field: Field, year: int | None, *, in_order: bool) -> Field:
    """Give bare week numbers the chosen year. If `in_order`, a large drop starts the next year."""
    numbers = {
        cell: number for cell in field.distinct() if (number := _bare_number(cell)) is not None
    }
    if not numbers:
        return field
    if year is None:
        field.findings.blockers.append(
            f"In {quoted(field.header)}, {field.cite(next(iter(numbers)))} is a week without a "
            "year. Choose the year (--year), or write weeks like 2026-W05."
        )
        return field
    if not in_order and _crosses_new_year(field, numbers):
        field.findings.blockers.append(
            f"The week numbers in {quoted(field.header)} seem to run into a second year. "
            'Add a column "Year", or write weeks like 2026-W05.'
        )
    cells, last = [], 0
    for cell in field.distinct():
        number = numbers.get(cell)
        if number is not None:
            if in_order and number < last - _HALF_YEAR:
                year += 1
            last = number
        cells.append(cell if number is None else f"{year}-W{number:02}")
    return replace(field, cells=CellColumn(np.array(cells, object), field.cells.codes))


def _bare_number(cell: Cell) -> int | None:
    numbered = week_number(cell)
    return numbered[1] if numbered and numbered[0] is None else None


def _crosses_new_year(field: Field, numbers: dict[Cell, int]) -> bool:
    """Whether half a year is missing, or the rows begin with later weeks than they go on to."""
    _, firsts = np.unique(field.cells.codes, return_index=True)
    cells = (field.cells[row] for row in np.sort(firsts))
    seen = [numbers[cell] for cell in cells if cell in numbers]
    has_gap = any(b - a > _HALF_YEAR for a, b in pairwise(sorted(seen)))
    return has_gap or any(a >= 52 and b == 1 for a, b in pairwise(seen))


def read_days(field: Field, order: str, *, last_of_week: bool = False) -> CellColumn:
    """Parse each cell as a day. A week gives its Monday, or its Sunday if `last_of_week`."""

    def parse(cell: Cell) -> date | None:
        if not shown(cell):
            return None
        numbered = week_number(cell)
        if numbered and numbered[0] is not None:
            return monday_of(numbered[0], numbered[1]) + timedelta(6 if last_of_week else 0)
        if day := clear_date(cell) or readings(cell).get(order):
            return day
        if is_period(cell):
            raise InputError(
                f"{quoted(shown(cell))} is a period of several weeks. A date or week is needed."
            )
        if has_three_numbers(cell):
            raise InputError(f"{quoted(shown(cell))} is not a date with the {_ORDERS[order]}.")
        raise InputError(
            f"{quoted(shown(cell))} is not a date or week like 2026-01-26 or 2026-W05."
        )

    return field.parse(parse, NO_DAY)


def check_not_monthly(field: Field, days: CellColumn) -> None:
    """Block monthly figures, which would pass for one enormous week in each month."""
    dates = {day for day in days.values.tolist() if day}
    on_month_edge = all(day.day == 1 or (day + timedelta(1)).day == 1 for day in dates)
    if on_month_edge and len({day.weekday() for day in dates}) > 2:
        field.findings.blockers.append(
            f"The dates in {quoted(field.header)} are all the first or last of a month. "
            "Figures by week or by day are needed, not by periods of several weeks."
        )


def check_not_month_numbers(field: Field) -> None:
    def could_be_month(cell: Cell) -> bool:
        numbered = week_number(cell)
        return bool(numbered and numbered[1] <= _PERIODS and not re.search("[a-z]", folded(cell)))

    filled = [cell for cell in field.distinct() if shown(cell)]
    if filled and all(map(could_be_month, filled)):
        header, target = (
            (field.header, "week") if field.header != ACROSS else (shown(filled[0]), WEEKS_ACROSS)
        )
        field.findings.blockers.append(
            f"{quoted(shown(filled[0]))} could be a month or a week. Weeks are needed, not "
            "months or four-weekly periods. "
            f'If it is a week, say so (--column "{header}={target}").'
        )
