"""The rows of a sheet that hold data, without the empty rows, totals and remarks around them."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...domain.kinds import Kind, Type
from ...domain.progress import Progress
from .cells import Cell, Cells, Field, folded, shown
from .headers import Headers
from .options import IGNORE, WEEKS_ACROSS
from .result import Findings, listing
from .sheets import Sheet

_TOTAL = re.compile(
    r"(grand |sub ?-?|overall |eind|gesamt)?(totals?|totaal|totale|sum|summe|result|ergebnis)"
    r"( général)?:?|gesamt|\*+"
)
_GROUP_TOTAL = re.compile(r"(sub)?tota+l .+|.+ (tota+l|result|ergebnis)")


def read_table(
    sheet: Sheet,
    headers: Headers,
    mapping: Mapping[str, str],
    kind: Kind,
    findings: Findings,
    progress: Progress,
) -> dict[str, Field]:
    """The mapped columns, by header."""
    first = headers.row + 1
    columns = sheet.body(first, progress)
    rows = np.arange(len(columns[0])) + first + 1
    figures = {column.name for column in kind.columns if column.type is Type.NUMBER}
    used = {
        name: cells
        if mapping[name] in {*figures, WEEKS_ACROSS}
        else _unmerged(cells, place, sheet, first)
        for place, (name, cells) in enumerate(zip(headers.names, columns, strict=False))
        if mapping[name] != IGNORE
    }
    if sheet.separator:
        _reject_broken_rows(columns, len(headers.names), sheet.separator, rows, findings)
    required = {column.name for column in kind.columns if column.required} - figures
    keys = {name: cells for name, cells in used.items() if mapping[name] in required}
    others = [cells for name, cells in used.items() if name not in keys]
    keep = _data_rows(keys, others, rows, findings)
    fields = {
        name: Field(name, cells, rows, findings, progress.part(1, 1))
        for name, cells in used.items()
    }
    return fields if keep.all() else {name: field.take(keep) for name, field in fields.items()}


def _unmerged(cells: Cells, place: int, sheet: Sheet, first: int) -> Cells:
    """A label merged over several rows belongs to each."""
    runs = [(top, end) for column, top, end in sheet.merged if column == place and top >= first]
    if not runs:
        return cells
    source = np.arange(len(cells))
    for top, end in runs:
        source[top - first : end - first + 1] = top - first
    return cells.take(source)


def _reject_broken_rows(
    columns: list[Cells], width: int, separator: str, rows: NDArray[np.int64], findings: Findings
) -> None:
    for cells in columns[width:] if separator != "\t" else ():
        findings.reject(
            rows[cells.where(shown)],
            "",
            f'There are more cells than headers. A value with "{separator}" in it needs quotes.',
        )

    def holds_rows(cell: Cell) -> bool:
        return (
            isinstance(cell, str)
            and ("\n" in cell or "\r" in cell)
            and cell.count(separator) >= max(width - 1, 1)
            and any(line.count(separator) >= width - 1 for line in cell.splitlines()[1:])
        )

    for cells in columns:
        for row in rows[cells.where(holds_rows)][:1]:
            findings.blockers.append(
                f"Row {row} has a quote that is not closed, so it swallows the rows after it."
            )


def _data_rows(
    keys: Mapping[str, Cells], others: list[Cells], rows: NDArray[np.int64], findings: Findings
) -> NDArray[np.bool_]:
    """Rows are told by their keys, so only the few with an odd key need a closer look."""
    keep = np.ones(len(rows), bool)
    odd = ~keep
    for name, cells in keys.items():
        labels = {"", folded(name)}
        odd |= cells.where(lambda cell, labels=labels: folded(cell) in labels or _is_total(cell))  # type: ignore[misc]
    places = np.flatnonzero(odd)
    if not len(places):
        return keep
    suspects = [cells.take(places) for cells in keys.values()]
    rest = [cells.take(places) for cells in others]
    filled = np.sum([cells.where(shown) for cells in suspects], axis=0)
    empty = (filled == 0) & ~_any([cells.where(shown) for cells in rest], len(places))
    has_digits = _any([cells.where(_has_digits) for cells in suspects + rest], len(places))
    repeated = np.all(
        [
            cells.where(lambda cell, name=name: folded(cell) == folded(name))  # type: ignore[misc]
            for name, cells in zip(keys, suspects, strict=True)
        ],
        axis=0,
    )
    # A retailer may be called Total, so there the word alone is not enough.
    incomplete = filled < len(keys)
    total = incomplete & _any([cells.where(_is_total) for cells in suspects], len(places))
    is_units_row = (places == 0) & (filled == 0) & ~has_digits & ~empty & (len(keys) > 1)
    skipped = total | repeated | is_units_row
    keep[places[skipped | empty]] = False
    if skipped.any():
        numbers = listing(rows[places[skipped]].tolist())
        findings.notes.append(f"Rows with totals or headers were left out: {numbers}.")
    return keep


def _any(masks: list[NDArray[np.bool_]], length: int) -> NDArray[np.bool_]:
    return np.logical_or.reduce([np.zeros(length, bool), *masks])  # type: ignore[no-any-return]


def _is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(folded(cell)) or _GROUP_TOTAL.fullmatch(folded(cell)))


def _has_digits(cell: Cell) -> bool:
    return any(map(str.isdigit, shown(cell)))
