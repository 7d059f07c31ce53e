"""Finds the cells that were changed in a saved plan workbook.

The workbook carries a hidden sheet with its figures as they were saved. A row is known by its full
name and its figure, and a column by its date, so they may be sorted, moved and deleted.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import isclose
from pathlib import Path
from typing import Any

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress

from .plan_workbook import AS_SAVED, DECIMALS, FULL_NAME, MEASURE, ROW_NAME, SHEET, SMALL
from .reading.formats.sheets import SourceSheet
from .reading.formats.sources import open_sheets
from .reading.formats.workbooks import has_sheet
from .reading.result import Findings
from .reading.values.cells import Cell, Percentage, column_letters, shown


@dataclass(frozen=True)
class ChangedCell:
    address: str
    """Where it is now, such as "F12"."""
    key: Any
    """The `key` of the row that it was saved in."""
    period: int
    """The position of its column among those that were saved."""
    saved: float | None
    typed: float | None
    """This is None if the cell was emptied."""


@dataclass
class ChangedWorkbook:
    basis: Mapping[str, Any]
    """The `basis` of the heading that it was saved with."""
    cells: list[ChangedCell] = field(default_factory=list)
    problems: list[tuple[str, str]] = field(default_factory=list)
    """The address of each change that cannot be used, and why not."""


@dataclass(frozen=True)
class _SavedRow:
    name: str
    key: Any
    figures: list[float | None]


def is_saved_plan(path: Path) -> bool:
    """Say whether a file is a plan workbook that can be imported again. This never fails."""
    return has_sheet(path, AS_SAVED)


def read(path: Path, progress: Progress = SILENT) -> ChangedWorkbook:
    try:
        sheets = {
            s.name: s for s in open_sheets(path, None, len, Findings(), progress.part(0, 0.6))
        }
        if AS_SAVED not in sheets:
            raise InputError(
                "It is not a plan that was saved for Excel, or has lost its hidden sheet. Save the "
                "plan again, and make your changes in that workbook."
            )
        about, saved = _as_saved(_rows(sheets[AS_SAVED], progress.part(0.6, 0.7)))
        found = ChangedWorkbook(about["basis"])
        rows = _rows(_plan_sheet(sheets), progress.part(0.7, 1))
        _Comparison(rows, about["starts"], saved, found).run()
    except InputError as error:
        raise InputError(f"{path.name} cannot be read. {error}") from None
    return found


def _rows(sheet: SourceSheet, progress: Progress) -> list[Sequence[Cell]]:
    return list(
        zip(*(column.by_row().tolist() for column in sheet.body(0, (), progress)), strict=True)
    )


def _as_saved(rows: list[Sequence[Cell]]) -> tuple[Any, dict[tuple[str, str], _SavedRow]]:
    try:
        about, *saved = (json.loads(str(row[0])) for row in rows)
        about = {name: about[name] for name in ("basis", "starts")}
        return about, {
            (shown(full), shown(figure)): _SavedRow(*rest) for full, figure, *rest in saved
        }
    except (LookupError, TypeError, ValueError):
        raise InputError("Its hidden sheet has been changed. Save the plan again.") from None


def _plan_sheet(sheets: Mapping[str | None, SourceSheet]) -> SourceSheet:
    """Return the sheet of the plan, which may have been renamed or copied."""
    plans = [sheet for sheet in sheets.values() if any(FULL_NAME in row for row in sheet.top)]
    if SHEET in sheets or len(plans) == 1:
        return sheets.get(SHEET) or plans[0]
    raise InputError(f'Call the sheet with your figures "{SHEET}".')


class _Comparison:
    """Sets the rows of a sheet beside those that were saved."""

    def __init__(
        self,
        rows: list[Sequence[Cell]],
        starts: list[str],
        saved: Mapping[tuple[str, str], _SavedRow],
        found: ChangedWorkbook,
    ) -> None:
        self._rows, self._saved, self._found = rows, saved, found
        self._head = head = next((row for row in rows if FULL_NAME in row), ())
        if lacking := [name for name in (FULL_NAME, MEASURE) if name not in head]:
            raise InputError(f'The column "{lacking[0]}" is gone, by which each row is known.')
        self._periods = {
            column: starts.index(cell) for column, cell in enumerate(head) if cell in starts
        }
        if not self._periods:
            raise InputError("The dates above the figures are gone, by which each column is known.")

    def run(self) -> None:
        first: dict[tuple[int, int], ChangedCell] = {}
        for number, row in enumerate(self._rows, 1):
            if not (saved := self._saved_as(number, row)):
                continue
            for cell in self._changes(number, row, saved):
                twin = first.setdefault((id(saved), cell.period), cell)
                if twin is cell:
                    self._found.cells.append(cell)
                elif twin.typed != cell.typed:
                    cause = f"The same total is changed in {twin.address}, to another figure."
                    self._found.problems.append((cell.address, cause))

    def _saved_as(self, number: int, row: Sequence[Cell]) -> _SavedRow | None:
        """Return what a row was saved as, or None if it is a heading or the planner's own."""
        full, figure = (shown(row[self._head.index(name)]) for name in (FULL_NAME, MEASURE))
        if row is self._head or not full:
            return None
        if not (saved := self._saved.get((full, figure))):
            cause = f'No row was saved as "{full}", "{figure}". Rows cannot be added or renamed.'
            self._found.problems.append((f"Row {number}", cause))
        elif ROW_NAME in self._head and shown(row[self._head.index(ROW_NAME)]) != shown(saved.name):
            raise InputError(
                f'Row {number} no longer belongs with its "{FULL_NAME}". If only some columns were '
                "sorted, undo that and sort whole rows. Rows cannot be added or renamed."
            )
        return saved

    def _changes(self, number: int, row: Sequence[Cell], saved: _SavedRow) -> Iterator[ChangedCell]:
        for column, period in self._periods.items():
            cell, before = row[column], saved.figures[period]
            if cell == before or _is_same(cell, before):
                continue
            address = f"{column_letters(column)}{number}"
            if saved.key is None:
                self._found.problems.append((address, "Only a DP total can be changed."))
            elif isinstance(cell, Percentage) or (isinstance(cell, str) and shown(cell)):
                self._found.problems.append((address, f'"{shown(cell)}" is not a figure.'))
            else:
                typed = None if isinstance(cell, str) else cell
                yield ChangedCell(address, saved.key, period, before, typed)


def _is_same(cell: Cell, saved: float | None) -> bool:
    """Say whether a cell is as it was saved, or as that figure was displayed."""
    if isinstance(cell, str) or saved is None:
        return saved is None and not shown(cell)
    is_as_displayed = abs(saved) >= SMALL and cell == round(saved)
    return is_as_displayed or isclose(cell, saved, abs_tol=2 * 10**-DECIMALS)
