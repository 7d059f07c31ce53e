"""Which week a date stands for, when it is that week's first or last day."""

import re
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from promotool.domain.schema import PROMOTIONS, WEEK, Kind
from promotool.domain.weeks import day_numbers, first_days, weeks_of_days

from ..result import quoted
from .cells import Cell, CellColumn, Field, shown
from .dates import days_by_order, week_number
from .week_labels import (
    END,
    START,
    is_about_weeks,
    side_named,
    split_label,
    split_range,
    week_beside_date,
)
from .week_numbers import label_in

TO_MIDDLE = {START: 3, END: -3, None: 0}
"""The days from a week's date to its middle day."""

_DAYS = {START: "first", END: "last"}
_SUNDAY = 3
"""A Sunday's day number modulo 7, since day 0 was a Thursday."""
_MOST_WEEKLY_WEEKDAYS = 2
"""Dates on more weekdays than this are days, and not the labels of weeks."""
_FEWEST_FOR_A_PATTERN = 3
"""If this many short labels each seem to be in another year, they are ranges of weeks."""


def with_weeks_placed(
    field: Field, days: CellColumn, name: str, kind: Kind, week_date: str | None
) -> CellColumn:
    """Move dates that label a week: a week's to its middle day, and a start to its first day.

    `week_date` says whether the dates are their weeks' `START` or `END`, where the column does not.
    """
    steps = steps_to_middle(field, name, week_date)
    weekdays = set(days.values[~np.isnat(days.values)].astype(np.int64) % 7)
    if len(weekdays) > _MOST_WEEKLY_WEEKDAYS and not (week_date or is_about_weeks(field.header)):
        return days  # Daily rows under "Start date".
    if not steps.any():
        if name == WEEK.name and weekdays == {_SUNDAY}:
            field.findings.notes.append(
                f"The dates in {quoted(field.header)} are Sundays, and were read as each week's "
                "last day. If they are its first, say so (--week-date start)."
            )
        return days
    middles = days.values + steps.astype("timedelta64[D]")
    if name == WEEK.name:
        placed = middles
        is_news = (_weeks(placed) != _weeks(days.values)).any()
        means = "Each row belongs to the ISO week of its middle day."
    else:
        firsts = middles - 3 if kind is PROMOTIONS else _mondays(middles)
        placed = np.where((steps != 0) & ~np.isnat(middles), firsts, days.values)
        is_news, means = (steps < 0).any(), "Each row covers the week up to its date."
    side = START if steps.max() > 0 else END
    if is_news or week_date not in (None, side):
        why = "" if week_date in (None, side) else ", as the file itself says"
        field.findings.notes.append(
            f"The dates in {quoted(field.header)} are each week's {_DAYS[side]} day{why}. {means}"
        )
    return CellColumn(placed, days.codes)


def steps_to_middle(field: Field, name: str, week_date: str | None) -> NDArray[np.int64]:
    """Return the days from each distinct cell to the middle of its week.

    The cell's own label counts first, then the header, and then `week_date`.
    """
    said = side_named(field.header)
    if name != WEEK.name and said and not is_about_weeks(field.header):
        said = week_date = None  # A start that is a day of its own.
    sides = (
        None if week_number(cell) else _side_of(cell) or said or week_date
        for cell in field.distinct()
    )
    return np.array([TO_MIDDLE[side] for side in sides], np.int64)


def _side_of(cell: Cell) -> str | None:
    """Return which day of its week a cell's date is, by its words or the number beside it."""
    side, label = split_label(cell)[0], label_in(week_beside_date(cell))
    if side or not label:
        return side
    sundays = (day for day in days_by_order(cell).values() if day.isoweekday() == 7)
    is_first = any((day + timedelta(1)).isocalendar().week == label.week for day in sundays)
    return START if is_first else None


def check_single_weeks(field: Field) -> None:
    for cell in field.distinct():
        if (weeks := _weeks_covered(cell)) > 1:
            field.findings.blockers.append(
                f"{quoted(shown(cell))} is a total of {weeks} weeks. "
                "Figures by week or by day are needed, not by periods."
            )
            return
    # Read as a week and a year, "wk 01-04", "wk 05-08" and so on would lie years apart.
    short = [week_number(cell) for cell in field.distinct() if not re.search(r"\d{4}", shown(cell))]
    years = [number[0] for number in short if number and number[0]]
    if len(set(years)) == len(years) >= _FEWEST_FOR_A_PATTERN:
        field.findings.blockers.append(
            f"The labels in {quoted(field.header)} do not seem to be a week and then a year. "
            "Periods of several weeks cannot be read; write single weeks like 2026-W05."
        )


def _weeks_covered(cell: Cell) -> int:
    if not (ends := split_range(cell)):
        return split_label(cell)[1]
    first, last = map(days_by_order, ends)
    lengths = (abs(last[order] - first[order]).days + 1 for order in first.keys() & last.keys())
    return round(min(lengths, default=7) / 7)


def _weeks(days: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return weeks_of_days(day_numbers(days[~np.isnat(days)]))


def _mondays(days: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    return first_days(weeks_of_days(day_numbers(days))).astype("datetime64[D]")
