"""Chooses the sheet, and says what stands in the way of reading it."""

from collections.abc import Mapping

from promotool.domain.schema import WEEK

from ..formats.sheets import Sheet
from ..options import IGNORE, WEEKS_ACROSS
from ..result import Findings, quoted
from ..values.cells import is_same
from ..values.dates import clear_date, readings
from .headers import Headers, Mapper
from .synonyms import spelling


def choose_sheet(
    sheets: list[Sheet], wanted: str | None, mapper: Mapper, findings: Findings
) -> Sheet:
    if sheets[0].name is None:
        return sheets[0]
    if wanted is not None:
        named = [sheet for sheet in sheets if is_same(wanted, sheet.name or "")]
        if not named:
            findings.blockers.append(
                f"There is no sheet {quoted(wanted)}. Choose from {_names(sheets)} (--sheet)."
            )
        return (named or sheets)[0]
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


def check_mapping(
    headers: Headers, mapping: Mapping[str, str], mapper: Mapper, findings: Findings
) -> None:
    cells = dict(zip(headers.names, headers.cells, strict=True))
    if not cells:
        findings.blockers.append("It is empty.")
        return
    dated = [name for name, cell in cells.items() if clear_date(cell) or readings(cell)]
    if any(mapping[name] in (WEEK.name, "start", "date") for name in dated):
        findings.blockers.append(
            f"Row {headers.row + 1} holds data. Add a row of headers above it."
        )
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
    if ignored := [name for name in cells if mapping[name] == IGNORE and headers.is_named(name)]:
        findings.notes.append(f"These columns were left out: {quoted(*ignored)}.")
