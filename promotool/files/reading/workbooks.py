"""Opens xlsx, xls and their relatives."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING

from ...domain.errors import InputError
from ...domain.progress import Progress
from . import limits
from .cells import Cell, Cells, columns_of
from .sheets import TOP_ROWS, Sheet

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def open_workbook(data: bytes, progress: Progress) -> list[Sheet]:
    from python_calamine import (
        CalamineError,
        CalamineWorkbook,
        PasswordError,
        SheetTypeEnum,
        SheetVisibleEnum,
    )

    try:
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        sheets = []
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
            for done, about in enumerate(workbook.sheets_metadata):
                progress(done / len(workbook.sheet_names))
                if about.typ == SheetTypeEnum.WorkSheet:
                    hidden = about.visible != SheetVisibleEnum.Visible
                    sheets.append(_sheet(workbook.get_sheet_by_name(about.name), hidden))
    except PasswordError:
        raise InputError("It has a password. Save a copy without one.") from None
    except (CalamineError, zipfile.BadZipFile):
        raise InputError("It is damaged, or not a workbook. Save it again from Excel.") from None
    return sheets


def _sheet(sheet: "CalamineSheet", hidden: bool) -> Sheet:
    top = list(islice(_rows(sheet), TOP_ROWS))
    merged = tuple(
        (left, first, last)
        for (first, left), (last, _) in sheet.merged_cell_ranges or ()
        if last > first
    )
    return Sheet(sheet.name, top, partial(_body, sheet), hidden=hidden, merged=merged)


def _rows(sheet: "CalamineSheet") -> Iterator[list[Cell]]:
    if sheet.start is None:
        return
    # calamine keeps the empty rows above the table but not the empty columns left of it.
    margin = [""] * sheet.start[1]
    for row in sheet.iter_rows():
        yield [_cell(value) for value in chain(margin, row)]


def _body(sheet: "CalamineSheet", skip: int, progress: Progress) -> list[Cells]:
    height, width = (end + 1 for end in sheet.end or (0, 0))
    return columns_of(islice(_rows(sheet), skip, None), width, lambda done: progress(done / height))


def _cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)
