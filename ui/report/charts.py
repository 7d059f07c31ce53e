"""A table on paper as a chart: stacked bars, lines, or a bridge."""

from itertools import groupby
from math import ceil, isfinite

import numpy as np

from promotool.domain.arrays import filled
from promotool.files.report.contents import Column, Look, Style, Table

from .. import formats
from ..charts.ticks import round_ticks
from .canvas import Block, Canvas, Type, written

_LABEL = Type(7, "muted")
_BAR = 0.66
"""The part of its place that a bar fills."""
_GRID_LINES = 4
"""An axis is divided in about so many steps."""
_STEP_HEIGHT = 12.5
"""The height of a step of a bridge."""


def as_chart(canvas: Canvas, table: Table, width: float, height: float) -> Block:
    """Return bars or lines over the table's rows, with a legend above and the rows' names below."""
    drawn = [column for column in table.columns if column.colour]
    bars = [one for one in drawn if table.look is Look.BARS and not one.is_mark]
    values = {one.title: np.asarray(one.values, float) for one in drawn}
    if table.look is Look.LINES:  # One very bad week would flatten all the others.
        values = {title: fractions.clip(min=-1) for title, fractions in values.items()}
    tops = sum((filled(values[one.title]) for one in bars), np.zeros(len(table)))
    heights = np.concatenate([tops, *values.values()])
    ticks = round_ticks(np.nanmin(heights), np.nanmax(heights), _GRID_LINES + 1)
    labels = [written(tick, drawn[0].style) if not bars else _short(tick) for tick in ticks]
    margin = max(canvas.width(label, _LABEL) for label in labels) + 4
    place = (width - margin) / len(table)

    def draw(left: float, top: float) -> None:
        _legend(canvas, drawn, bars, left + margin, top)
        high, low = top + 2 * _LABEL.line, top + height - 2 * _LABEL.line - 2
        xs = (left + margin + place * (np.arange(len(table)) + 0.5)).tolist()

        def y(value: float) -> float:
            return low + (high - low) * (value - ticks[0]) / (ticks[-1] - ticks[0])

        for tick, label in zip(ticks, labels, strict=True):
            ends = [(left + margin, y(tick)), (left + width, y(tick))]
            canvas.line(ends, "grid" if tick else "neutral")
            canvas.text(left + margin - 4, y(tick) - _LABEL.line / 2, label, _LABEL, 1)
        _name_rows(canvas, list(table.columns[0].values), xs, low + 2, place)
        levels = np.zeros(len(table))
        for column in bars:
            before, levels = levels, levels + filled(values[column.title])
            for x, start, end in zip(xs, map(y, before), map(y, levels), strict=True):
                canvas.bar(x - _BAR * place / 2, start, _BAR * place, end - start, column.colour)
        for column in (one for one in drawn if one not in bars):
            points = list(zip(xs, map(y, values[column.title].tolist()), strict=True))
            _mark(canvas, column, points, 0.86 * place)

    return Block(height, draw)


def _mark(canvas: Canvas, column: Column, points: list[tuple[float, float]], width: float) -> None:
    """Draw a column that is no bar: black marks as dashes, others as dots, the rest as lines."""
    for is_known, run in groupby(points, lambda point: isfinite(point[1])):
        known = list(run) if is_known else []
        if known and not column.is_mark:
            canvas.line(known, column.colour, 1.1)
        for x, y in known:
            if column.colour == "text":
                canvas.line([(x - width / 2, y), (x + width / 2, y)], column.colour, 1.3)
            elif column.is_mark:  # Its rim sets it off from the bar behind it.
                canvas.dot(x, y, 2.2, column.colour, "surface")
            else:
                canvas.dot(x, y, 1.2, column.colour, column.colour)


def _legend(canvas: Canvas, drawn: list[Column], bars: list[Column], x: float, top: float) -> None:
    for column in drawn:
        if column in bars:
            canvas.bar(x, top + 1.5, 7, 6.5, column.colour)
        elif column.is_mark:
            _mark(canvas, column, [(x + 3.5, top + 4.8)], 7)
        else:
            canvas.line([(x, top + 4.8), (x + 8, top + 4.8)], column.colour, 1.6)
        canvas.text(x + 10, top, column.title, _LABEL)
        x += canvas.width(column.title, _LABEL) + 20


def _name_rows(canvas: Canvas, names: list[str], xs: list[float], top: float, place: float) -> None:
    """Write names like "Jan 2027" or "2027-W03" in two lines, and each year only once."""
    parts = [name.split("-")[::-1] if "-" in name else name.rsplit(" ", 1) for name in names]
    every = ceil((max(canvas.width(name, _LABEL) for name, _ in parts) + 5) / place)
    last_year = ""
    for x, (name, year) in list(zip(xs, parts, strict=True))[::every]:
        canvas.text(x, top, name, _LABEL, 0.5)
        if year != last_year:
            canvas.text(x, top + _LABEL.line, last_year := year, _LABEL, 0.5)


def _short(value: float) -> str:
    for size, letter in ((1e6, " M"), (1e3, " k")):
        if value >= size:
            return formats.bare(value / size, 2) + letter
    return formats.bare(value, 2)


def as_bridge(canvas: Canvas, table: Table, width: float) -> Block:
    """Return the steps as bars that each start where the last ended, between the two totals."""
    names, figures = table.columns[0].values, list(table.columns[1].values)
    levels = np.cumsum(figures[:-1]).tolist()
    low, spread = min(levels), max(max(levels) - min(levels), 1)
    start, room = 0.45 * width, 0.55 * width
    xs = [start + room * (level - low) / spread for level in levels]

    def draw(left: float, top: float) -> None:
        for number, (name, figure) in enumerate(zip(names, figures, strict=True)):
            y, is_total = top + number * _STEP_HEIGHT, number in (0, len(levels))
            kind, text = Type(8, is_bold=is_total), written(figure, Style.CHANGE)
            canvas.text(left, y + 1, name, kind)
            shown = written(figure, Style.WHOLE) if is_total else text
            canvas.text(left + start - 14, y + 1, shown, kind, 1)
            canvas.line([(left, y + _STEP_HEIGHT), (left + width, y + _STEP_HEIGHT)], "grid")
            if is_total:
                canvas.bar(left + xs[min(number, len(xs) - 1)] - 0.6, y + 1, 1.2, 10.5, "text")
            else:
                x, shade = xs[number - 1], "good" if figure > 0 else "contrast"
                canvas.bar(left + x, y + 2.5, xs[number] - x, _STEP_HEIGHT - 5, shade)

    return Block(len(figures) * _STEP_HEIGHT, draw)
