"""The rows of a sheet that hold data, without the empty rows, totals and remarks around them."""

import re
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from promotool.domain.progress import Progress
from promotool.domain.schema import PROMOTIONS, RETAILER, TARGETS, Kind, Type

from ..formats.sheets import UNCALCULATED, SourceSheet
from ..options import IGNORE, KEY_FIGURE, WEEKS_ACROSS, YEAR
from ..result import Findings, listing
from ..values.cells import Cell, CellColumn, Field, folded, is_same, shown
from .headers.header_cells import Headers

_LONGEST_FOOTER = 20
"""Remarks are sought in this many last rows of a table."""
_WEEKS_LOOKED_AT = 13
"""Of weeks that run across, this many stand for a row's figures when it is judged."""
_TOTAL = re.compile(
    r"(grand |sub ?-?|overall |eind|gesamt)?(totals?|totaal|totale|summe|result|ergebnis)"
    r"( général)?:?|gesamt|sum:?|\*+"
)
_GROUP_TOTAL = re.compile(r"(sub)?tota+l .+|.+ (tota+l|result|ergebnis)")


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(folded(cell)))


def read_table(
    sheet: SourceSheet,
    headers: Headers,
    mapping: Mapping[str, str],
    kind: Kind,
    decimal: str | None,
    findings: Findings,
    progress: Progress,
) -> tuple[dict[str, Field], NDArray[np.bool_]]:
    """Return the columns under the headers, by header, and a mask of the rows that hold data."""
    first, targets = headers.row + 1, list(mapping.values())
    figures = {column.name for column in kind.columns if column.type is Type.NUMBER}
    is_plain = not (
        decimal == "," or kind.keeps_further_columns or {KEY_FIGURE, WEEKS_ACROSS} & {*targets}
    )
    numeric = [place for place, target in enumerate(targets) if is_plain and target in figures]
    columns = sheet.body(first, numeric, progress)
    rows = np.arange(first + 1, first + 1 + len(columns[0]))
    for place, target in enumerate(targets):
        if target not in figures and (target != WEEKS_ACROSS or kind is PROMOTIONS):
            columns[place] = _unmerged(columns[place], place, sheet, first)
    if sheet.separator not in (None, "\t"):
        for cells in columns[len(targets) :]:
            findings.reject(
                rows[cells.where(shown)],
                "",
                "There are more cells than headers. "
                f'Put values with "{sheet.separator}" in quotes.',
            )

    required = {column.name for column in kind.columns if column.required} - figures
    if kind is TARGETS:  # A year alone can stand for its start and its end.
        required.add(YEAR)
        if WEEKS_ACROSS in targets:
            required.update(kind.key)
    keys = {name: columns[place] for place, name in enumerate(mapping) if mapping[name] in required}
    # Where steps supply every key, the first column tells the rows apart.
    keys = keys or {next(iter(mapping)): columns[0]}
    keep = _data_rows(keys, mapping, columns, rows, findings)
    fields = {
        name: Field(name, cells, rows, findings, progress.part(1, 1))
        for name, cells in zip(mapping, columns, strict=False)
    }
    return fields, keep


def figure_columns(table: Mapping[str, Field], mapping: Mapping[str, str]) -> list[Field]:
    """Return the column of units, or the first few where the weeks run across.

    With key figures there is none, since its rows would not all hold units.
    """
    if KEY_FIGURE in mapping.values():
        return []
    names = [name for name in table if mapping[name] in ("units", WEEKS_ACROSS)]
    return [table[name] for name in names[:_WEEKS_LOOKED_AT]]


def check_calculated(cells: Iterable[Cell], findings: Findings) -> None:
    """Block the import if a formula has no result.

    Skipping such rows would be no remedy: their weeks would vanish, or count as zeros.
    """
    if any(cell == UNCALCULATED for cell in cells):
        findings.blockers.append(
            "It has formulas that have never been calculated, so their results are unknown. "
            "Open it in Excel and save it."
        )


def _unmerged(cells: CellColumn, place: int, sheet: SourceSheet, first: int) -> CellColumn:
    """Repeat a label that is merged over several rows in each of them."""
    runs = [(top, end) for column, top, end in sheet.merged if column == place and top >= first]
    if not runs:
        return cells
    source = np.arange(len(cells))
    for top, end in runs:
        source[top - first : end - first + 1] = top - first
    return cells.take(source)


def _data_rows(
    keys: Mapping[str, CellColumn],
    mapping: Mapping[str, str],
    columns: list[CellColumn],
    rows: NDArray[np.int64],
    findings: Findings,
) -> NDArray[np.bool_]:
    """Return a mask of the rows with data, as against totals, headers, remarks and blanks.

    Only the last rows and the few with an odd key are looked at closely.
    """
    odd = _count(cells.where(partial(_is_odd_key, header)) for header, cells in keys.items()) > 0
    # A remark under a table of products has all the key that they need.
    odd[-_LONGEST_FOOTER:] = True
    places = np.flatnonzero(odd)
    keys = {header: cells.take(places) for header, cells in keys.items()}
    columns = [cells.take(places) for cells in columns]

    filled = _count(cells.where(shown) for cells in columns)
    filled_keys = _count(cells.where(shown) for cells in keys.values())
    repeated = _count(cells.where(partial(is_same, h)) for h, cells in keys.items()) == len(keys)
    # A retailer may be called Total, so beside other keys the word alone is not enough.
    telling = [c for h, c in keys.items() if mapping[h] != RETAILER.name] or keys.values()
    total = _count(cells.where(is_total) for cells in telling) > 0
    total |= (filled_keys < len(keys)) & (
        _count(c.where(_is_group_total) for c in keys.values()) > 0
    )
    total |= (filled_keys == 0) & (_count(cells.where(is_total) for cells in columns) > 0)
    unused = [c for c, target in zip(columns, mapping.values(), strict=False) if target == IGNORE]
    total |= (filled_keys < len(keys)) & (_count(cells.where(is_total) for cells in unused) > 0)
    has_digits = _count(cells.where(_has_digits) for cells in columns) > 0
    has_key = _count(cells.where(_has_letters_or_digits) for cells in keys.values()) > 0
    is_units_row = (places == 0) & ~has_key & ~has_digits
    is_sentence = (filled == 1) & (_count(cells.where(_has_space) for cells in columns) > 0)
    is_remark = _in_footer(places, filled == 0, is_sentence, len(rows)) & (len(mapping) > 1)

    skipped = (total | repeated | is_units_row | is_remark) & (filled > 0)
    if skipped.any():
        numbers = listing(rows[places[skipped]].tolist())
        findings.notes.append(f"Rows with totals, headers or remarks were left out: {numbers}.")
        findings.tally.leave_out("Totals, headers and remarks", rows[places[skipped]])
    keep = np.ones(len(rows), bool)
    keep[places[skipped | (filled == 0)]] = False
    findings.forget(rows[~keep])
    return keep


def _in_footer(
    places: NDArray[np.int64], empty: NDArray[np.bool_], sentence: NDArray[np.bool_], length: int
) -> NDArray[np.bool_]:
    """Mark the footer: the last rows from an empty one on, if the rest are lone sentences."""
    closing = np.logical_and.accumulate((empty | sentence)[::-1])[::-1]
    return np.logical_or.accumulate(closing & empty & (places >= length - _LONGEST_FOOTER))


def _count(masks: Iterable[NDArray[np.bool_]]) -> NDArray[np.int16]:
    return np.asarray(sum(mask.astype(np.int16) for mask in masks))


def _is_odd_key(header: str, cell: Cell) -> bool:
    return not _has_letters_or_digits(cell) or is_same(header, cell) or _is_group_total(cell)


def _is_group_total(cell: Cell) -> bool:
    return is_total(cell) or bool(_GROUP_TOTAL.fullmatch(folded(cell)))


def _has_digits(cell: Cell) -> bool:
    return any(map(str.isdigit, shown(cell)))


def _has_letters_or_digits(cell: Cell) -> bool:
    return any(map(str.isalnum, shown(cell)))


def _has_space(cell: Cell) -> bool:
    return " " in shown(cell)
