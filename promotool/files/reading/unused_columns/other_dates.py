"""Unused columns of dates, and of the months that complete a day or explain a week."""

import re
from dataclasses import replace

import numpy as np

from promotool.domain.schema import PROMOTIONS, SHIPMENTS, WEEK

from ..layout.headers import clues
from ..layout.headers.column_contents import is_date, mostly
from ..layout.headers.compounds import is_about_promotions
from ..layout.headers.synonyms import recognise, spelling
from ..options import YEAR
from ..result import quoted
from ..values.cells import Cell, CellColumn, Field, shown, unaccented
from ..values.dates import days_by_order, week_number
from ..values.week_labels import is_about_weeks
from ..values.words import month_in, says_nothing
from .context import Context, ask

_SAMPLE = 200
"""A column is judged by this many of its values or rows, to keep a large file quick."""
_RARELY = 0.1
"""Dates that lie in another week on at most this fraction of the rows say the same."""
_WEEKS_OF_MONTH = 6
"""A month has days in at most this many weeks."""
_MONTH = re.compile(r"(month|maand|monat|mois)(name|naam|no|nr|number|nummer)?")
_DAY = re.compile(r"(day|dag|tag|jour)(ofmonth|no|nr|number|nummer)?")


def check_dates(field: Field, context: Context) -> None:
    """Ask about dates under an unknown header that mark some rows, or would date them otherwise."""
    weeks, header = context.field(WEEK.name), field.header
    given = [cell for cell in field.cells.values[:_SAMPLE] if not says_nothing(cell)]
    if weeks is None or not given or not mostly(given, is_date) or _is_understood(header):
        return
    if field.cells.where(says_nothing).any():
        if context.has_lines:
            ask(
                field,
                f"has a date on some lines only, such as {field.cite(given[0])}",
                "A step in the import dialog can leave out the lines that do not count",
            )
        return
    is_plain = is_about_weeks(weeks.header) or clues.says(weeks.header, clues.SHIPPING)
    is_chosen = weeks.header in context.options.mapping
    if is_plain or is_chosen or len(given) == 1 or context.describes_series(field):
        return
    rows = np.linspace(0, len(field.rows) - 1, _SAMPLE, dtype=int)
    pairs = {(weeks.cells[row], field.cells[row]) for row in rows}
    if sum(not (_weeks(one) & _weeks(other)) for one, other in pairs) > _RARELY * len(pairs):
        ask(
            field,
            f"has dates in other weeks than {quoted(weeks.header)}",
            f'Choose it as the week (--column "{header}=week")',
        )


def _is_understood(header: str) -> bool:
    """Whether a header says what its dates are, so that passing over them is a decision."""
    known = (clues.BOOKKEEPING, clues.CANCELLING, clues.RETURNING, clues.SEVERAL_WEEKS)
    return bool(
        recognise(header, SHIPMENTS)
        or recognise(header, PROMOTIONS)
        or is_about_promotions(spelling(header))
        or any(clues.says(header, words) for words in known)
    )


def _weeks(cell: Cell) -> set[tuple[int, int]]:
    return {day.isocalendar()[:2] for day in days_by_order(cell).values()}


def weeks_with_month(unused: list[Field], context: Context) -> Field | None:
    """Return the week column as dates, if it holds days beside a month and a year.

    Days without those, and weeks that are counted within their month, block the import.
    """
    weeks, years = context.field(WEEK.name), context.field(YEAR)
    if weeks is None or not mostly(weeks.cells.values[:_SAMPLE].tolist(), _bare_number):
        return None
    months = next((one for one in unused if _MONTH.fullmatch(spelling(one.header))), None)
    blockers, header = weeks.findings.blockers, quoted(weeks.header)
    if not _DAY.fullmatch(spelling(weeks.header)):
        is_within = max(map(_bare_number, weeks.distinct()), default=0) <= _WEEKS_OF_MONTH
        if months and is_within and any(_month(cell) > 2 for cell in months.distinct()):
            blockers.append(f"{header} counts the weeks of each month. Their dates are needed.")
        return None
    if not months or not (years or context.options.year):
        blockers.append(f"{header} has days without a month and year. Whole dates are needed.")
        return None
    year = years.cells if years else CellColumn.repeated(str(context.options.year), len(weeks.rows))
    weeks.findings.notes.append(f"The dates were made of {header} and {quoted(months.header)}.")
    return replace(weeks, cells=CellColumn.combined([year, months.cells, weeks.cells], _date))


def _date(year: Cell, month: Cell, day: Cell) -> str:
    return f"{shown(year).removesuffix('.0')}-{_month(month):02}-{_bare_number(day):02}"


def _month(cell: Cell) -> int:
    return month_in(unaccented(cell).removesuffix(".0").removesuffix("."))


def _bare_number(cell: Cell) -> int:
    year, number = week_number(cell) or (None, 0)
    return 0 if year else number
