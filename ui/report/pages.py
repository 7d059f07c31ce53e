"""Lays a report out on at most three pages."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QFontDatabase, QPageSize, QPainter, QPdfWriter

from promotool.domain.errors import FileError
from promotool.files.report.contents import KeyFigure, Look, Report, Section, Table

from . import charts, lists
from .canvas import DOTS_PER_POINT, Block, Canvas, Type, in_locale, space, stacked, written

_MARGIN = 42
_WIDTH = 595 - 2 * _MARGIN
_HEIGHT = 842 - 2 * _MARGIN
"""This and the width are what the margins leave of A4, in points."""
_GUTTER = 18
"""The space between two things side by side."""
_NARROW = 3
"""A list of so few columns fits beside another."""
_MOST_PAGES = 3
_LENGTHS = (
    *(lists.Length(rows, lines=2) for rows in (10, 8, 7, 6, 5)),
    *(lists.Length(rows, lines=1) for rows in (7, 6, 5, 4, 3, 2)),
)
"""A page's tables get the first of these lengths at which it holds its sections."""
_CHART_HEIGHT = 104
_FIGURE_HEIGHT = 52
_SMALL = Type(7, "muted")


def as_pdf(report: Report) -> bytes:
    if not QFontDatabase.families():
        raise FileError("This computer has no fonts to write a PDF with. Save a workbook instead.")
    # Made in memory, since Qt says nothing when it cannot write a file.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(report.title)
    writer.setCreator("promotool")
    writer.setResolution(72 * DOTS_PER_POINT)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        canvas = Canvas(painter)
        pages = _pages(canvas, report)
        name = " · ".join(filter(None, [report.title, report.company]))
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            page.draw(_MARGIN, _MARGIN)
            foot = _MARGIN + _HEIGHT + 9
            canvas.paragraph(name, _SMALL, 0.8 * _WIDTH, 1).draw(_MARGIN, foot)
            canvas.text(_MARGIN + _WIDTH, foot, f"Page {number} of {len(pages)}", _SMALL, 1)
    return bytes(buffer.data().data())


def _pages(canvas: Canvas, report: Report) -> list[Block]:
    """Share whole sections out over the pages, so that the tables are shortened least."""

    @cache
    def section(number: int, length: lists.Length) -> Block:
        block = _section(canvas, report.sections[number], length)
        return block if number else stacked([_head(canvas, report), block])

    @cache
    def page(first: int, stop: int) -> tuple[float, Block]:
        """Return how far a page of these sections is shortened, and the page."""
        for shortening, length in enumerate(_LENGTHS):
            block = stacked([section(number, length) for number in range(first, stop)])
            if block.height <= _HEIGHT:
                return shortening, block
        return len(_LENGTHS) + block.height - _HEIGHT, block

    count = len(report.sections)
    ways = (
        [page(*ends) for ends in pairwise([0, *breaks, count])]
        for further_pages in range(_MOST_PAGES)
        for breaks in reversed(list(combinations(range(1, count), further_pages)))
    )
    best = min(ways, key=lambda pages: sum(shortening**2 for shortening, _ in pages))
    return [block for _, block in best]


def _head(canvas: Canvas, report: Report) -> Block:
    blocks = [
        canvas.paragraph(report.company, Type(10, "accent", is_bold=True), _WIDTH, 2),
        canvas.paragraph(report.title, Type(19, is_bold=True), _WIDTH),
        canvas.paragraph(report.subtitle, Type(8, "muted"), _WIDTH),
    ]
    if figures := report.key_figures:
        width = (_WIDTH + 6) / max(len(figures), 3)
        tiles = [_key_figure(canvas, figure, width - 6) for figure in figures]
        blocks += [space(9), _side_by_side(tiles, width)]
    return stacked(blocks)


def _key_figure(canvas: Canvas, figure: KeyFigure, width: float) -> Block:
    text, large, inner = written(figure.value, figure.style), Type(16, is_bold=True), width - 16
    large = replace(large, size=large.size * min(1, 0.98 * inner / canvas.width(text, large)))
    title, caption = (canvas.paragraph(t, _SMALL, inner, 1) for t in (figure.title, figure.caption))

    def draw(left: float, top: float) -> None:
        canvas.bar(left, top, width, _FIGURE_HEIGHT, "header")
        title.draw(left + 8, top + 6)
        canvas.text(left + 8, top + 32 - large.size, text, large)
        caption.draw(left + 8, top + 37)

    return Block(_FIGURE_HEIGHT, draw)


def _side_by_side(blocks: Sequence[Block], step: float) -> Block:
    def draw(left: float, top: float) -> None:
        for number, block in enumerate(blocks):
            block.draw(left + number * step, top)

    return Block(max(block.height for block in blocks), draw)


def _section(canvas: Canvas, section: Section, length: lists.Length) -> Block:
    blocks = [
        space(13),
        canvas.paragraph(section.title, Type(11.5, "accent", is_bold=True), _WIDTH),
        Block(4, lambda x, y: canvas.line([(x, y), (x + _WIDTH, y)], "accent", 0.8)),
        canvas.paragraph(in_locale(section.lead), Type(9), _WIDTH),
    ]
    waiting = [table for table in section.tables if table.look is not Look.NONE]
    while waiting:
        count = 2 if len(waiting) > 1 and all(map(_is_narrow, waiting[:2])) else 1
        step = (_WIDTH + _GUTTER) / count
        tables = [_table(canvas, waiting.pop(0), step - _GUTTER, length) for _ in range(count)]
        blocks += [space(7), _side_by_side(tables, step)]
    if section.notes:
        blocks += [space(4), canvas.paragraph(" ".join(section.notes), _SMALL, _WIDTH)]
    return stacked(blocks)


def _is_narrow(table: Table) -> bool:
    return table.is_half or (table.look is Look.LIST and len(table.columns) <= _NARROW)


def _table(canvas: Canvas, table: Table, width: float, length: lists.Length) -> Block:
    if table.look is Look.LIST:
        table = lists.shortened(table, length.rows)
        body = lists.as_list(canvas, table, width, length.lines)
    elif table.look is Look.BRIDGE:
        body = charts.as_bridge(canvas, table, width)
    else:
        body = charts.as_chart(canvas, table, width, _CHART_HEIGHT)
    return stacked([canvas.paragraph(table.title, Type(8, is_bold=True), width), space(1), body])
