"""The steps that work on cells before they are parsed, be they the planner's or the reader's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from promotool.domain.wording import counted

from ..options import ReadOptions
from ..result import Findings, Omission, quoted
from ..steps import (
    CountNegative,
    FillDown,
    LeaveOut,
    Match,
    Step,
    Test,
)
from ..values.cells import CellColumn, Field, PlainNumbers, folded, is_same, shown


def on_cells(
    step: FillDown | LeaveOut, table: Mapping[str, Field], options: ReadOptions
) -> dict[str, Field]:
    """Apply a step to the columns of a sheet, by header, before they are parsed."""
    field = column_named(step.column, table)
    if field is None or not is_due(step, options, field.findings):
        return dict(table)
    if isinstance(step, LeaveOut):
        rows = matching(step.rows, field.cells)
        field.findings.notes.append(left_out_note(step, int(rows.sum())))
        return without_rows(table, rows, reason_of(step))
    filled = is_filled(field.cells)
    if filled.all():
        return dict(table)
    above = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
    field.findings.notes.append(filled_down_note(field.header))
    return {**table, field.header: replace(field, cells=field.cells.take(above))}


def without_rows(
    table: Mapping[str, Field], rows: NDArray[np.bool_], reason: str
) -> dict[str, Field]:
    """Leave out rows before they are parsed, and enter them in the reconciliation."""
    if not rows.any():
        return dict(table)
    first = next(iter(table.values()))
    first.findings.tally.leave_out(reason, first.rows[rows])
    first.findings.forget(first.rows[rows])
    return {header: field.take(~rows) for header, field in table.items()}


def is_due(step: Step, options: ReadOptions, findings: Findings) -> bool:
    """Whether a step is to be applied now, in which case it is listed. None is applied twice."""
    if step in findings.steps or not options.allows(step):
        return False
    findings.steps.append(step)
    return True


def column_named(header: str, table: Mapping[str, Field]) -> Field | None:
    return table.get(header) or next((table[n] for n in table if is_same(n, header)), None)


def matching(match: Match, cells: CellColumn) -> NDArray[np.bool_]:
    """Return a mask of the rows that a match picks, given the cells of its column."""
    if not match.test.needs_text:
        return is_filled(cells) if match.test is Test.FILLED else ~is_filled(cells)
    texts = tuple(map(folded, match.texts))
    if match.test is Test.CONTAINS:
        return cells.where(lambda cell: any(text in folded(cell) for text in texts))
    if match.test is Test.STARTS_WITH:
        return cells.where(lambda cell: folded(cell).startswith(texts))
    return cells.where(lambda cell: (folded(cell) in texts) == (match.test is Test.IS))


def is_filled(cells: CellColumn) -> NDArray[np.bool_]:
    return ~np.isnan(cells.values) if isinstance(cells, PlainNumbers) else cells.where(shown)


def filled_down_note(header: str) -> str:
    return f"An empty {quoted(header)} was taken from the row above."


def left_out_note(step: LeaveOut, rows: int) -> str:
    if not rows:
        return f"There is no row where {step.rows}, so that step left out nothing."
    return Omission(f"Left out {counted(rows, 'row')} where {step.rows}.")


def reason_of(step: LeaveOut | CountNegative) -> str:
    """Return a step as the reconciliation names it."""
    return f"{'Left out' if isinstance(step, LeaveOut) else 'Negative'}: {step.rows}"
