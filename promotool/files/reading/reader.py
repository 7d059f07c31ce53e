"""The way from a file to its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import WEEK, Kind

from .formats.sources import name_of, open_sheets
from .layout.fields import own_fields
from .layout.headers.mapping import Mapper
from .layout.headers.synonyms import spelling
from .layout.sheet_choice import choose_sheet
from .layout.table import check_calculated
from .layout.weeks.week_columns import with_dates_followed
from .options import DAYS, FURTHER, IGNORE, WEEKS, Known, ReadOptions, Source
from .result import Findings, Reading, SheetStarts, SheetTop, quoted
from .rules.parsed_table import ParsedTable
from .rules.rows import make_rows
from .rules.volumes.units_of_measure import with_unit_column
from .steps import AllSheets, ColumnStep
from .tables.all_sheets import alike_sheets, read_all
from .tables.balancing import FileRows
from .tables.calendar_ranges import with_ranges_as_skus
from .tables.sheet_table import SheetReader, SheetTable
from .tally import UNEXPLAINED, Balance
from .unused_columns.review import reviewed
from .values.cells import Field, is_same, shown
from .values.columns import read_columns

PREVIEW_ROWS = 50
"""The rows under the headers that the preview shows: enough to recognise the file by."""

_WORK_IT_OUT = ReadOptions()
_NOTHING_KNOWN = Known()


@dataclass(frozen=True)
class _Opened:
    """What is kept of the sheets. They hold the whole file, and the rows need that memory."""

    table: SheetTable
    starts: SheetStarts
    top: SheetTop
    sheet_names: list[str]
    separator: str | None


def read(
    source: Source,
    kind: Kind,
    options: ReadOptions = _WORK_IT_OUT,
    known: Known = _NOTHING_KNOWN,
    progress: Progress = SILENT,
) -> Reading:
    """Read a file or pasted text as one import kind.

    This raises only if the source cannot be opened. Every other fault is in the `Reading`.
    """
    name = name_of(source)
    progress = progress.part(0, 1, f"Reading {name}")
    findings, mapper = Findings(), Mapper(kind, options.mapping, options.supplied(kind), known)
    try:
        opened = _open(source, SheetReader(name, mapper, options, known), findings, progress)
    except InputError as error:
        raise InputError(f"{name} cannot be read. {error}") from None

    found, starts, top, separator = opened.table, opened.starts, opened.top, opened.separator
    headers, mapping = found.headers, found.mapping | found.taken
    options = replace(options, week_date=found.week_date)
    table, mapping = with_ranges_as_skus(found.data_rows(options), mapping, mapper, known)
    mapping, side = with_dates_followed(table, mapping, mapper, options)
    options = replace(options, week_date=options.week_date or side)
    if WEEK in kind.columns:
        chosen = [name for name in table if mapper.choice(name) is not None]
        mapping = with_unit_column(table, mapping, chosen)
    table, steps = reviewed(table, mapping, mapper, options)
    used = {
        step.column
        for step in (*findings.steps, *steps, *options.steps)
        if isinstance(step, ColumnStep)
    }
    named = (name for name in headers.names if headers.is_named(name) and name not in used)
    if ignored := [name for name in named if mapping[name] == IGNORE]:
        findings.notes.append(f"These columns were left out: {quoted(*ignored)}.")
    columns = dict(table)
    left_out = [table.pop(header) for header in list(table) if mapping[header] == IGNORE]
    for field in table.values():
        check_calculated(field.cells.values if field.cells.values.dtype == object else (), findings)
    further = _further(table, mapping, kind, known)
    figures: dict[str, str] = {}
    fields: dict[str, Field] = {}
    rows, balance = pd.DataFrame({"row": pd.Series(dtype="int64")}), Balance()
    if not findings.blockers:
        fields, figures = own_fields(table, headers, mapping, mapper, options, found.widths)
    if not findings.blockers:
        parsed = read_columns(fields, further, kind, options, known, separator)
    if not findings.blockers:
        flat = mapper.holds_sales_too(mapping)
        parsed_table = ParsedTable(
            kind,
            parsed,
            fields,
            left_out,
            options,
            known,
            bool(figures),
            flat,
            columns,
            separator,
            steps,
        )
        findings.tally.present = written = parsed_table.as_written()
        made = make_rows(parsed_table, progress.part(0.8, 1))
        if not findings.blockers:
            rows = findings.entered(UNEXPLAINED, made)
            balance = FileRows(found.whole, mapping, figures).balance(written, parsed_table)
    names = [*mapping, *figures]
    if absent := [key for key in options.mapping if not any(is_same(key, n) for n in names)]:
        findings.notes.append(f"The mapping names columns that are not there: {quoted(*absent)}.")
    problems = list(map(starts.in_problem, findings.listed_problems()))
    progress(1.0)

    return Reading(
        name=name,
        sheets=opened.sheet_names,
        sheet=top.sheet,
        headers=headers.names,
        preview=_first_rows(top, len(headers.names)),
        mapping={header: mapping[header] for header in headers.names},
        figures=figures,
        blockers=list(map(starts.in_text, dict.fromkeys(findings.blockers))),
        problems=[] if findings.blockers else problems,
        bad_rows=0 if findings.blockers else len(findings.bad_rows),
        notes=list(map(starts.in_text, dict.fromkeys(findings.notes))),
        rows=rows.reset_index(drop=True),
        further=[name for name in further if name in rows],
        gives_lengths=bool(fields.keys() & {"end", WEEKS, DAYS}),
        steps=tuple(step for step in findings.steps if step not in options.all_steps),
        balance=balance,
        unclear=tuple(findings.unclear),
        top=top,
        sheet_starts=starts,
    )


def _open(source: Source, reader: SheetReader, findings: Findings, progress: Progress) -> _Opened:
    options, mapper = reader.options, reader.mapper
    opening = progress.part(0, 0.2)
    sheets = open_sheets(source, options.encoding, mapper.recognised, findings, opening)
    if (all_sheets := options.step(AllSheets)) and sheets[0].name is not None:
        wanted = alike_sheets(sheets, all_sheets, reader, findings)
    else:
        wanted = [choose_sheet(sheets, options, mapper, findings)]
    first, reading = wanted[0], progress.part(0.2, 0.8)
    if len(wanted) > 1:
        table, starts = read_all(wanted, reader, findings, reading)
    else:
        table, starts = reader.read(first, findings, reading), SheetStarts()
    top = SheetTop(first.top, table.headers.row, first.name, reader.file_name, reader.known)
    names = [one.name for one in sheets if one.name is not None]
    return _Opened(table, starts, top, names, first.separator)


def _first_rows(top: SheetTop, width: int) -> list[list[str]]:
    rows = top.rows[top.header_row + 1 :][:PREVIEW_ROWS]
    return [[*map(shown, row), *[""] * width][:width] for row in rows]


def _further(
    table: Mapping[str, Field], mapping: Mapping[str, str], kind: Kind, known: Known
) -> dict[str, Field]:
    """Return the further columns, each under its name in earlier files or else a free one."""
    earlier = {spelling(name): name for name in known.further if name not in table}
    taken = {"row", "loading_days", *(column.name for column in kind.columns)}
    fields = {}
    for header in (header for header in table if mapping[header] == FURTHER):
        name = earlier.pop(spelling(header), header)
        fields[f"{name} (further)" if name in taken else name] = table[header]
    return fields
