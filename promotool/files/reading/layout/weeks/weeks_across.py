"""Tables as planning systems show them: weeks across the columns, key figures down the rows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from promotool.domain.schema import WEEK, Type

from ...options import IGNORE, KEY_FIGURE, WEEKS_ACROSS, YEAR
from ...result import Findings, quoted
from ...values.cells import Cell, CellColumn, Field, folded, is_same, shown
from ...values.date_columns import ACROSS, with_year
from ..headers.header_cells import Headers
from ..headers.mapping import Mapper

COLUMN = "column"
"""The field that says in which column of the sheet a figure stood."""

_NO_FIGURE = ("", "n/a", "nan")


def is_figure(cell: Cell) -> bool:
    """Whether a cell under a week is filled."""
    return folded(cell) not in _NO_FIGURE


def weeks_down(
    fields: Mapping[str, Field], headers: Headers, mapping: Mapping[str, str], year: int | None
) -> dict[str, Field]:
    """Return the fields by target, with a row for each filled cell under a week's header."""
    names = [name for name in fields if mapping[name] == WEEKS_ACROSS]
    first = fields[names[0]]
    titles = [headers.cells[headers.names.index(name)] for name in names]
    order, places = np.arange(len(names)), np.array([headers.names.index(n) for n in names])
    in_header_row = np.full(len(names), headers.row + 1)
    weeks = replace(
        first, header=ACROSS, cells=CellColumn(np.array(titles, object), order), rows=in_header_row
    )
    if YEAR not in mapping.values():
        weeks = with_year(weeks, year, in_order=True)

    figures = CellColumn.joined([fields[name].cells for name in names])
    first.progress(0.0)
    filled = np.flatnonzero(figures.where(is_figure))
    column, row = np.divmod(filled, len(first.rows))
    first.progress(0.0)
    by_row = np.argsort(row, kind="stable")
    column, row = column[by_row], row[by_row]
    down = {mapping[name]: field.take(row) for name, field in fields.items() if name not in names}
    rows = first.rows[row]
    down[COLUMN] = replace(weeks, cells=CellColumn(places, column), rows=rows)
    down[WEEK.name] = replace(weeks, cells=weeks.cells.take(column), rows=rows)
    down["units"] = replace(first, header="figures", cells=figures.take(filled[by_row]), rows=rows)
    return down


def split_key_figures(
    fields: Mapping[str, Field], mapper: Mapper, findings: Findings
) -> tuple[dict[str, Field], dict[str, str]]:
    """Give each usable key figure a field of its own, which is blank in the others' rows.

    Returns the fields, and the target that each key figure was read as.
    """
    labels = fields[KEY_FIGURE]
    names = {folded(cell): shown(cell) for cell in labels.distinct()}
    numeric = [column.name for column in mapper.kind.columns if column.type is Type.NUMBER]
    matched = mapper.match(list(names.values()), findings)
    figures = {
        name: to if (to := matched.get(name)) in numeric else IGNORE for name in names.values()
    }
    if unused := [name for name, target in figures.items() if not target]:
        findings.notes.append(f"These key figures were left out: {quoted(*unused)}.")
    is_incomplete = mapper.missing([*fields.keys() - {"units"}, *figures.values()])
    if is_incomplete or not any(figures.values()):
        findings.blockers.append(
            f"None of the key figures ({quoted(*figures)}) is known to be the units. "
            f'Choose one (--column "{next(iter(figures), "NAME")}=units").'
        )
    wanted = labels.cells.where(lambda cell: figures[names[folded(cell)]])
    findings.tally.leave_out("Other key figures", np.unique(labels.rows[~wanted]))
    split = {target: field.take(wanted) for target, field in fields.items()}
    labels, numbers = split.pop(KEY_FIGURE), split.pop("units")
    padded = CellColumn.joined([numbers.cells, CellColumn.blank(1)])
    for name, target in figures.items():
        if target:
            own = labels.cells.where(partial(is_same, name))
            cells = padded.take(np.where(own, np.arange(len(own)), len(own)))
            split[target] = replace(numbers, header=name, cells=cells)
    return split, figures
