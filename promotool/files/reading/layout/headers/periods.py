"""Recognises the months, quarters or years that run across a table of targets."""

from itertools import pairwise

from ...options import IGNORE, WEEKS_ACROSS
from ...values.cells import Cell, shown
from ...values.dates import YEARS, days_by_order
from ..calendar_periods import has_week_number, period_days
from .header_cells import Headers


def period_columns(headers: Headers) -> dict[str, str]:
    """Map the columns that are headed by a period. Longer ones beside months are their totals."""
    cells = with_months_named(headers.cells)
    if any(map(has_week_number, cells)):
        return {}
    lengths = {
        name: days[1].month - days[0].month
        for name, cell in zip(headers.names, cells, strict=True)
        if (days := period_days(cell) or period_days(in_year(cell, YEARS[0])))
    }
    shortest = min(lengths.values(), default=0)
    return {name: WEEKS_ACROSS if own == shortest else IGNORE for name, own in lengths.items()}


def in_year(cell: Cell, year: int) -> str:
    """Add a year to a name such as Jan or Q1. A bare number could be anything, and gives ""."""
    return f"{shown(cell)} {year}" if shown(cell)[:1].isalpha() else ""


def with_months_named(cells: list[Cell]) -> list[Cell]:
    """Write dates as months if they are the firsts of consecutive ones, as Excel holds those."""
    dated = {
        place: days
        for place, cell in enumerate(cells)
        if not period_days(cell) and (days := days_by_order(cell))
    }
    for order in ("dmy", "mdy", "ymd") if len(dated) > 1 else ():
        firsts = [one[order] for one in dated.values() if order in one and one[order].day == 1]
        months = [12 * day.year + day.month for day in firsts]
        if len(firsts) == len(dated) and all(b == a + 1 for a, b in pairwise(months)):
            names = {place: f"{day:%Y-%m}" for place, day in zip(dated, firsts, strict=True)}
            return [names.get(place, cell) for place, cell in enumerate(cells)]
    return cells
