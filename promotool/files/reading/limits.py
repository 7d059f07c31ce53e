"""Sizes past which a file is refused, before it can exhaust the computer."""

from promotool.domain.errors import InputError

MOST_BYTES = 1_000_000_000
"""The largest size of a file, and of a workbook once it is unpacked."""
MOST_INDEX_BYTES = 50_000_000
"""The largest size of a workbook's list of sheets or styles, which is parsed whole."""
MOST_ROWS = 20_000_000
"""The most rows of a table, all of which are held in memory."""
MOST_COLUMNS = 2_000
"""The most columns of a table. With weeks across, that is nearly forty years."""
MOST_CELLS = 200_000_000
"""The most rows times columns of a table."""
MOST_WORKBOOK_CELLS = 30_000_000
"""The most cells that a workbook's sheets may span. calamine holds the empty ones too."""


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
