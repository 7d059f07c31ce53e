"""Refuses an xlsb or ods file whose sheets reach too far.

calamine takes memory for every cell up to the last filled one, whether it is empty or not.
"""

import re
import struct
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from .. import limits

_XLSB_SHEET = re.compile(r"xl/worksheets/([^/]+)\.bin")
_XLSB_DIMENSION = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
"""The record BrtWsDim: the first and last row, and the first and last column."""
_XLSB_HEAD = 4096
"""The bytes at the start of a sheet in which that record is sought."""
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def check_extent(archive: ZipFile, progress: Progress) -> None:
    if "xl/workbook.bin" in archive.namelist():
        _check_xlsb(archive)
    elif "content.xml" in archive.namelist():
        _check_ods(archive, progress)
    else:
        raise InputError("It is not a workbook. Save it from Excel as xlsx or CSV.")


def _check_xlsb(archive: ZipFile) -> None:
    cells = 0
    for sheet in filter(None, map(_XLSB_SHEET.fullmatch, archive.namelist())):
        with archive.open(sheet[0]) as member:
            if dimension := _XLSB_DIMENSION.search(member.read(_XLSB_HEAD)):
                _, last_row, _, last_column = struct.unpack("<4I", dimension[1])
                limits.check_sheet(sheet[1], last_row + 1, last_column + 1, cells)
                cells += (last_row + 1) * (last_column + 1)


def _check_ods(archive: ZipFile, progress: Progress) -> None:
    cells = rows = height = width = 0
    with archive.open("content.xml") as member:
        for _, element in iterparse(member):
            if element.tag == f"{_TABLE}table-row":
                progress(0.0)
                rows += int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled := _filled_width(element):
                    height, width = rows, max(width, filled)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                limits.check_sheet(element.get(f"{_TABLE}name", ""), height, width, cells)
                cells, rows, height, width = cells + height * width, 0, 0, 0


def _filled_width(row: Element) -> int:
    columns = width = 0
    for cell in row:
        columns += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        width = columns if _VALUE_TYPE in cell.attrib else width
    return width
