"""Finds the row that a planner said has the headers, also after it has moved."""

from ..formats.sheets import Rows
from ..options import ReadOptions
from ..steps import HeaderRow
from ..values.cells import Cell, folded, shown
from ..values.dates import looks_like_week
from .headers.header_cells import Headers, headers_in
from .headers.mapping import Mapper
from .headers.two_rows import unstacked


def header_row_at(top: Rows, row: int) -> HeaderRow:
    """Return the step for a row, counted from 0. Weeks are no part of it, since they move on."""
    return HeaderRow(row + 1, tuple(_lasting(top[row])))


def row_of(step: HeaderRow, top: Rows) -> int | None:
    """Return the index of the row with most of the step's headers, if any has over half of them."""
    if not step.headers:
        return step.row - 1 if step.row <= len(top) else None
    wanted = set(map(folded, step.headers))
    shared = [len(wanted.intersection(map(folded, row))) for row in top]
    if 2 * max(shared, default=0) <= len(wanted):
        return None
    best = (row for row, count in enumerate(shared) if count == max(shared))
    return min(best, key=lambda row: abs(row + 1 - step.row))


def find_headers(top: Rows, mapper: Mapper, options: ReadOptions) -> Headers:
    """Return the headers that the planner pointed to, or else those that are recognised."""
    step = options.step(HeaderRow)
    if step is None or (row := row_of(step, top)) is None:
        return mapper.find(top)
    return headers_in(*unstacked(top, row, mapper.kind))


def _lasting(cells: list[Cell]) -> list[str]:
    return [shown(cell) for cell in cells if shown(cell) and not looks_like_week(cell)]
