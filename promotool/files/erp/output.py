"""Writes a laid-out table to a file or for the clipboard."""

from pathlib import Path

import pandas as pd

from promotool.domain.errors import InputError

from ..saving import as_workbook, is_workbook_name, write_bytes
from .business_central import as_package
from .profiles import ExportProfile


def write(table: pd.DataFrame, profile: ExportProfile, path: Path) -> None:
    write_bytes(as_file(table, profile, path), path)


def as_file(
    table: pd.DataFrame, profile: ExportProfile, path: Path, entries_used: int = 0
) -> bytes:
    """Return the file's bytes. A name that ends in .xlsx gives a workbook, whatever the profile.

    A package numbers its entries on from the `entries_used` by earlier ones.
    """
    profile.validate()
    if is_workbook_name(path) and profile.package:
        return as_package(table, profile.package, profile.first_entry - entries_used)
    if is_workbook_name(path):
        return as_workbook(table)
    if profile.workbook or profile.package:
        raise InputError(f'"{profile.name}" writes a workbook, so the name must end in .xlsx.')
    _check_encodable(table, profile.encoding)
    text: str = table.to_csv(
        index=False, sep=profile.separator, decimal=profile.decimal, lineterminator="\r\n"
    )
    return text.encode(profile.encoding)


def as_clipboard_text(table: pd.DataFrame) -> str:
    text: str = table.to_csv(index=False, sep="\t", lineterminator="\n")
    return text


def _check_encodable(table: pd.DataFrame, encoding: str) -> None:
    for header, column in table.items():
        texts = column.dropna().unique() if column.dtype.kind == "O" else ()
        for text in map(str, (header, *texts)):
            try:
                text.encode(encoding)
            except UnicodeEncodeError as error:
                raise InputError(
                    f'"{text}" in column "{header}" has the character "{text[error.start]}", '
                    f"which {encoding} lacks. Change the text, or the profile’s encoding."
                ) from None
