"""Writes files whole or not at all, and tables that are safe to open in a spreadsheet."""

import errno
import io
import math
import os
import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain import held_files
from promotool.domain.errors import FileError, InputError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_SHEET_ROWS = 1_048_576
"""The number of rows on an Excel sheet."""
_SHEET_COLUMNS = 16_384
"""The number of columns on an Excel sheet."""
_WIDEST_COLUMN = 50
"""A column is at most this many characters wide, so that one long text hides no others."""


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which then replaces `path` in one step."""
    with _draft_of(path) as draft:
        yield draft
        _flush(draft)
        held_files.replace(draft, path)


@contextmanager
def staged(contents: bytes, path: Path) -> Iterator[Callable[[], object]]:
    """Save the contents beside `path`, and yield a function that moves them into its place."""
    with _draft_of(path) as draft:
        draft.write_bytes(contents)
        _flush(draft)
        yield lambda: held_files.replace(draft, path)


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    # Not the file's own suffix, by which an ERP that watches the folder would pick it up.
    draft = path.parent / f"~{secrets.token_hex(4)}.tmp"
    try:
        with explained(path):
            if path.exists() and not os.access(path, os.W_OK):
                raise PermissionError
            draft.touch(exist_ok=False)
            yield draft
    finally:
        with suppress(OSError):
            held_files.remove(draft)


def _flush(draft: Path) -> None:
    with held_files.when_free(lambda: draft.open("rb+")) as written:
        os.fsync(written.fileno())


def write_bytes(contents: bytes, path: Path) -> None:
    with whole_file(path) as temporary:
        temporary.write_bytes(contents)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"{path.name} was not saved. {_advice(error, path)}") from error


def _advice(error: OSError, path: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space, or save it elsewhere."
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f"The folder {path.parent} does not exist."
    if isinstance(error, PermissionError):
        return (
            "It is open in Excel or another program, or you may not write there. "
            "Close it, or save it elsewhere."
        )
    return f"{error.strerror or error}."


def is_workbook_name(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """Yield an XlsxWriter workbook, and then save it whole or not at all."""
    # Built in memory, so that a full disk is met in one place.
    packed = io.BytesIO()
    with workbook_in(packed) as workbook:
        yield workbook
    write_bytes(packed.getvalue(), path)


def workbook_in(packed: io.BytesIO) -> Any:
    """Return an XlsxWriter workbook in memory, in which text stays text."""
    from xlsxwriter import Workbook

    text_stays_text = {"strings_to_formulas": False, "strings_to_urls": False}
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    return Workbook(packed, options | text_stays_text)


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Save a table for people: as a workbook if the name ends in .xlsx, and otherwise as CSV."""
    if is_workbook_name(path):
        write_workbook(frame, path)
    else:
        # Excel takes a CSV file for UTF-8 only if it has a byte-order mark.
        write_csv([frame], path, encoding="utf-8-sig", line_end="\r\n")


def write_csv(
    parts: Iterable[pd.DataFrame], path: Path, *, encoding: str = "utf-8", line_end: str = "\n"
) -> int:
    """Save the parts of one table under the first one's headers, and return the number of rows.

    Every CSV file but the ERP's is written here, so that no text in it can run as a formula.
    """
    count = 0
    with whole_file(path) as draft, draft.open("w", encoding=encoding, newline="") as out:
        for number, part in enumerate(parts):
            _inert(part).to_csv(out, header=number == 0, index=False, lineterminator=line_end)
            count += len(part)
    return count


def _inert(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.rename(columns=kept_as_text)
    for place, (_, column) in enumerate(frame.items()):
        if column.dtype.kind == "O" and any(map(_is_formula, column.unique())):
            safe.isetitem(place, column.astype(object).map(kept_as_text))
    return safe


def _is_formula(value: object) -> bool:
    return isinstance(value, str) and value.startswith(FORMULA_STARTS)


def kept_as_text(value: object) -> object:
    """Return the value, behind an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{value}" if _is_formula(value) else value


def write_workbook(frame: pd.DataFrame, path: Path) -> None:
    write_bytes(as_workbook(frame), path)


def refuse_too_large(frame: pd.DataFrame, rows_above: int = 1) -> None:
    if len(frame) + rows_above > _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(f"{len(frame):,} rows do not fit on an Excel sheet. Save them as CSV.")


def as_workbook(frame: pd.DataFrame) -> bytes:
    refuse_too_large(frame)
    packed = io.BytesIO()
    with workbook_in(packed) as workbook:
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        bold = workbook.add_format({"bold": True})
        with_time = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for place, (header, column) in enumerate(frame.items()):
            sheet.write_string(0, place, str(header), bold)
            widest = max(len(str(value)) for value in [header, *column.head(200)])
            sheet.set_column(place, place, min(widest + 2, _WIDEST_COLUMN))
            for row, (value, blank) in enumerate(zip(column, column.isna(), strict=True), 1):
                if not blank:
                    _write_cell(sheet, row, place, value, with_time)
    return packed.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: object, with_time: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, date):
        moment = pd.Timestamp(value).tz_localize(None)
        style = None if moment == moment.normalize() else with_time
        sheet.write_datetime(row, column, moment.to_pydatetime(), style)
    else:
        sheet.write_string(row, column, str(value))
