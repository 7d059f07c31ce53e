"""A table on paper. Figures are always whole, and long names take a second line."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from promotool.files.report.contents import Column, Style, Table

from .canvas import Block, Canvas, Type, stacked, written

_SIZES = (8.0, 7.5, 7.0, 6.5, 6.0)
"""A table is set in the first of these sizes of type that leaves room for its names."""
_GAP = 9
"""The least space between columns."""
_PADDING = 1.6
"""The space above and below each row's text."""
_LEAST_NAME = 75
"""A column of long names gets at least this width, which holds about twenty letters."""
_WIDEST_FIGURE = 75
"""Spare room widens a column of figures no further, or the eye would lose the row."""


class Length(NamedTuple):
    rows: int
    """The most rows that a ranked table shows, besides its totals."""
    lines: int
    """The most lines that a name takes."""


def shortened(table: Table, most: int) -> Table:
    """Return a table's columns for paper, with at `most` so many rows besides the totals."""
    columns, body = [one for one in table.columns if not one.is_detail], len(table) - table.totals
    if not table.is_ranked or body <= most + 1:
        return replace(table, columns=columns)
    columns = [replace(one, values=[*one.values[:most], *one.values[body:]]) for one in columns]
    title = f"{table.title}: the first {most}" + (f" of {body:,}" if table.totals else "")
    return replace(table, title=title, columns=columns).without_blanks()


def as_list(canvas: Canvas, table: Table, width: float, lines: int) -> Block:
    for size in _SIZES:
        widths = _widths(canvas, table, size, width)
        if sum(widths) <= width + 1:
            break
    row = partial(_row, canvas, table.columns, widths, lines)
    rows = [
        row([(one.title, Type(size, "muted")) for one in table.columns], "neutral", is_head=True)
    ]
    body = len(table) - table.totals
    for number in range(len(table)):
        cells = []
        for column in table.columns:
            text = written(column.values[number], column.style)
            shade = "error" if column.warns and text.startswith("−") else "text"
            cells.append((text, Type(size, shade, number >= body)))
        rows.append(row(cells, "neutral" if number == body - 1 and table.totals else "grid"))
    return stacked(rows)


def _widths(canvas: Canvas, table: Table, size: float, width: float) -> list[float]:
    """Return each column's width with its gap. They exceed the table's if the type is too large."""
    body, plain = len(table) - table.totals, Type(size)

    def widest(column: Column, titles: list[str]) -> float:
        texts = [(written(value, column.style), n >= body) for n, value in enumerate(column.values)]
        texts += [(title, False) for title in titles]
        return _GAP + max(canvas.width(text, replace(plain, is_bold=bold)) for text, bold in texts)

    needed = np.array([widest(one, _halves(one.title)) for one in table.columns])
    wanted = np.array([widest(one, [one.title]) for one in table.columns])
    is_text = np.array([one.style is Style.TEXT for one in table.columns])
    widths = np.where(is_text, np.minimum(needed, _LEAST_NAME), needed)
    # What is left goes first to whole names, then to titles on one line, and then to air.
    for goal in (needed, wanted, np.where(is_text, wanted + _GAP, _WIDEST_FIGURE)):
        lacking = (goal - widths).clip(min=0)
        for served, place in enumerate(np.argsort(lacking)):  # No column takes over its share.
            share = max(width - widths.sum(), 0) / (len(widths) - served)
            widths[place] += min(lacking[place], share)
    widths[0] += max(width - widths.sum(), 0)
    return list(widths.tolist())


def _halves(title: str) -> list[str]:
    """Break a title in two lines, as evenly as its words allow."""
    words = title.split()
    ways = ([" ".join(words[:n]), " ".join(words[n:])] for n in range(1, len(words) + 1))
    return min(ways, key=lambda lines: max(map(len, lines)))


def _row(
    canvas: Canvas,
    columns: Sequence[Column],
    widths: list[float],
    most_lines: int,
    cells: list[tuple[str, Type]],
    rule: str,
    *,
    is_head: bool = False,
) -> Block:
    texts = [
        canvas.wrapped(text, kind, width - _GAP + 0.1, 2 if is_head else most_lines)
        for (text, kind), width in zip(cells, widths, strict=True)
    ]
    count, line = max(1, *map(len, texts)), cells[0][1].line
    height = count * line + 2 * _PADDING

    def draw(left: float, top: float) -> None:
        canvas.line([(left, top + height), (left + sum(widths), top + height)], rule)
        for column, width, lines, (_, kind) in zip(columns, widths, texts, cells, strict=True):
            is_figure = column.style is not Style.TEXT
            first = count - len(lines) if is_head else 0
            for number, text in enumerate(lines, first):
                y = top + _PADDING + number * line
                canvas.text(left + width if is_figure else left, y, text, kind, float(is_figure))
            left += width

    return Block(height, draw)
