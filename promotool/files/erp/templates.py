"""Proposes a profile from the ERP's own template or from an earlier upload."""

import codecs
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT
from promotool.domain.schema import SHIPMENTS

from ..reading.formats.sheets import Rows
from ..reading.formats.sources import open_sheets
from ..reading.layout.headers.header_cells import fullest_row, headers_in
from ..reading.layout.headers.synonyms import recognise, spelling
from ..reading.result import Findings
from ..reading.values.cells import Cell, shown
from ..reading.values.dates import looks_like_week
from . import business_central
from .known_targets import preset_behind, with_rules_of
from .profiles import ExportColumn, ExportProfile, presets

_FIELD_OF_TARGET = {"retailer": "retailer", "sku": "sku", "week": "week", "units": "quantity"}
_DATE_PATTERNS = (
    *("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y"),
    *("%Y-%m-%d %H:%M:%S", "%G-W%V", "%GW%V", "%G%V", "%V.%G", "%V/%G", "W%V %G"),
)


def profile_from_template(path: Path) -> ExportProfile:
    findings = Findings()
    try:
        sheets = open_sheets(path, None, _recognised, findings, SILENT)
    except InputError as error:
        raise InputError(f"{path.name} cannot be read. {error}") from None
    if package := _package([sheet.top for sheet in sheets], path):
        return package
    sheet = max(sheets, key=lambda sheet: _recognised(sheet.top))
    scores = [_recognised([row]) for row in sheet.top]
    headers = headers_in(
        sheet.top, scores.index(max(scores)) if any(scores) else fullest_row(sheet.top)
    )
    if not headers.names:
        raise InputError(f"{path.name} has no headers.")

    has_rows = any(shown(cell) for row in sheet.top[headers.row + 1 :] for cell in row)
    columns: list[ExportColumn] = []
    across: list[str] = []
    dates: list[str] = []
    for place, header in enumerate(headers.names):
        below = (row[place] for row in sheet.top[headers.row + 1 :] if place < len(row))
        samples = set(map(shown, below)) - {""}
        field = _field(header)
        if looks_like_week(header):
            across.append(header)
        elif field and field not in (column.field for column in columns):
            columns.append(ExportColumn(header, field))
            dates += samples if field == "week" else []
        elif has_rows and not samples and not _is_needed(header):
            columns.append(ExportColumn(header, "nothing"))
        else:
            columns.append(
                ExportColumn(header, constant=samples.pop() if len(samples) == 1 else "")
            )
    patterns = [p for p in _DATE_PATTERNS if (across or dates) and _fits(p, across or dates)]
    caveat = f"Proposed from {path.name}. Check each column against what the ERP expects, "
    caveat += "and say whether an upload replaces its figures or is added to them."
    if len(patterns) != 1:
        caveat += " The file does not settle how dates are written: check the date pattern."
    profile = ExportProfile(
        name=path.stem,
        columns=tuple(columns),
        weeks_across=bool(across),
        separator=sheet.separator or ",",
        decimal="," if sheet.separator == ";" else ".",
        encoding=_encoding(path) if sheet.separator else "utf-8",
        date_pattern=(patterns or _DATE_PATTERNS)[0],
        workbook=sheet.separator is None,
        caveat=caveat,
    )
    preset = preset_behind(profile)
    period = _period(patterns, across or dates) or (preset or profile).period
    profile = replace(profile, upload=(preset or profile).upload, period=period)
    return with_rules_of(preset, profile) if preset else profile


def _package(tops: list[Rows], path: Path) -> ExportProfile | None:
    """Return the profile for a configuration package that Business Central exported, if it is one.

    A package's sheet begins with its code, the table's caption and the table's number.
    """
    for heading in (list(map(shown, top[0])) for top in tops if top):
        if heading[2:3] == [business_central.TABLE_ID]:
            preset = next(one for one in presets() if one.package)
            return replace(preset, name=path.stem, package=heading[0])
    return None


def _period(patterns: list[str], texts: list[str]) -> str | None:
    """Return "weeks" or "months" as the dates show it, or None if they could be either."""
    if not patterns:
        return None
    if "%V" in patterns[0]:
        return "weeks"
    readings = ([datetime.strptime(text, pattern) for text in texts] for pattern in patterns)
    for days in readings:
        if all(day.day == 1 for day in days):
            return "months" if any(day.weekday() for day in days) else None
    return "weeks"


def _field(header: Cell) -> str | None:
    name = spelling(header)
    for column in (column for preset in presets() for column in preset.columns):
        if spelling(column.header) == name and column.field != "constant":
            return column.field
    if name.endswith("description"):
        return "description"
    match = recognise(header, SHIPMENTS)
    if match is None:
        return "quantity" if re.search("(qty|quantity|^forecast)$", name) else None
    return _FIELD_OF_TARGET.get(match[1])


def _is_needed(header: str) -> bool:
    """Whether a preset has this column. If so, a blank in an earlier upload proves nothing."""
    return any(spelling(c.header) == spelling(header) for one in presets() for c in one.columns)


def _recognised(top: Rows) -> int:
    return max((len({_field(cell) for cell in row if cell} - {None}) for row in top), default=0)


def _fits(pattern: str, texts: list[str]) -> bool:
    # strptime needs a weekday beside an ISO week.
    weekday, monday = ("|%u", "|1") if "%V" in pattern else ("", "")
    try:
        days = [datetime.strptime(text + monday, pattern + weekday) for text in texts]
    except ValueError:
        return False
    return [day.strftime(pattern) for day in days] == texts


def _encoding(path: Path) -> str:
    data = path.read_bytes()
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8" if data.decode(errors="ignore").encode() == data else "cp1252"
