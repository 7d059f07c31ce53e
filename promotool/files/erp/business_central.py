"""Writes demand forecast entries as a configuration package of Microsoft's Business Central.

What its import needs was read in its source: codeunits 8618 (Config. Excel Exchange) and 8611
(Config. Package Management), XMLport 8610 (Config. Data Schema) and table 99000852.
"""

import io
import re
from collections.abc import Iterable
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError

from .. import saving

TABLE_ID = "99000852"
DEFAULT_PACKAGE = "PROMOTOOL"
UNIT = "Unit of Measure Code"
HIGHEST_ENTRY = 2_000_000_000
"""Entries are numbered down from here, and an existing number would be overwritten. Business
Central numbers its own upwards from the highest, and has room for 147 million above this."""

_NAME = "Demand Forecast Name"
_ENTRY = "Entry No."
_ITEM = "Item No."
_DATE = "Forecast Date"
_QUANTITY = "Forecast Quantity"
_PER_UNIT = "Qty. per Unit of Measure"
_BASE = "Forecast Quantity (Base)"

_FIELDS = {
    _NAME: ("ProductionForecastName", "string", 10),
    _ENTRY: ("EntryNo", "integer", None),
    _ITEM: ("ItemNo", "string", 20),
    _DATE: ("ForecastDate", "date", None),
    _QUANTITY: ("ForecastQuantity", "decimal", None),
    UNIT: ("UnitofMeasureCode", "string", 10),
    _PER_UNIT: ("QtyperUnitofMeasure", "decimal", None),
    _BASE: ("ForecastQuantityBase", "decimal", None),
    "Location Code": ("LocationCode", "string", 10),
    "Variant Code": ("VariantCode", "string", 10),
    "Component Forecast": ("ComponentForecast", "boolean", None),
    "Description": ("Description", "string", 100),
}
"""The table's fields by caption: the name in the XML map, the type, and the most characters.
The import goes by those names, which are the same in every language."""

_LONGEST_PACKAGE_CODE = 20
"""Business Central keeps this many characters of a package's code."""
_FIRST_ROW = 3
"""The entries begin in the sheet's fourth row, under their headers."""
_RECORD = "ProductionForecastEntry"
_SPREADSHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def faults(package: str, headers: Iterable[str]) -> list[str]:
    """Say what keeps a profile with these headers from being written as a package."""
    given, allowed = set(headers), [h for h in _FIELDS if h not in (_ENTRY, _PER_UNIT, _BASE)]
    found = [
        f'A package needs a column "{h}".'
        for h in (_NAME, _ITEM, _DATE, _QUANTITY)
        if h not in given
    ]
    if unknown := sorted(given.difference(allowed)):
        found.append(f'A package has no column "{unknown[0]}". It has {", ".join(allowed)}.')
    if not 0 < len(package.strip()) <= _LONGEST_PACKAGE_CODE:
        found.append(f"A package's code has 1 to {_LONGEST_PACKAGE_CODE} characters.")
    return found


def as_package(table: pd.DataFrame, package: str, first_entry: int) -> bytes:
    """Return a workbook of these rows, whose entry numbers count down from `first_entry`."""
    if len(table) > first_entry:
        raise InputError("The entry numbers have run out. Give the profile a higher first one.")
    # Planning reads only the base quantity. Business Central works it out by the item's sales
    # unit, whatever unit the row names, unless the row then sets it.
    added = {_ENTRY: first_entry - np.arange(len(table)), _PER_UNIT: 1, _BASE: table[_QUANTITY]}
    entries = table.assign(**added)
    entries = entries[[header for header in _FIELDS if header in entries]]
    _refuse_long_texts(entries)
    saving.refuse_too_large(entries, _FIRST_ROW)
    packed = io.BytesIO()
    with saving.workbook_in(packed) as workbook:
        _fill(workbook.add_worksheet("Demand Forecast Entry"), entries, package)
    return _with_xml_map(packed, list(entries))


def _refuse_long_texts(entries: pd.DataFrame) -> None:
    for header, cells in entries.items():
        if (most := _FIELDS[header][2]) and len(text := max(cells, key=len, default="")) > most:
            raise InputError(
                f'"{text}" is too long for {header}, of which Business Central takes {most} '
                "characters. Shorten it."
            )


def _fill(sheet: Any, entries: pd.DataFrame, package: str) -> None:
    sheet.write_row(0, 0, [package, "Demand Forecast Entry", TABLE_ID])
    for place, (header, cells) in enumerate(entries.items()):
        sheet.set_column(place, place, len(header) + 5)
        sheet.write_column(_FIRST_ROW, place, cells.tolist())
    columns = [{"header": header} for header in entries]
    last_row = _FIRST_ROW + max(len(entries), 1) - 1
    sheet.add_table(_FIRST_ROW - 1, 0, last_row, len(columns) - 1, {"columns": columns})


def _with_xml_map(workbook: io.BytesIO, headers: list[str]) -> bytes:
    """Bind the workbook's table to an XML map, which XlsxWriter cannot write."""
    with ZipFile(workbook) as source:
        parts = {name: source.read(name).decode() for name in source.namelist()}

    def bound(column: re.Match[str]) -> str:
        element, kind, _ = _FIELDS[headers[int(column[2]) - 1]]
        path = f"/DataList/{_RECORD}List/{_RECORD}/{element}"
        mapped = f'<xmlColumnPr mapId="1" xpath="{path}" xmlDataType="{kind}"/>'
        return f'{column[1]} uniqueName="{element}">{mapped}</tableColumn>'

    def add(name: str, before: str, text: str) -> None:
        parts[name] = parts[name].replace(before, text + before, 1)

    table = "xl/tables/table1.xml"
    parts[table] = re.sub(r'(<tableColumn id="(\d+)"[^>]*)/>', bound, parts[table])
    add(table, " totalsRowShown=", ' tableType="xml"')
    parts["xl/xmlMaps.xml"] = _xml_map(headers)
    relation = f'<Relationship Id="map" Type="{_RELATIONS}/xmlMaps" Target="xmlMaps.xml"/>'
    add("xl/_rels/workbook.xml.rels", "</Relationships>", relation)
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as target:
        for name, text in parts.items():
            target.writestr(name, text)
    return packed.getvalue()


def _xml_map(headers: list[str]) -> str:
    def field(name: str, kind: str) -> str:
        return f'<xsd:element name="{name}" type="xsd:{kind}"/>'

    def group(name: str, members: str, more: str = "") -> str:
        sequence = f"<xsd:complexType><xsd:sequence>{members}</xsd:sequence></xsd:complexType>"
        return f'<xsd:element name="{name}"{more}>{sequence}</xsd:element>'

    fields = "".join(field(*_FIELDS[header][:2]) for header in headers)
    records = group(_RECORD, fields, ' maxOccurs="unbounded"')
    heading = field("TableID", "integer") + field("PackageCode", "string")
    root = group("DataList", group(f"{_RECORD}List", heading + records))
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        f'<MapInfo xmlns="{_SPREADSHEET}" SelectionNamespaces=""><Schema ID="Schema1">'
        f'<xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns="">{root}</xsd:schema>'
        '</Schema><Map ID="1" Name="DataList_Map" RootElement="DataList" SchemaID="Schema1" '
        'ShowImportExportValidationErrors="false" AutoFit="true" Append="false" '
        'PreserveSortAFLayout="true" PreserveFormat="true"/></MapInfo>'
    )
