"""Writes a laid-out table to a file or for the clipboard."""

from pathlib import Path

import pandas as pd

from promotool.domain.errors import InputError

from ..saving import is_workbook_name, whole_file, write_workbook
from .profiles import ExportProfile


def write(table: pd.DataFrame, profile: ExportProfile, path: Path) -> None:
    """A name that ends in .xlsx gives a workbook, whatever the profile."""
    profile.validate()
    if is_workbook_name(path):
        write_workbook(table, path)
        return
    if profile.workbook:
        raise InputError(f'"{profile.name}" writes a workbook, so the name must end in .xlsx.')
    _check_encodable(table, profile.encoding)
    with whole_file(path) as temporary:
        table.to_csv(
            temporary,
            index=False,
            sep=profile.separator,
            decimal=profile.decimal,
            encoding=profile.encoding,
            lineterminator="\r\n",
            compression=None,
        )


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
