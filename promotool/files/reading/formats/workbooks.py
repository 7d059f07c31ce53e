"""Opens xlsx, xls, xlsb and ods workbooks."""

import io
import zlib
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from .. import limits
from ..values.cells import Cell, CellColumn, Percentage, columns_of
from .sheets import TOP_ROWS, SourceSheet
from .xlsx import PERCENT, Marks, inspect, names_of_sheets

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_BROKEN_ZIP = (
    BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)
_DAMAGED = "It is damaged, or not a workbook. Save it again from Excel."
_PATIENCE_SECONDS = 0.2
"""While calamine loads a workbook, Cancel gets a chance this often."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def has_sheet(path: Path, name: str) -> bool:
    """Say whether a file is an xlsx or ods workbook with such a sheet, without parsing it."""
    try:
        with ZipFile(path) as archive:
            if "content.xml" not in archive.namelist():
                return name in names_of_sheets(archive).values()
            limits.check_bytes(archive.getinfo("content.xml").file_size)
            return f'table:name="{name}"'.encode() in archive.read("content.xml")
    except (InputError, *_BROKEN_ZIP):
        return False


def open_workbook(data: bytes, progress: Progress) -> list[SourceSheet]:
    try:
        marks = inspect(data, progress.part(0, 0.5)) if data.startswith(_ZIP) else {}
    except _BROKEN_ZIP:
        raise InputError(_DAMAGED) from None
    # calamine cannot be interrupted, so Cancel leaves it to finish on a thread of its own.
    pool = ThreadPoolExecutor(1)
    loading = pool.submit(_load, data, marks)
    pool.shutdown(wait=False)
    while not wait([loading], _PATIENCE_SECONDS).done:
        progress(0.5)
    if not loading.result():
        raise InputError("It has no worksheets.")
    return loading.result()


def _load(data: bytes, marks: dict[str, Marks]) -> list[SourceSheet]:
    import python_calamine as calamine

    try:
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
            return [
                _sheet(
                    workbook.get_sheet_by_name(about.name),
                    marks.get(about.name, Marks()),
                    hidden=about.visible != calamine.SheetVisibleEnum.Visible,
                )
                for about in workbook.sheets_metadata
                if about.typ == calamine.SheetTypeEnum.WorkSheet
            ]
    except calamine.PasswordError:
        raise InputError("It has a password. Save a copy without one.") from None
    except BaseException as error:  # A panic in Rust is no Exception, and has no importable class.
        raise InputError(_DAMAGED) from error


def _sheet(sheet: "CalamineSheet", marks: Marks, *, hidden: bool) -> SourceSheet:
    top = list(islice(_rows(sheet, marks), TOP_ROWS))
    ranges = sheet.merged_cell_ranges or ()
    merged = tuple((left, first, last) for (first, left), (last, _) in ranges if last > first)
    widths = {
        (row, left): right - left + 1
        for (first, left), (last, right) in ranges
        if right > left
        for row in range(first, min(last, sheet.end[0] if sheet.end else 0) + 1)
    }
    body = partial(_body, sheet, marks)
    return SourceSheet(sheet.name, top, body, hidden=hidden, merged=merged, widths=widths)


def _rows(sheet: "CalamineSheet", marks: Marks) -> Iterator[list[Cell]]:
    # calamine keeps the empty rows above the table but not the empty columns left of it.
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    # Nor does it keep last rows or columns that hold only formulas without a result.
    height = max(sheet.end[0] if sheet.end else -1, *marks.errors, -1) + 1
    filled = sheet.iter_rows() if sheet.start else iter(())
    for row in range(height):
        values = next(filled, ())
        cells = [_cell(value) for value in chain(margin, values)]
        for column, code in marks.formats.get(row, {}).items():
            if column < len(cells) and isinstance(number := cells[column], float):
                cells[column] = _formatted(number, code)
        for column, error in marks.errors.get(row, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = error
        yield cells


def _body(
    sheet: "CalamineSheet", marks: Marks, skip: int, _numeric: Collection[int], progress: Progress
) -> list[CellColumn]:
    height, width = (end + 1 for end in sheet.end or (0, 0))
    rows = islice(_rows(sheet, marks), skip, None)
    return columns_of(rows, width, lambda done: progress(done / height))


def _cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)


def _formatted(number: float, code: str) -> Cell:
    if code == PERCENT:
        return Percentage(round(number * 100, 10))
    return (
        f"{number:0{len(code)}.0f}" if number.is_integer() and number < 10 ** len(code) else number
    )
