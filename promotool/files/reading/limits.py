"""Sizes past which a file is refused, before it can exhaust the computer."""

from ...domain.errors import InputError

MOST_BYTES = 1_000_000_000
"""Of a file, and of a workbook once unpacked."""
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 200_000_000
MOST_SHEET_CELLS = 30_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"It holds {size / 1e6:,.0f} MB of data and the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            "Split it into smaller files."
        )


def check_table(rows: int, columns: int) -> None:
    for size, most, noun in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if size > most:
            raise InputError(f"It has more than {most:,} {noun}. Split it into smaller files.")


def check_sheet(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            f'Sheet "{name}" spans {rows:,} rows and {columns:,} columns, and the limit is '
            f"{MOST_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save as CSV."
        )
