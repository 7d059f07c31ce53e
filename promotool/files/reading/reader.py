"""The steps from a file to its rows."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import WEEK, Kind

from .formats.sources import name_of, open_sheets
from .layout.fields import own_fields
from .layout.headers.mapping import Mapper
from .layout.headers.synonyms import spelling
from .layout.sheet_choice import check_mapping, choose_sheet
from .layout.table import check_calculated, read_table
from .layout.week_columns import with_dates_followed
from .layout.week_headers import side_above, with_weeks_dated
from .options import DAYS, FURTHER, IGNORE, WEEKS, WEEKS_ACROSS, Known, ReadOptions, Source
from .result import Findings, Reading, quoted
from .rules.parsed_table import ParsedTable
from .rules.rows import make_rows
from .rules.volumes.units_of_measure import with_unit_column
from .values.cells import Field, is_same, shown
from .values.columns import read_columns

PREVIEW_ROWS = 50
"""The rows under the headers that the preview shows: enough to recognise the file by."""

_WORK_IT_OUT = ReadOptions()
_NOTHING_KNOWN = Known()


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
    findings, mapper = (
        Findings(),
        Mapper(kind, options.mapping, bool(options.retailer), known.further),
    )
    table: dict[str, Field] = {}
    try:
        opening = progress.part(0, 0.2)
        sheets = open_sheets(source, options.encoding, mapper.recognised, findings, opening)
        sheet = choose_sheet(sheets, options.sheet, mapper, findings)
        headers = mapper.find(sheet.top)
        mapping = mapper.map(headers, findings)
        check_mapping(headers, mapping, mapper, findings)
        check_calculated(headers.cells, findings)
        headers = with_weeks_dated(sheet.top, headers, mapping, options.year, findings)
        if not findings.blockers:
            reading = progress.part(0.2, 0.8)
            table = read_table(sheet, headers, mapping, kind, options.decimal, findings, reading)
    except InputError as error:
        raise InputError(f"{name} cannot be read. {error}") from None

    width, top = len(headers.names), sheet.top[headers.row + 1 :][:PREVIEW_ROWS]
    preview = [[*map(shown, row), *[""] * width][:width] for row in top]
    sheet_names = [one.name for one in sheets if one.name is not None]
    sheet_name, separator, widths = sheet.name, sheet.separator, sheet.widths
    if WEEKS_ACROSS in mapping.values():
        options = replace(
            options, week_date=side_above(sheet.top, headers.row) or options.week_date
        )
    elif WEEK in kind.columns and not options.week_date:
        options = replace(options, week_date=side_above(sheet.top, headers.row - 1))
    # The sheets hold the whole file, and making the rows needs that memory.
    del sheets, sheet

    mapping, side = with_dates_followed(table, mapping, mapper, options)
    options = replace(options, week_date=options.week_date or side)
    if WEEK in kind.columns:
        chosen = [name for name in table if mapper.choice(name) is not None]
        mapping = with_unit_column(table, mapping, chosen)
    if ignored := [n for n in headers.names if mapping[n] == IGNORE and headers.is_named(n)]:
        findings.notes.append(f"These columns were left out: {quoted(*ignored)}.")
    left_out = [table.pop(header) for header in list(table) if mapping[header] == IGNORE]
    for field in table.values():
        check_calculated(field.cells.values if field.cells.values.dtype == object else (), findings)
    further = _further(table, mapping, kind, known)
    figures: dict[str, str] = {}
    fields: dict[str, Field] = {}
    rows = pd.DataFrame({"row": pd.Series(dtype="int64")})
    if not findings.blockers:
        fields, figures = own_fields(table, headers, mapping, mapper, options, widths)
    if not findings.blockers:
        parsed = read_columns(fields, further, kind, options, known, separator)
    if not findings.blockers:
        flat = mapper.holds_sales_too(mapping)
        parsed_table = ParsedTable(
            kind, parsed, fields, left_out, options, known, bool(figures), flat
        )
        made = make_rows(parsed_table, progress.part(0.8, 1))
        rows = rows if findings.blockers else made
    names = [*mapping, *figures]
    if absent := [key for key in options.mapping if not any(is_same(key, n) for n in names)]:
        findings.notes.append(f"The mapping names columns that are not there: {quoted(*absent)}.")
    progress(1.0)

    return Reading(
        name=name,
        sheets=sheet_names,
        sheet=sheet_name,
        headers=headers.names,
        preview=preview,
        mapping=mapping,
        figures=figures,
        blockers=list(dict.fromkeys(findings.blockers)),
        problems=[] if findings.blockers else findings.listed_problems(),
        bad_rows=0 if findings.blockers else len(findings.bad_rows),
        notes=list(dict.fromkeys(findings.notes)),
        rows=rows.reset_index(drop=True),
        further=[name for name in further if name in rows],
        gives_lengths=bool(fields.keys() & {"end", WEEKS, DAYS}),
    )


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
