"""Reads several sheets as one table, each below the one before, with their columns lined up."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from promotool.domain.progress import Progress

from ..formats.sheets import SourceSheet
from ..layout.header_row import find_headers, row_of
from ..options import FURTHER, IGNORE, WEEKS_ACROSS
from ..result import Findings, Omission, SheetStarts, quoted
from ..steps import AllSheets, HeaderRow
from ..values.cells import Cell, CellColumn, Field, folded, is_same, shown
from .sheet_table import SheetReader, SheetTable

_FEWEST_SHARED = 2
"""A sheet that shares fewer headers than this with the best one is about something else."""


def alike_sheets(
    sheets: Sequence[SourceSheet], step: AllSheets, reader: SheetReader, findings: Findings
) -> list[SourceSheet]:
    """Return the visible sheets that have the table, and name the others in a note."""
    wanted = [one for one in sheets if not any(is_same(one.name or "", n) for n in step.but)]
    visible = [one for one in wanted if one.top and not one.hidden]
    if not visible:
        findings.blockers.append(f"The step “{step.label}” leaves no sheet to read (--no-steps).")
        return [sheets[0]]
    header_row = reader.options.step(HeaderRow)
    marked = [one for one in visible if header_row and row_of(header_row, one.top) is not None]
    best = max(marked or visible, key=lambda one: reader.mapper.recognised(one.top))
    usual = _columns(best, reader)
    fewest = min(_FEWEST_SHARED, len(usual))
    alike = [one for one in visible if len(usual & _columns(one, reader)) >= fewest]
    names = [one.name or "" for one in alike]
    if len(alike) > 1:
        findings.notes.append(f"These sheets were read: {quoted(*names)}.")
    if others := [one.name or "" for one in wanted if one.top and (one.name or "") not in names]:
        note = f"Left out the sheets that are hidden or have other columns: {quoted(*others)}."
        findings.notes.append(Omission(note))
    return alike


def _columns(sheet: SourceSheet, reader: SheetReader) -> set[str]:
    headers = find_headers(sheet.top, reader.mapper, reader.options)
    mapping = reader.mapper.map(headers, Findings())
    return {to if to not in (IGNORE, FURTHER) else folded(name) for name, to in mapping.items()}


def read_all(
    sheets: Sequence[SourceSheet], reader: SheetReader, findings: Findings, progress: Progress
) -> tuple[SheetTable, SheetStarts]:
    """Return the sheets as one table whose row numbers run on, and where each sheet starts."""
    found = [Findings() for _ in sheets]
    tables = [
        reader.read(sheet, own, progress.part(k / len(sheets), (k + 1) / len(sheets)))
        for k, (sheet, own) in enumerate(zip(sheets, found, strict=True))
    ]
    heights = (table.headers.row + 1 + len(table.is_data) for table in tables[:-1])
    offsets, names = [0, *accumulate(heights)], [sheet.name or "" for sheet in sheets]
    for name, own, offset in zip(names, found, offsets, strict=True):
        _pass_on(own, findings, name, offset, found)
    if len({table.week_date for table in tables}) > 1:
        findings.blockers.append("Some sheets date a week by its first day, and others do not.")
    starts = SheetStarts(tuple(zip(offsets, names, strict=True)))
    return (tables[0] if findings.blockers else _joined(tables, offsets, findings)), starts


def _pass_on(own: Findings, to: Findings, name: str, offset: int, every: list[Findings]) -> None:
    """Add a sheet's findings to the file's. Only what differs between sheets names its sheet."""

    def named(text: str, is_shared: bool) -> str:
        if is_shared and not re.search(r"\b[Rr]ow \d", text):
            return text
        return type(text)(f"Sheet {quoted(name)}: {text}")

    to.blockers += [named(t, all(t in one.blockers for one in every)) for t in own.blockers]
    to.unclear += own.unclear
    to.notes += [named(t, all(t in one.notes for one in every)) for t in own.notes]
    to.problems += [replace(problem, row=problem.row + offset) for problem in own.problems]
    to.bad_rows = np.concatenate([to.bad_rows, own.bad_rows + offset])
    to.steps += [step for step in own.steps if step not in to.steps]
    to.tally.unparsed += [(reason, rows + offset) for reason, rows in own.tally.unparsed]


def _joined(tables: list[SheetTable], offsets: list[int], findings: Findings) -> SheetTable:
    names: dict[object, str] = {}
    mapping, taken, titles = dict[str, str](), dict[str, str](), dict[str, Cell]()
    columns: list[dict[str, Field]] = []
    widths: dict[tuple[int, int], int] = {}
    for table, offset in zip(tables, offsets, strict=True):
        own = dict(zip(table.headers.names, table.headers.cells, strict=True))
        renamed = {}
        for header in [*own, *table.taken]:
            target = table.taken.get(header) or table.mapping[header]
            # A week is known by its full label, since each year's sheet may have a column "12".
            name = shown(own[header]) if target == WEEKS_ACROSS else header
            is_shared = target in (IGNORE, FURTHER, WEEKS_ACROSS)
            key = (target, folded(name)) if is_shared else target
            if key not in names and header in table.whole:
                while name in names.values():
                    name += "'"
                names[key] = name
                (taken if header in table.taken else mapping)[name] = target
                titles[name] = own.get(header, name)
            if header in table.whole:
                renamed[header] = names[key]
        columns.append({name: table.whole[header] for header, name in renamed.items()})
        places = {
            k: list(mapping).index(renamed[h])
            for k, h in enumerate(own)
            if renamed.get(h) in mapping
        }
        widths |= {(r + offset, places[c]): n for (r, c), n in table.widths.items() if c in places}
    models = [next(iter(table.whole.values())) for table in tables]
    rows = np.concatenate([one.rows + offset for one, offset in zip(models, offsets, strict=True)])
    whole = {
        name: Field(name, _stacked(name, columns, models), rows, findings, models[-1].progress)
        for name in names.values()
    }
    headers = replace(tables[0].headers, names=list(mapping), cells=[titles[n] for n in mapping])
    is_data = np.concatenate([table.is_data for table in tables])
    return SheetTable(headers, mapping, tables[0].week_date, widths, whole, is_data, taken)


def _stacked(name: str, columns: list[dict[str, Field]], models: list[Field]) -> CellColumn:
    """Return a column of all sheets, which is blank in those that lack it."""
    return CellColumn.joined(
        own[name].cells if name in own else CellColumn.blank(len(model.rows))
        for own, model in zip(columns, models, strict=True)
    )
