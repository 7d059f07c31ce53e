"""The steps that work on parsed figures, be they the planner's or the reader's."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.wording import counted

from ..layout.cell_steps import column_named, is_due, left_out_note, matching, reason_of
from ..result import quoted
from ..steps import (
    CountNegative,
    FigureStep,
    LeaveOut,
    MultiplyBy,
    TurnSigns,
)
from ..values.cells import Cell, Field
from ..values.numbers import decimal_marks, number_in
from .parsed_table import ParsedTable

_VOLUMES = ["units", "baseline"]


def on_figures(
    step: LeaveOut | FigureStep, frame: pd.DataFrame, table: ParsedTable
) -> pd.DataFrame:
    """Apply a step to parsed rows with units."""
    findings = table.findings
    if not is_due(step, table.options, findings):
        return frame
    if isinstance(step, TurnSigns):
        findings.notes.append("The sign of every figure was turned.")
        return findings.entered("Signs turned", _scaled(frame, -1.0))
    field = column_named(step.column, table.columns)
    if field is None:
        return frame
    field = field.take(np.searchsorted(field.rows, frame["row"]))
    if isinstance(step, MultiplyBy):
        findings.notes.append(f"The figures were multiplied by {quoted(field.header)}.")
        return findings.entered(f'Multiplied by "{field.header}"', _multiplied(frame, field, table))
    rows = matching(step.rows, field.cells)
    if isinstance(step, LeaveOut):
        findings.notes.append(left_out_note(step, int(rows.sum())))
        return findings.entered(reason_of(step), frame[~rows])
    findings.notes.append(f"{counted(int(rows.sum()), 'row')} counted as negative: {step.rows}.")
    volumes = frame[frame.columns.intersection(_VOLUMES)]
    negative = {name: volumes[name].mask(rows, 0.0 - volumes[name].abs()) for name in volumes}
    return findings.entered(reason_of(step), frame.assign(**negative))


def with_own_steps(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Apply the steps on figures. Signs are turned before any row is made negative."""
    steps = (
        step for step in (*table.options.steps, *table.found_steps) if isinstance(step, FigureStep)
    )
    for step in sorted(steps, key=lambda step: isinstance(step, CountNegative)):
        frame = on_figures(step, frame, table)
    return frame


def _scaled(frame: pd.DataFrame, factors: float | NDArray[np.float64]) -> pd.DataFrame:
    names = frame.columns.intersection(_VOLUMES)
    return frame.assign(**{name: frame[name] * factors + 0.0 for name in names})


def _multiplied(frame: pd.DataFrame, field: Field, table: ParsedTable) -> pd.DataFrame:
    """Multiply the volumes by a column, and divide the price by it. A blank counts as 1."""
    mark = table.options.decimal or decimal_marks([field], table.separator)[field.header]

    def factor(cell: Cell) -> float | None:
        if (number := number_in(cell, mark)) == 0:
            raise InputError("A factor of 0 would leave nothing of the figure.")
        return number

    factors = field.parse(factor, np.nan).by_row()
    if blanks := int((np.isnan(factors) & table.findings.good(field.rows)).sum()):
        rows = counted(blanks, "row")
        table.findings.notes.append(f"{quoted(field.header)} counts as 1 in {rows} without one.")
    factors = np.nan_to_num(factors, nan=1.0)
    frame = _scaled(frame, factors)
    if "price" in frame:
        frame = frame.assign(price=(frame["price"] / np.abs(factors)).round(10))
    return table.findings.good_rows(frame)
