"""A small table in which each cell has its own look, and how such a cell is drawn."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from statistics import fmean
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QPoint, QRect, Qt
from PySide6.QtGui import QFont, QPainter, QPen
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem, QWidget

from .. import formats, theme
from .columns import LEFT, RIGHT, SELECTABLE, TICKS, Index, Role

# Looking up or combining Qt's flags takes microseconds, so it is not done for each cell.
EDITABLE = SELECTABLE | Qt.ItemFlag.ItemIsEditable
_ELIDE = Qt.TextElideMode.ElideRight

_PIXELS_PER_DIGIT = 7
"""Widths are chosen for a font with digits this wide."""
_PADDING = 16
"""These are the pixels of a column that its figures leave free."""


@dataclass(frozen=True)
class Cell:
    value: float | str | bool | None = None
    """This is a number, a text, or the state of a tick box."""
    decimals: int = 0
    key: Hashable = None
    """This names what a figure typed here means. A cell without a key is read-only."""
    edited: bool = False
    stale: bool = False
    bold: bool = False
    colour: str = "text"
    tip: str = ""
    percent: bool = False
    signed: bool = False
    """The cell may hold a negative figure, so a typed -20 is that figure and not 20 less."""
    usual: float = 0.0
    """A typed figure is held against this and the cell's value, to see if it is far too large."""
    right: bool = False
    """A text that stands for a figure, such as +3%, is aligned as figures are."""

    @property
    def is_tick(self) -> bool:
        return isinstance(self.value, bool)

    @property
    def is_editable(self) -> bool:
        return self.key is not None and not self.is_tick

    @cached_property
    def text(self) -> str:
        if isinstance(self.value, str):
            return self.value
        return "" if self.is_tick else formats.number(self.value, self.decimals)

    @property
    def marked_text(self) -> str:
        """Return the text as it is drawn, with an exclamation mark before a stale figure."""
        return f"! {self.text}" if self.stale else self.text

    @property
    def plain(self) -> float | str | bool | None:
        """Return the value without the decimals that are not shown."""
        return round(self.value, self.decimals) if isinstance(self.value, float) else self.value


@dataclass(frozen=True)
class Heading:
    title: str
    width: int = 0
    right: bool = True
    marked: bool = False
    tip: str = ""


def width_of(figure: str) -> int:
    """Return the width of a column in which a figure is whole."""
    return _PADDING + _PIXELS_PER_DIGIT * len(figure)


def widths(headings: Sequence[Heading], rows: Sequence[Sequence[Cell]]) -> list[int]:
    """Return column widths in which no figure is cut off. Lazy rows are not read for it."""
    found = [heading.width for heading in headings]
    for row in rows if isinstance(rows, list) else ():
        for k, cell in enumerate(row):
            if found[k] and isinstance(cell.value, float):
                found[k] = max(found[k], width_of(cell.marked_text))
    return found


def summed(cells: Iterable[Cell]) -> str:
    """Sum up two or more figures as Excel's status bar does."""
    found = [
        (c.value, c.decimals) for c in cells if isinstance(c.value, float) and isfinite(c.value)
    ]
    if len(found) < 2:
        return ""
    values, decimals = zip(*found, strict=True)
    total, mean = (formats.number(n, max(decimals)) for n in (sum(values), fmean(values)))
    return f"Sum: {total} · Average: {mean} · Count: {len(values)}"


class CellsModel(QAbstractTableModel):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.headings: Sequence[Heading] = ()
        self.rows: Sequence[Sequence[Cell]] = ()

    def fill(self, headings: Sequence[Heading], rows: Sequence[Sequence[Cell]]) -> None:
        if (len(headings), len(rows)) != (len(self.headings), len(self.rows)):
            self.beginResetModel()
            self.headings, self.rows = headings, rows
            self.endResetModel()
        elif rows:
            are_new, before = headings != self.headings, self.rows
            self.headings, self.rows = headings, rows
            if are_new:
                self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headings) - 1)
            if are_new or not (isinstance(before, list) and isinstance(rows, list)):
                last = self.index(len(rows) - 1, len(headings) - 1)
                self.dataChanged.emit(self.index(0, 0), last)
            else:
                self._announce_differences(before)

    def _announce_differences(self, before: Sequence[Sequence[Cell]]) -> None:
        """Have only the cells that differ painted again."""
        for row, (old_cells, new_cells) in enumerate(zip(before, self.rows, strict=True)):
            for column, (old, new) in enumerate(zip(old_cells, new_cells, strict=True)):
                if old != new:
                    self.dataChanged.emit(index := self.index(row, column), index)

    def cell(self, index: Index) -> Cell:
        return self.rows[index.row()][index.column()] if index.isValid() else Cell()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        heading = self.headings[section]
        if role == Role.FontRole and heading.marked:
            return _bold(QFont())
        if role == Role.TextAlignmentRole:
            return RIGHT if heading.right else LEFT
        if role == Role.ToolTipRole:
            return formats.tooltip(heading.tip)
        return heading.title if role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return EDITABLE if self.cell(index).is_editable else SELECTABLE

    def data(self, index: Index, role: int = 0) -> Any:
        cell = self.cell(index)
        if role == Role.CheckStateRole and cell.is_tick:
            return TICKS[bool(cell.value)]
        if role == Role.ToolTipRole:
            return formats.tooltip(cell.tip or (cell.value if isinstance(cell.value, str) else ""))
        return cell.text if role == Role.DisplayRole else None


def _bold(font: QFont) -> QFont:
    font.setWeight(QFont.Weight.DemiBold)
    return font


def draw(
    painter: QPainter, view: QWidget, area: QRect, cell: Cell, *, selected: bool, current: bool
) -> None:
    """Draw a cell. Editable ones are tinted, and edited ones are bold with a corner mark."""
    if selected or cell.is_editable:
        ground = "selection" if selected else "edited" if cell.edited else "editable"
        painter.fillRect(area, theme.colour(ground))
    if cell.value is None and not (cell.edited or current):
        return
    painter.save()
    ink = theme.colour("warning" if cell.stale else "accent" if cell.edited else cell.colour)
    if cell.edited:
        corner = area.topLeft()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink)
        painter.drawPolygon([corner, corner + QPoint(8, 0), corner + QPoint(0, 8)])
    if cell.is_tick:
        _draw_tick(painter, view, area, bool(cell.value))
    painter.setPen(ink)
    if cell.bold or cell.edited:
        painter.setFont(_bold(view.font()))
    inside = area.adjusted(5, 0, -5, 0)
    text = painter.fontMetrics().elidedText(cell.marked_text, _ELIDE, inside.width())
    painter.drawText(
        inside, LEFT if isinstance(cell.value, str) and not cell.right else RIGHT, text
    )
    if current:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(theme.colour("accent"), 2, j=Qt.PenJoinStyle.MiterJoin))
        painter.drawRect(area.adjusted(1, 1, -1, -1))
    painter.restore()


def _draw_tick(painter: QPainter, view: QWidget, area: QRect, ticked: bool) -> None:
    box: Any = QStyleOptionViewItem()
    box.initFrom(view)
    box.rect = QRect(0, 0, 14, 14)
    box.rect.moveCenter(area.center())
    state = QStyle.StateFlag
    box.state = state.State_Enabled | (state.State_On if ticked else state.State_Off)
    view.style().drawPrimitive(
        QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck, box, painter, view
    )
