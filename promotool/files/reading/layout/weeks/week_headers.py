"""Weeks that run across the columns, with what the rows around their headers say of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from ...formats.sheets import Rows
from ...options import WEEKS_ACROSS
from ...result import Findings
from ...values.cells import Cell, shown
from ...values.dates import days_by_order, week_number
from ...values.week_labels import is_about_weeks, side_named
from ..headers.header_cells import Headers
from .week_columns import agreeing_step

_TITLE_ROWS = 4
"""A title about the weeks is sought in this many rows at or just above the headers."""
_YEAR = re.compile(r"(?<![\d/.-])20\d\d(?![\d/.-])")
_FISCAL_YEAR = re.compile(r"fis[ck]a|\bfy|boekjaar|gesch.ftsjahr|exercice", re.IGNORECASE)


def side_above(top: Rows, row: int) -> str | None:
    """Return `START` or `END` if a title such as "Week beginning" is in this row or just above."""
    near = (cell for cells in top[: row + 1][-_TITLE_ROWS:] for cell in cells)
    titles = (cell for cell in near if is_about_weeks(cell) and not re.search(r"\d", shown(cell)))
    return next(filter(None, map(side_named, titles)), None)


def places_across(mapping: Mapping[str, str]) -> list[int]:
    """Return the places of the columns that each hold one week's or period's figures."""
    return [place for place, target in enumerate(mapping.values()) if target == WEEKS_ACROSS]


def with_weeks_dated(
    top: Rows, headers: Headers, mapping: Mapping[str, str], year: int | None, findings: Findings
) -> Headers:
    """Complete week numbers in the headers, by the dates next to them or a title's year."""
    places = places_across(mapping)
    labels = [headers.cells[place] for place in places]
    numbers = [number for label in labels if (number := week_number(label))]
    if not numbers or len(numbers) < len(labels):
        return headers
    keys = [place for place, target in enumerate(mapping.values()) if target == "sku"]
    for row in (headers.row + 1, headers.row - 1, headers.row - 2):
        cells = _cells(top, row, places)
        has_sku = any(re.search(r"\d", shown(cell)) for cell in _cells(top, row, keys))
        if all(map(_is_date, cells)) and not (row > headers.row and has_sku):
            headers = replace(headers, row=max(row, headers.row))
            return with_cells(headers, places, _by_dates(labels, cells, row, findings))
    if year is None and all(of_year is None for of_year, _ in numbers):
        weeks = [week for _, week in numbers]
        if first_year := year_above(top, headers.row, places[0], weeks):
            findings.notes.append(f"The weeks begin in {first_year}, as the title above them says.")
            return with_cells(headers, places, _in_years(weeks, first_year))
    return headers


def _cells(top: Rows, row: int, places: Sequence[int]) -> list[Cell]:
    cells = top[row] if 0 <= row < len(top) else []
    return [cells[place] if place < len(cells) else "" for place in places]


def _is_date(cell: Cell) -> bool:
    """Whether a cell is a date. A number of five digits is more likely a volume, and is not."""
    return bool(days_by_order(cell)) and not re.fullmatch(r"[\d.,]{1,7}", shown(cell))


def with_cells(headers: Headers, places: Sequence[int], cells: Sequence[Cell]) -> Headers:
    new = dict(zip(places, cells, strict=True))
    return replace(headers, cells=[new.get(k, cell) for k, cell in enumerate(headers.cells)])


def _by_dates(labels: list[Cell], dates: list[Cell], row: int, findings: Findings) -> list[Cell]:
    days = [days_by_order(cell) for cell in dates]
    for order in set.intersection(*map(set, days)):
        pairs = [(label, day[order]) for label, day in zip(labels, days, strict=True)]
        if (step := agreeing_step([pairs])) is not None:
            return [f"{day + step:%G-W%V}" for _, day in pairs]
    findings.notes.append(
        f"The weeks were taken from the dates in row {row + 1}, "
        "since the numbers beside them differ from ISO weeks."
    )
    return dates


def year_above(top: Rows, row: int, first_column: int, weeks: list[int]) -> int | None:
    """Return the year of the first week as a title above it gives it, or None.

    A title that is not over the first week counts only if the weeks stay within one year.
    """
    above = top[:row][-_TITLE_ROWS:]
    if any(_FISCAL_YEAR.search(shown(cell)) for cells in above for cell in cells):
        return None
    over_first = [cell for cells in above for cell in cells[first_column : first_column + 1]]
    anywhere = [cell for cells in above for cell in cells if not days_by_order(cell)]
    for cells in (over_first, anywhere if weeks == sorted(weeks) else []):
        years = {int(year) for cell in cells for year in _YEAR.findall(shown(cell))}
        if len(years) == 1:
            return years.pop()
    return None


def _in_years(weeks: list[int], year: int) -> list[Cell]:
    labels: list[Cell] = []
    for before, week in pairwise([0, *weeks]):
        if week < before:
            year += 1
        labels.append(f"{year}-W{week:02}")
    return labels
