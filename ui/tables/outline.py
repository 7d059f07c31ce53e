"""A grid whose rows form a tree, with their names frozen at the left."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QLabel, QToolTip, QWidget

from .. import formats, theme
from .cells import EDITABLE, Cell, CellsModel, Heading
from .columns import LEFT, Index
from .grid import Grid, is_typed

_NAME_WIDTH = 250
"""This many pixels hold a SKU's code and description."""
_MEASURE_WIDTH = 150
"""This many pixels hold the longest name of a measure."""
_ROW_PADDING = 6
"""A row is this many pixels higher than its text: dense, since a plan has many rows."""
_INDENT = 14
"""Each level is indented by this many pixels, which is the room that its arrow takes."""


@dataclass(frozen=True)
class RowName:
    depth: int
    title: str
    """This is empty for a row that breaks down the one above."""
    measure: str
    is_expanded: bool | None = None
    """This is None where there is nothing below."""
    is_broken_down: bool | None = None
    warning: str = ""


class _Names(QHeaderView):
    def __init__(self, grid: "OutlineGrid") -> None:
        super().__init__(Qt.Orientation.Vertical, grid)
        self._grid = grid
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(self._grid.scaled(_NAME_WIDTH + _MEASURE_WIDTH), 0)

    def paintSection(self, painter: QPainter, area: QRect, row: int) -> None:
        name, split = self._grid.name_of(row), self._grid.scaled(_NAME_WIDTH)
        is_current = row == self._grid.currentIndex().row()
        painter.fillRect(area, theme.colour("selection" if is_current else "header"))
        painter.setPen(theme.colour("line"))
        painter.drawLine(area.topRight(), area.bottomRight())
        if name.title:
            painter.drawLine(area.topLeft(), area.topRight())
        left = QRect(4 + _INDENT * name.depth, area.top(), 0, area.height())
        left.setRight(split - 4)
        font = self.font()
        font.setWeight(QFont.Weight.DemiBold if name.is_expanded else QFont.Weight.Normal)
        painter.setFont(font)
        title = f"⚠ {name.title}" if name.warning else name.title
        _draw(painter, left, title, name.is_expanded, "warning" if name.warning else "text")
        painter.setFont(self.font())
        right = area.adjusted(split, 0, -2, 0)
        _draw(painter, right, name.measure, name.is_broken_down, "muted")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, grid = event.position().toPoint(), self._grid
        row = self.logicalIndexAt(place)
        if row >= 0 and event.button() == Qt.MouseButton.LeftButton and grid.finish_typing():
            grid.go_to(row, max(grid.currentIndex().column(), 0))
            grid.setFocus()
            on_name = place.x() < grid.scaled(_NAME_WIDTH)
            (grid.folded if on_name else grid.broken_down).emit(row)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Do nothing, because the first of the two clicks has folded the row."""

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (row := self.logicalIndexAt(event.pos())) >= 0:
            name = self._grid.name_of(row)
            tip = f"{name.title or name.measure}\n{name.warning}".strip()
            QToolTip.showText(event.globalPos(), formats.tooltip(tip), self)
            return True
        return super().viewportEvent(event)


def _draw(painter: QPainter, area: QRect, text: str, is_open: bool | None, colour: str) -> None:
    if is_open is not None:
        middle = QPoint(area.left() + 5, area.center().y() + 1)
        corners = [(-4, -2), (4, -2), (0, 3)] if is_open else [(-2, -4), (-2, 4), (3, 0)]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("muted"))
        painter.drawPolygon([middle + QPoint(*corner) for corner in corners])
    inside = area.adjusted(_INDENT, 0, 0, 0)
    painter.setPen(theme.colour(colour))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, inside.width())
    painter.drawText(inside, LEFT, shown)


class Lazy(Sequence[Any]):
    """Makes each item when it is first asked for: a plan has millions of cells."""

    def __init__(self, length: int, make: Callable[[int], Any]) -> None:
        self._length, self._make = length, make
        self._made: dict[int, Any] = {}

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, place: Any) -> Any:
        if place not in self._made:
            if not 0 <= place < self._length:
                raise IndexError
            self._made[place] = self._make(place)
        return self._made[place]


class _Model(CellsModel):
    def flags(self, index: Index) -> Qt.ItemFlag:
        """Call every cell editable, so that none need be made for it. `edit` decides later."""
        return EDITABLE


class OutlineGrid(Grid):
    folded = Signal(int)
    """The row is to be expanded, or collapsed."""
    broken_down = Signal(int)
    """The rows that break this one down are to be shown, or hidden."""
    refused = Signal(int)
    """The planner typed on a cell of this row that takes no figure."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, _Model)
        self.names: Sequence[RowName] = ()
        self.save_as_workbook: Callable[[], object] = super().save
        self.setVerticalHeader(_Names(self))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING)
        self.verticalHeader().show()
        self.setCornerButtonEnabled(False)
        self.corner = QLabel(self, textFormat=Qt.TextFormat.PlainText, indent=8)
        """This label stands over the names, and says what the figures count."""
        self.corner.setProperty("role", "corner")
        self.selectionModel().currentRowChanged.connect(self._repaint_names)

    def focusNextPrevChild(self, is_next: bool) -> bool:
        """Let Tab leave a control in the corner. A table would take it for a step between cells."""
        if self.corner.isAncestorOf(self.window().focusWidget() or self):
            return QWidget.focusNextPrevChild(self, is_next)
        return super().focusNextPrevChild(is_next)

    def put_in_corner(self, *controls: QWidget) -> None:
        """Show controls over the names, to the right of the corner's text."""
        row = QHBoxLayout(self.corner)
        row.setContentsMargins(0, 0, 6, 0)
        row.addStretch()
        for control in controls:
            row.addWidget(control)

    def name_of(self, row: int) -> RowName:
        return self.names[row] if row < len(self.names) else RowName(0, "", "")

    def fill_outline(
        self, headings: Sequence[Heading], names: Sequence[RowName], rows: Sequence[Sequence[Cell]]
    ) -> None:
        bars = self.horizontalScrollBar(), self.verticalScrollBar()
        scrolled, self.names = [bar.value() for bar in bars], names
        width = self.columnWidth(0)
        self.fill(headings, rows)
        self.executeDelayedItemsLayout()
        scrolled[0] = scrolled[0] * self.columnWidth(0) // (width or 1)
        for bar, value in zip(bars, scrolled, strict=True):
            bar.setValue(value)
        self._repaint_names()

    def selected_area(self) -> tuple[int, int, int]:
        """Return the current row, and the first and last column that are selected."""
        parts, current = self.selectionModel().selection().toList(), self.currentIndex()
        columns = [side for part in parts for side in (part.left(), part.right())]
        columns = columns or [max(current.column(), 0)]
        return max(current.row(), 0), min(columns), max(columns)

    def selected_rows(self) -> list[int]:
        parts = self.selectionModel().selection().toList()
        rows = {row for part in parts for row in range(part.top(), part.bottom() + 1)}
        return sorted(rows) or [self.selected_area()[0]]

    def show_from(self, column: int) -> None:
        self.executeDelayedItemsLayout()
        self.horizontalScrollBar().setValue(self.horizontalHeader().sectionPosition(column))

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if corner := self.findChild(QLabel, options=Qt.FindChildOption.FindDirectChildrenOnly):
            edge, inside = self.frameWidth(), self.viewport().pos()
            corner.setGeometry(edge, edge, inside.x() - edge, inside.y() - edge)

    def edit(self, index: Index, *how: Any) -> Any:
        return self.cells.cell(index).is_editable and super().edit(index, *how)

    def save(self) -> None:
        self.save_as_workbook()

    def sizeHint(self) -> QSize:
        return QSize(600, 320)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        cell = self.cells.cell(self.currentIndex())
        if is_typed(event) and not cell.is_editable:
            self.refused.emit(self.currentIndex().row())
        elif event.key() != Qt.Key.Key_Space:
            super().keyPressEvent(event)
        elif self.currentIndex().isValid():
            shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            (self.broken_down if shifted else self.folded).emit(self.currentIndex().row())

    def _repaint_names(self) -> None:
        self.verticalHeader().viewport().update()

    def _tab(self, step: int) -> bool:
        row, column = self.currentIndex().row(), self.currentIndex().column() + step
        if goes_on := self.cells.cell(self.cells.index(row, column)).is_editable:
            self.go_to(row, column)
        return goes_on

    def _enter_key(self, step: int) -> None:
        row = self.currentIndex().row() + step
        while 0 <= row < len(self.names) and not self.names[row].title:
            row += step
        if 0 <= row < len(self.names):
            self.go_to(row, self.currentIndex().column())
