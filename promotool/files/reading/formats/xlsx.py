"""Looks inside an xlsx file for what calamine does not tell: size, errors, formats, formulas."""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from promotool.domain.progress import Progress

from .. import limits
from .extents import check_extent
from .sheets import UNCALCULATED

PERCENT = "%"

_BLOCK = 1_000_000
"""The bytes of a sheet's XML that are unpacked and searched at a time."""
_BUILT_IN_PERCENT = ("9", "10")
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>/]*>""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_ERROR = re.compile(rb"""\st=["']e["'][^<>/]*>""")
_TEXT = re.compile(rb"""\st=["']str["']""")
_FORMULA = re.compile(
    rb"<(?:\w+:)?f(?:\s[^<>]*?)?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v(?:\s[^<>]*?)?/?>(?P<result>[^<]*))?"
)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)")


@dataclass
class Marks:
    """What calamine misses in one sheet, by row and then column, both counted from 0."""

    errors: dict[int, dict[int, str]] = field(default_factory=dict)
    """The cells with an error such as #N/A, which calamine would give as empty."""
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    """The number formats that change a meaning: `PERCENT`, or the zeros that pad a code."""
    zero_formulas: list[tuple[int, int]] = field(default_factory=list)
    has_results: bool = False
    """Whether any formula has a result other than zero."""


def inspect(data: bytes, progress: Progress) -> dict[str, Marks]:
    """Return each sheet's marks by name. Refuses a workbook too large for calamine's memory."""
    with ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(size)
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        sheets, formats = (names_of_sheets(archive), _formats(archive)) if is_xlsx else ({}, {})
        marks = {name: Marks() for name in sheets.values()}
        done = cells = 0
        # Every member is unpacked, since only that shows whether its stated size is true.
        for member in archive.infolist():
            name = sheets.get(member.filename)
            height = width = 0
            for block in _blocks(archive, member.filename):
                done += len(block)
                progress(done / size)
                if name is not None and (addresses := _ADDRESS.findall(block)):
                    letters, rows = zip(*addresses, strict=True)
                    height = max(height, *map(int, set(rows)))
                    width = max(width, *(_column(column) + 1 for column in set(letters)))
                    limits.check_sheet(name, height, width, cells)
                    _mark(block, formats, marks[name])
                    _mark_formulas(block, marks[name])
            cells += height * width
        if not is_xlsx:
            check_extent(archive, progress.part(1, 1))
        elif _awaits_calculation(archive):
            for of_sheet in marks.values():
                for row, column in () if of_sheet.has_results else of_sheet.zero_formulas:
                    of_sheet.errors.setdefault(row, {})[column] = UNCALCULATED
    return marks


def _awaits_calculation(archive: ZipFile) -> bool:
    """Whether the workbook asks to be calculated when it is opened.

    Scripts store 0 for each formula and set this flag, which Excel clears when it saves.
    """
    settings = _part(archive, "xl/workbook.xml").iterfind("{*}calcPr")
    return any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)


def _blocks(archive: ZipFile, name: str) -> Iterator[bytes]:
    """Yield a member of the archive in pieces that end with a row, where it has rows."""
    with archive.open(name) as member:
        rest = b""
        while block := member.read(_BLOCK):
            whole, end, rest = (rest + block).rpartition(b"row>")
            if not end:
                whole, rest = rest, b""
            yield whole + end
        yield rest


def _part(archive: ZipFile, name: str) -> Element:
    limits.check_index(archive.getinfo(name).file_size)
    return fromstring(archive.read(name))


def names_of_sheets(archive: ZipFile) -> dict[str, str]:
    """Return each sheet's name, by the name of its member in the archive."""
    members = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in _part(archive, "xl/_rels/workbook.xml.rels")
    }
    return {
        members[value]: sheet.get("name", "")
        for sheet in _part(archive, "xl/workbook.xml").iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _formats(archive: ZipFile) -> dict[bytes, str]:
    """Return the number formats that change what a number means, by the index of their style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _part(archive, "xl/styles.xml")
    codes = dict.fromkeys(_BUILT_IN_PERCENT, PERCENT)
    for style in styles.iterfind("{*}numFmts/{*}numFmt"):
        # A percent sign in quotes is only a label.
        code = re.sub(r'"[^"]*"|[\\_].', "_", style.get("formatCode", ""))
        if PERCENT in code or re.fullmatch("0{2,40}", code):
            codes[style.get("numFmtId", "")] = PERCENT if PERCENT in code else code
    return {
        b"%d" % place: codes[number]
        for place, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (number := style.get("numFmtId", "")) in codes
    }


def _mark(block: bytes, formats: dict[bytes, str], marks: Marks) -> None:
    for error in _ERROR.finditer(block):
        if (place := _place(block, error.start())) and (text := _VALUE.search(block, error.end())):
            marks.errors.setdefault(place[0], {})[place[1]] = text[1].decode(errors="replace")
    for style in _STYLE.finditer(block) if formats else ():
        if style[1] in formats and (place := _place(block, style.start())):
            marks.formats.setdefault(place[0], {})[place[1]] = formats[style[1]]


def _mark_formulas(block: bytes, marks: Marks) -> None:
    for formula in _FORMULA.finditer(block):
        result, tag = formula["result"], block.rfind(b"<", 0, formula.start())
        if result and result != b"0":
            marks.has_results = True
        elif place := _place(block, tag + 1):
            if result:
                marks.zero_formulas.append(place)
            elif result is None or not _TEXT.search(block, tag, formula.start()):
                marks.errors.setdefault(place[0], {})[place[1]] = UNCALCULATED


def _place(block: bytes, inside_tag: int) -> tuple[int, int] | None:
    start, end = block.rfind(b"<", 0, inside_tag), block.find(b">", inside_tag)
    address = _ADDRESS.search(block, start, end + 1)
    return (int(address[2]) - 1, _column(address[1])) if address else None


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1
