"""The top of a sheet with the effect of each step marked, which is quick enough to be live."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..layout.cell_steps import matching
from ..layout.header_row import row_of
from ..layout.headers.header_cells import headers_in
from ..result import SheetTop
from ..steps import CountNegative, FillDown, HeaderRow, LeaveOut, MultiplyBy, Step, Take, TurnSigns
from ..values.cells import CellColumn, column_letters, is_same, shown
from .taking import Surroundings, value_for

_MOST_COLUMNS = 120
"""A preview has this many columns: over two years of weeks, and still drawn at once."""


@dataclass(frozen=True)
class MarkedSheet:
    rows: list[list[str]] = field(default_factory=list)
    """All have the same length."""
    header_row: int = 0
    headers: list[str] = field(default_factory=list)
    """The name by which a step knows each column that has one."""
    around: Surroundings = field(default_factory=Surroundings)
    filled: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each cell that was filled from above."""
    left_out: set[int] = field(default_factory=set)
    changes: dict[int, list[str]] = field(default_factory=dict)
    """What happens to the figures of a row, such as "× 12"."""
    taken: dict[str, str] = field(default_factory=dict)
    """What each `Take` step gives, by its target."""

    @property
    def letters(self) -> list[str]:
        return [column_letters(place) for place in range(len(self.rows[0]) if self.rows else 0)]


def marked(top: SheetTop, steps: Iterable[Step]) -> MarkedSheet:
    """Show what these steps do. One that does not fit has no effect here."""
    steps = sorted(steps, key=lambda step: not isinstance(step, FillDown))
    chosen = (row_of(step, top.rows) for step in steps if isinstance(step, HeaderRow))
    header_row = next((row for row in chosen if row is not None), top.header_row)
    width = min(max(map(len, top.rows), default=0), _MOST_COLUMNS)
    rows = [[*map(shown, row[:width]), *[""] * (width - len(row))] for row in top.rows]
    around = Surroundings.of(top.rows[:header_row], top.sheet, top.file)
    sheet = MarkedSheet(rows, header_row, headers_in(top.rows, header_row).names[:width], around)
    body = [row for row in range(header_row + 1, len(rows)) if any(rows[row])]
    for step in steps:
        if isinstance(step, Take):
            sheet.taken[step.target] = value_for(step, around, top.known)
        elif isinstance(step, TurnSigns):
            _note(sheet, dict.fromkeys(body, "Sign turned"))
        elif isinstance(step, FillDown | LeaveOut | CountNegative | MultiplyBy):
            for place in (k for k, n in enumerate(sheet.headers) if is_same(n, step.column)):
                _mark(sheet, step, place, body)
    return sheet


def _mark(
    sheet: MarkedSheet,
    step: FillDown | LeaveOut | CountNegative | MultiplyBy,
    place: int,
    body: list[int],
) -> None:
    cells = {row: sheet.rows[row][place] for row in body}
    if isinstance(step, FillDown):
        above = ""
        for row, cell in cells.items():
            above = sheet.rows[row][place] = cell or above
            if above and not cell:
                sheet.filled.add((row, place))
    elif isinstance(step, MultiplyBy):
        _note(sheet, {row: f"× {cell}" for row, cell in cells.items() if cell})
    else:
        picked = np.array(body, int)[matching(step.rows, CellColumn.of([*cells.values()]))].tolist()
        if isinstance(step, LeaveOut):
            sheet.left_out.update(picked)
        else:
            _note(sheet, dict.fromkeys(picked, "Negative"))


def _note(sheet: MarkedSheet, changes: dict[int, str]) -> None:
    for row, change in changes.items():
        sheet.changes.setdefault(row, []).append(change)
