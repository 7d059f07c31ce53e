"""Sizes past which a file is refused, before it can exhaust the computer."""

from promotool.domain.errors import InputError

MOST_BYTES = 1_000_000_000
"""Of a file, and of a workbook once unpacked."""
MOST_INDEX_BYTES = 50_000_000
"""Of a workbook's list of sheets or styles."""
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 200_000_000
MOST_WORKBOOK_CELLS = 30_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"It holds {size / 1e6:,.0f} MB of data and the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            "Split it into smaller files."
        )


def check_index(size: int) -> None:
    if size > MOST_INDEX_BYTES:
        raise InputError("It has too many styles or sheets. Copy the table to a new workbook.")


def check_table(rows: int, columns: int) -> None:
    for size, most, noun in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if size > most:
            raise InputError(f"It has more than {most:,} {noun}. Split it into smaller files.")


def check_sheet(name: str, rows: int, columns: int, cells_of_others: int) -> None:
    if rows * columns + cells_of_others > MOST_WORKBOOK_CELLS:
        raise InputError(
            f'Sheet "{name}" spans {rows:,} rows and {columns:,} columns, and a workbook may span '
            f"{MOST_WORKBOOK_CELLS:,} cells. Delete cells far from the table, or save it as CSV."
        )
