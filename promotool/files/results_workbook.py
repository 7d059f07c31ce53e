"""A workbook of lists with formatted columns, each on a sheet with a filter."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .saving import new_workbook

TEXT = "@"
DATE = "yyyy-mm-dd"
WHOLE = "#,##0"
FACTOR = "0.00"
PERCENT = "0%"

_FIGURE_WIDTH = 14
"""This many characters hold a figure of hundreds of millions, and a title of two words."""
_WIDEST_TEXT = 45
"""A column is at most this many characters wide, so that one long text hides no others."""


class Column(NamedTuple):
    title: str
    values: Any
    style: str
    """One of the number formats above. The figures themselves are not rounded."""


def write(sheets: Mapping[str, Sequence[Column]], path: Path) -> None:
    """Save the columns of each sheet under its name."""
    with new_workbook(path) as workbook:
        head = workbook.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"})
        for name, columns in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(columns[0].values), len(columns) - 1)
            for place, column in enumerate(columns):
                sheet.write_string(0, place, column.title, head)
                _write_column(
                    sheet, place, column, workbook.add_format({"num_format": column.style})
                )


def _write_column(sheet: Any, place: int, column: Column, style: Any) -> None:
    cells = pd.Series(list(column.values), dtype=object).dropna()
    longest = max(map(len, cells), default=0) + 2 if column.style == TEXT else 0
    sheet.set_column(place, place, min(max(longest, _FIGURE_WIDTH), _WIDEST_TEXT))
    writers = {TEXT: sheet.write_string, DATE: sheet.write_datetime}
    write_cell = writers.get(column.style, sheet.write_number)
    for row, value in zip(cells.index.tolist(), cells.tolist(), strict=True):
        write_cell(row + 1, place, value, style)
