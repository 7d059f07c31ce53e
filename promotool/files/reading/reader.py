"""The steps from a file to its rows."""

import re
from collections.abc import Mapping

import pandas as pd

from ...domain.errors import InputError
from ...domain.kinds import WEEK, Kind
from ...domain.progress import SILENT, Progress
from .across import split_key_figures, weeks_down
from .calendar import check_not_months, with_year, with_years
from .cells import Field, folded, shown
from .columns import read_columns
from .headers import Headers, Mapper
from .options import FURTHER, IGNORE, KEY_FIGURE, WEEKS_ACROSS, YEAR, Known, ReadOptions, Source
from .result import Findings, Reading, quoted
from .rows import make_rows
from .sheets import Sheet
from .sources import name_of, open_sheets
from .synonyms import spelling
from .table import read_table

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
    try:
        sheets = open_sheets(
            source, options.encoding, mapper.recognised, findings, progress.part(0, 0.1)
        )
        sheet = _choose_sheet(sheets, options.sheet, mapper, findings)
        headers = mapper.find(sheet.top)
        mapping = mapper.map(headers, findings)
        _check_mapping(mapping, mapper, findings)
        table = {}
        if not findings.blockers:
            table = read_table(sheet, headers, mapping, kind, findings, progress.part(0.1, 0.8))
    except InputError as error:
        raise InputError(f"{name} cannot be read. {error}") from None

    fields, figures = _by_target(table, headers, mapping, mapper, options.year, findings)
    rows = pd.DataFrame({"row": pd.Series(dtype="int64")})
    if not findings.blockers:
        parsed = read_columns(fields, kind, options, known, sheet.separator)
        if WEEK.name in fields and not _said_to_be_weeks(mapping, mapper):
            check_not_months(fields[WEEK.name], parsed[WEEK.name])
        if not findings.blockers:
            rows = make_rows(
                parsed, fields, kind, progress.part(0.8, 1), by_key_figure=bool(figures)
            )
    progress(1.0)
    width = len(headers.names)
    return Reading(
        name=name,
        sheets=[one.name for one in sheets if one.name is not None],
        sheet=sheet.name,
        headers=headers.names,
        preview=[
            [*map(shown, row), *[""] * width][:width]
            for row in sheet.top[headers.row + 1 :][:PREVIEW_ROWS]
        ],
        mapping=mapping,
        figures=figures,
        blockers=findings.blockers,
        problems=[] if findings.blockers else findings.listed_problems(),
        bad_rows=0 if findings.blockers else len(findings.bad_rows),
        notes=list(dict.fromkeys(findings.notes)),
        rows=rows.reset_index(drop=True),
        further=[name for name in rows if name not in _own_names(kind)],
    )


def _choose_sheet(
    sheets: list[Sheet], wanted: str | None, mapper: Mapper, findings: Findings
) -> Sheet:
    if sheets[0].name is None:
        return sheets[0]
    by_name = {folded(sheet.name or ""): sheet for sheet in sheets}
    if wanted is not None:
        if folded(wanted) in by_name:
            return by_name[folded(wanted)]
        findings.blockers.append(
            f"There is no sheet {quoted(wanted)}. Choose from {_names(sheets)} (--sheet)."
        )
        return sheets[0]
    complete = [
        sheet
        for sheet in sheets
        if not mapper.missing(mapper.map(mapper.find(sheet.top), Findings()).values())
    ]
    titles = (spelling(mapper.kind.name), spelling(mapper.kind.label))
    fitting = (
        [sheet for sheet in complete if spelling(sheet.name or "") in titles]
        or [sheet for sheet in complete if not sheet.hidden]
        or complete
        or [max(sheets, key=lambda sheet: (mapper.recognised(sheet.top), len(sheet.top)))]
    )
    if len(fitting) > 1:
        findings.blockers.append(f"Several sheets fit: {_names(fitting)}. Choose one (--sheet).")
    elif len(sheets) > 1:
        findings.notes.append(f"Only sheet {_names(fitting)} was read.")
    return fitting[0]


def _names(sheets: list[Sheet]) -> str:
    return quoted(*(sheet.name or "" for sheet in sheets))


def _check_mapping(mapping: Mapping[str, str], mapper: Mapper, findings: Findings) -> None:
    if not mapping:
        findings.blockers.append("It is empty.")
        return
    for name in mapper.missing(mapping.values()):
        findings.blockers.append(
            f"There is no {name} column among {quoted(*mapping)}. "
            f'Add one, or say which it is (--column "HEADER={name}").'
        )
    if WEEKS_ACROSS in mapping.values():
        for header in (header for header in mapping if mapping[header] in (WEEK.name, "units")):
            findings.blockers.append(
                f"The weeks run across the columns, so {quoted(header)} cannot be the "
                f'{mapping[header]} too. Leave it out (--column "{header}=").'
            )
    if ignored := [header for header, target in mapping.items() if target == IGNORE]:
        findings.notes.append(f"These columns were left out: {quoted(*ignored)}.")


def _by_target(
    table: Mapping[str, Field],
    headers: Headers,
    mapping: Mapping[str, str],
    mapper: Mapper,
    year: int | None,
    findings: Findings,
) -> tuple[dict[str, Field], dict[str, str]]:
    """The fields under the names that they get in the rows, and the key figures found."""
    if findings.blockers:
        return {}, {}
    if WEEKS_ACROSS in mapping.values():
        fields = weeks_down(table, headers, mapping, None if YEAR in mapping.values() else year)
    else:
        own = _own_names(mapper.kind)
        further = {name: f"{name} (further)" if name in own else name for name in table}
        fields = {
            further[name] if mapping[name] == FURTHER else mapping[name]: field
            for name, field in table.items()
        }
    if not len(fields["sku"].rows):
        findings.blockers.append("There are no rows with data under the headers.")
        return {}, {}
    if YEAR in mapping.values():
        fields[WEEK.name] = with_years(fields[WEEK.name], fields.pop(YEAR))
    for name in {WEEK.name if WEEK in mapper.kind.columns else "", *mapping.values()} & {
        WEEK.name,
        "start",
        "end",
    }:
        fields[name] = with_year(fields[name], year, in_order=False)
    if KEY_FIGURE in mapping.values() and "units" in fields:
        return split_key_figures(fields, mapper, findings)
    return fields, {}


def _own_names(kind: Kind) -> set[str]:
    return {"row", *(column.name for column in kind.columns)}


def _said_to_be_weeks(mapping: Mapping[str, str], mapper: Mapper) -> bool:
    return any(
        mapper.choice(header) or re.search("week|wk|kw|woche|sem", folded(header))
        for header, target in mapping.items()
        if target in (WEEK.name, WEEKS_ACROSS)
    )
