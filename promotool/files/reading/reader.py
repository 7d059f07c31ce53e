"""The steps from a file to its rows."""

import re
from collections.abc import Mapping

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.schema import WEEK, Kind, Type

from .formats.sources import name_of, open_sheets
from .layout.headers import Headers, Mapper
from .layout.sheet_choice import check_mapping, choose_sheet
from .layout.synonyms import spelling
from .layout.table import read_table
from .layout.weeks_across import split_key_figures, weeks_down, with_labels_repeated
from .options import FURTHER, IGNORE, KEY_FIGURE, WEEKS_ACROSS, YEAR, Known, ReadOptions, Source
from .result import Findings, Reading, quoted
from .rules.rows import make_rows
from .values.cells import Field, folded, is_same, shown
from .values.columns import read_columns
from .values.date_columns import check_not_month_numbers, check_not_monthly, with_year, with_years

PREVIEW_ROWS = 50

_WORK_IT_OUT = ReadOptions()
_NOTHING_KNOWN = Known()


def read(
    source: Source,
    kind: Kind,
    options: ReadOptions = _WORK_IT_OUT,
    known: Known = _NOTHING_KNOWN,
    progress: Progress = SILENT,
) -> Reading:
    """Raises only if the source cannot be opened; all else is in the `Reading`."""
    name = name_of(source)
    progress = progress.part(0, 1, f"Reading {name}")
    findings, mapper = Findings(), Mapper(kind, options.mapping)
    table: dict[str, Field] = {}
    try:
        opening = progress.part(0, 0.2)
        sheets = open_sheets(source, options.encoding, mapper.recognised, findings, opening)
        sheet = choose_sheet(sheets, options.sheet, mapper, findings)
        headers = mapper.find(sheet.top)
        mapping = mapper.map(headers, findings)
        check_mapping(headers, mapping, mapper, findings)
        if not findings.blockers:
            reading = progress.part(0.2, 0.8)
            table = read_table(sheet, headers, mapping, kind, options.decimal, findings, reading)
    except InputError as error:
        raise InputError(f"{name} cannot be read. {error}") from None

    width, top = len(headers.names), sheet.top[headers.row + 1 :][:PREVIEW_ROWS]
    preview = [[*map(shown, row), *[""] * width][:width] for row in top]
    sheet_names = [one.name for one in sheets if one.name is not None]
    sheet_name, separator = sheet.name, sheet.separator
    # The sheets hold the whole file, and making the rows needs that memory.
    del sheets, sheet

    left_out = [table.pop(header) for header in list(table) if mapping[header] == IGNORE]
    further = _further(table, mapping, kind, known)
    figures: dict[str, str] = {}
    rows = pd.DataFrame({"row": pd.Series(dtype="int64")})
    if not findings.blockers:
        fields, figures = _own(table, headers, mapping, mapper, options.year, findings)
    if not findings.blockers:
        parsed = read_columns(fields, further, kind, options, known, separator)
        if WEEK.name in fields:
            check_not_monthly(fields[WEEK.name], parsed[WEEK.name])
    if not findings.blockers:
        rows = make_rows(
            parsed,
            fields,
            left_out,
            kind,
            known,
            progress.part(0.8, 1),
            by_key_figure=bool(figures),
        )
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
        blockers=findings.blockers,
        problems=[] if findings.blockers else findings.listed_problems(),
        bad_rows=0 if findings.blockers else len(findings.bad_rows),
        notes=list(dict.fromkeys(findings.notes)),
        rows=rows.reset_index(drop=True),
        further=[name for name in further if name in rows],
    )


def _further(
    table: Mapping[str, Field], mapping: Mapping[str, str], kind: Kind, known: Known
) -> dict[str, Field]:
    """The further columns, each under the name that it had before, or else one that is free."""
    earlier = {spelling(name): name for name in known.further if name not in table}
    taken = {"row", *(column.name for column in kind.columns)}
    fields = {}
    for header in (header for header in table if mapping[header] == FURTHER):
        name = earlier.pop(spelling(header), header)
        fields[f"{name} (further)" if name in taken else name] = table[header]
    return fields


def _own(
    table: Mapping[str, Field],
    headers: Headers,
    mapping: Mapping[str, str],
    mapper: Mapper,
    year: int | None,
    findings: Findings,
) -> tuple[dict[str, Field], dict[str, str]]:
    """The kind's own fields by name, a week to a row; and the key figures that were found."""
    mapped = set(mapping.values())
    if KEY_FIGURE in mapped:
        table = with_labels_repeated(table, mapping)
    if WEEKS_ACROSS in mapped:
        fields = weeks_down(table, headers, mapping, year)
    else:
        fields = {mapping[name]: field for name, field in table.items() if mapping[name] != FURTHER}
    if not len(next(iter(fields.values())).rows):
        findings.blockers.append("There are no rows with data under the headers.")
        return fields, {}
    if WEEK.name in fields and not _said_to_be_weeks(mapping, mapper):
        check_not_month_numbers(fields[WEEK.name])
    if YEAR in fields and WEEK.name in fields:
        fields[WEEK.name] = with_years(fields[WEEK.name], fields[YEAR])
    for column in mapper.kind.columns:
        if (
            column.type in (Type.WEEK, Type.DATE)
            and column.name in fields
            and not findings.blockers
        ):
            fields[column.name] = with_year(fields[column.name], year, in_order=False)
    if KEY_FIGURE in fields and "units" in fields:
        return split_key_figures(fields, mapper, findings)
    return fields, {}


def _said_to_be_weeks(mapping: Mapping[str, str], mapper: Mapper) -> bool:
    return any(
        mapper.choice(header) or re.search("week|wk|kw|woche|sem", folded(header))
        for header, target in mapping.items()
        if target in (WEEK.name, WEEKS_ACROSS)
    )
