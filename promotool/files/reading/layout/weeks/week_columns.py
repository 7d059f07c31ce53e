"""Checks a column of week numbers against a column of dates beside it.

The numbers need not be ISO weeks: a retailer's own week 1 may be in February.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from promotool.domain.schema import PROMOTIONS, SALES, WEEK

from ...options import IGNORE, YEAR, ReadOptions
from ...result import quoted
from ...values.cells import Cell, Field, shown
from ...values.date_columns import with_years
from ...values.dates import days_by_order, looks_like_week, week_number
from ...values.week_dates import TO_MIDDLE
from ...values.week_labels import END, START, is_about_weeks, side_named, split_label
from ..headers.mapping import Mapper
from ..headers.synonyms import LESS_USUAL_RANK, recognise

_MOST_PAIRS = 20_000
"""With more distinct pairs of a week and a date than this, the two are not compared."""
_FEWEST_WEEKDAYS_OF_DAILY = 3
"""Dates on this many different weekdays are days, and not the labels of weeks."""
_LONGEST_WEEK = timedelta(days=10)
"""A first and a last day further apart than this are not one week, even an odd one."""
_SIDES = {days: side for side, days in TO_MIDDLE.items()}


@dataclass(frozen=True)
class _Dates:
    """A column of dates that was left out, beside the week column."""

    field: Field
    side: str | None
    is_recognised: bool
    readings: list[list[tuple[Cell, date]]]
    """The distinct pairs of a week and a date, for each order of day and month that fits."""

    @property
    def span(self) -> timedelta:
        """The most that the dates of one week lie apart, in the date order where that is least."""
        return min(map(_span, self.readings))


def with_dates_followed(
    table: Mapping[str, Field], mapping: dict[str, str], mapper: Mapper, options: ReadOptions
) -> tuple[dict[str, str], str | None]:
    """Map a column of dates as the weeks, if it says more than the week column or contradicts it.

    Returns the mapping, with `START` or `END` if the week numbers show which day of its week each
    date is.
    """
    target = WEEK.name if WEEK in mapper.kind.columns else "start"
    header = next((name for name in table if mapping[name] == target), None)
    if header is None or (target == "start" and not mapper.holds_sales_too(mapping)):
        return mapping, None
    weeks, findings = table[header], table[header].findings
    if years := next((table[name] for name in table if mapping[name] == YEAR), None):
        weeks = with_years(weeks, years)
    unused = (table[n] for n in table if mapping[n] == IGNORE and mapper.choice(n) is None)
    for dates in filter(None, (_dates_beside(weeks, field, options) for field in unused)):
        _check_one_week(weeks, dates)
        has_year = YEAR in mapping.values() or options.year is not None
        if not mapper.choice(header) and (why := _why_follow(weeks, dates, has_year)):
            other = dates.field.header
            findings.notes.append(f"The weeks were taken from {quoted(other)}, {why}.")
            is_numbered = any(map(week_number, weeks.distinct())) and not dates.span
            step = agreeing_step(dates.readings, dates.side) if is_numbered else None
            side = _SIDES.get(step.days) if step else None
            return mapping | {header: IGNORE, other: target}, side
    return mapping, None


def _why_follow(weeks: Field, dates: _Dates, has_year: bool) -> str | None:
    header, other = quoted(weeks.header), dates.field.header
    numbers = [number for cell in weeks.distinct() if (number := week_number(cell))]
    weekdays = {day.weekday() for _, day in dates.readings[0]}
    is_daily = not dates.side and len(weekdays) >= _FEWEST_WEEKDAYS_OF_DAILY and bool(dates.span)
    lacks_year = bool(numbers) and not has_year and numbers[0][0] is None
    if lacks_year and agreeing_step(dates.readings, dates.side, is_daily=is_daily) is not None:
        return f"since {header} has no year"
    if dates.span > timedelta(days=6) or (is_daily and not dates.is_recognised):
        return None
    if not numbers:
        if not any(map(looks_like_week, weeks.distinct())) and (is_daily or not dates.span):
            return f"since {header} holds no ISO weeks"
        if is_daily and is_about_weeks(weeks.header):
            return "which has the days"
        is_clearer = dates.side and dates.is_recognised and not side_named(weeks.header)
        is_weekly = is_about_weeks(weeks.header) and not dates.span
        return "which says what day of the week it is" if is_clearer and is_weekly else None
    if dates.is_recognised and lacks_year:
        return f"since {header} has no year"
    if agreeing_step(dates.readings, dates.side, is_daily=is_daily) is not None:
        return "which has the days" if is_daily else None
    if dates.is_recognised and (dates.side or is_daily):
        return f"since the numbers in {header} differ from ISO weeks"
    cell, day = dates.readings[0][0]
    weeks.findings.blockers.append(
        f"{header} and {quoted(other)} disagree: {quoted(shown(cell))} is not the ISO week of "
        f"{day}, and may be a fiscal week. Choose the column to follow "
        f'(--column "{other}=week").'
    )
    return None


def agreeing_step(
    readings: list[list[tuple[Cell, date]]], side: str | None = None, *, is_daily: bool = False
) -> timedelta | None:
    """Return the shift that puts each date in the ISO week that its number names, or None.

    Of daily dates only half must agree, since their weeks may run from Sunday to Saturday.
    """
    for pairs in readings:
        is_monday = pairs[0][1].weekday() == 0  # No retailer ends its week on a Monday.
        possible = [None, START] if is_monday else [None, START, END]
        for one in [side] if side or is_daily else possible:
            step = timedelta(TO_MIDDLE[one])
            if np.mean([_is_week_of(c, day + step) for c, day in pairs]) >= (
                0.5 if is_daily else 1
            ):
                return step
    return None


def _is_week_of(cell: Cell, day: date) -> bool:
    year, week, _ = day.isocalendar()
    return week_number(cell) in (None, (None, week), (year, week))


def _check_one_week(weeks: Field, dates: _Dates) -> None:
    """Block the import if a row's first and last day lie weeks apart: it is a period's total."""
    if not (dates.is_recognised and dates.side == END and side_named(weeks.header) == START):
        return
    lengths = [
        abs(last - first)
        for pairs in dates.readings
        for cell, last in pairs[:1]
        for first in days_by_order(cell).values()
    ]
    if lengths and min(lengths) > _LONGEST_WEEK:
        weeks.findings.blockers.append(
            f"From {quoted(weeks.header)} to {quoted(dates.field.header)} a row covers several "
            "weeks. Figures by week or by day are needed, not by periods."
        )


def _dates_beside(weeks: Field, field: Field, options: ReadOptions) -> _Dates | None:
    match = recognise(field.header, SALES)
    side = side_named(field.header)
    is_dated = bool(match and match[1] == WEEK.name and (match[0] <= LESS_USUAL_RANK or side))
    is_recognised = is_dated or recognise(field.header, PROMOTIONS) in ((1, "start"), (1, "end"))
    cells = field.cells.values
    # Under any other header, a number of five digits is more likely a stock than a date.
    if len(cells) > _MOST_PAIRS or not all(
        days_by_order(cell) and (is_recognised or not shown(cell).isdigit()) for cell in cells
    ):
        return None
    if not len(cells) or (len(cells) == 1 and not (is_recognised and len(weeks.cells.values) == 1)):
        return None
    both = np.unique(weeks.cells.codes.astype(np.int64) * len(cells) + field.cells.codes)
    if len(both) > _MOST_PAIRS:
        return None
    days = [days_by_order(cell) for cell in cells]
    found = [
        [(weeks.cells.values[k // len(cells)], days[k % len(cells)][order]) for k in both]
        for order in ([options.date_order] if options.date_order else ["dmy", "mdy", "ymd"])
        if all(order in one for one in days)
    ]
    side = split_label(cells[0])[0] or (side if is_recognised else None)
    return _Dates(field, side, is_recognised, found) if found else None


def _span(pairs: list[tuple[Cell, date]]) -> timedelta:
    by_week: dict[Cell, list[date]] = {}
    for cell, day in pairs:
        by_week.setdefault(cell, []).append(day)
    return max(max(days) - min(days) for days in by_week.values())
