"""A read-only list with sorting, filtering and rows that open."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QWidget

from .. import theme
from .columns import LEFT, RIGHT, ColumnsModel, Index, TableColumn
from .sheet import ENTER_KEYS, Sheet

_Selection = QItemSelectionModel.SelectionFlag
_SELECTED = QStyle.StateFlag.State_Selected
_ELIDE = Qt.TextElideMode.ElideRight
_MARGIN = 4
"""This many pixels keep a cell's text off its borders."""


class _RowDelegate(QStyledItemDelegate):
    """Paints a cell directly, since Qt's own delegate asks the model a dozen slow questions."""

    def __init__(self, table: "Table") -> None:
        super().__init__(table)
        self._cells = table.cells

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        column, row = self._cells.columns[index.column()], self._cells.rows[index.row()]
        if column.tick:
            super().paint(painter, option, index)
            return
        if option.state & _SELECTED:
            painter.fillRect(option.rect, theme.colour("selection"))
        if text := column.text(column.values[row]).replace("\n", " "):
            inside = option.rect.adjusted(_MARGIN, 0, -_MARGIN, 0)
            text = option.fontMetrics.elidedText(text, _ELIDE, inside.width())
            painter.setPen(theme.colour(column.colour(row)))
            painter.drawText(inside, RIGHT if column.right else LEFT, text)


class Table(Sheet):
    """A list whose rows are named by their position in the columns, however they are sorted."""

    opened = Signal(int)
    """A row was double-clicked, or Enter was pressed on it."""
    ticked = Signal(int, bool)
    chosen = Signal()
    """The selection changed."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.cells = ColumnsModel(self)
        self._keys: Any = np.empty(0)
        self._when_empty = ""
        self.setModel(self.cells)
        self.setItemDelegate(_RowDelegate(self))
        self.setSelectionBehavior(Sheet.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self.cells.ticked.connect(self.ticked)
        self.selectionModel().selectionChanged.connect(self.chosen)
        self.doubleClicked.connect(self._open)

    def fill(
        self,
        columns: Sequence[TableColumn],
        *,
        keys: Any = None,
        wanted: Any = None,
        empty: str = "",
    ) -> None:
        """Show these columns, or the rows of them that `wanted` marks.

        The selection follows `keys`, one for each row. `empty` says what to do when no row shows.
        """
        selected = self._keys[self.selected_rows()]
        place, scrolled = self.currentIndex().row(), self.verticalScrollBar().value()
        self.cells.fill(columns, None if wanted is None else np.asarray(wanted))
        self._keys = np.arange(len(columns[0].values)) if keys is None else np.asarray(keys)
        self._when_empty = empty
        self.set_widths([column.width for column in columns])
        again = np.flatnonzero(pd.Index(self._keys[self.cells.rows], object).isin(selected))
        if len(again) or (place >= 0 and len(self.cells.rows)):
            self._select(again if len(again) else np.array([min(place, len(self.cells.rows) - 1)]))
        self.executeDelayedItemsLayout()  # or the rows are painted twice
        self.verticalScrollBar().setValue(scrolled)

    def selected_keys(self) -> list[Any]:
        return list(self._keys[self.selected_rows()].tolist())

    def shown_rows(self) -> list[int]:
        return list(self.cells.rows.tolist())

    def selected_rows(self) -> list[int]:
        return list(self.cells.rows[self._selected_places()].tolist())

    def select(self, row: int) -> None:
        if len(places := np.flatnonzero(self.cells.rows == row)):
            self._select(places)

    def _selected_places(self) -> list[int]:
        parts = self.selectionModel().selection().toList()
        return sorted({place for part in parts for place in range(part.top(), part.bottom() + 1)})

    def _select(self, places: np.ndarray) -> None:
        selection = QItemSelection()
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
            selection.select(self.cells.index(int(run[0]), 0), self.cells.index(int(run[-1]), 0))
        model = self.selectionModel()
        model.setCurrentIndex(self.cells.index(int(places[0]), 0), _Selection.NoUpdate)
        model.select(selection, _Selection.ClearAndSelect | _Selection.Rows)

    def as_frame(self) -> pd.DataFrame:
        return self.cells.as_frame()

    def selected_cells(self) -> Iterable[Iterable[object]]:
        rows = self.cells.rows[self._selected_places()]
        return zip(*(column.for_workbook(rows) for column in self.cells.columns), strict=True)

    def _open(self, index: QModelIndex) -> None:
        if index.isValid():
            self.opened.emit(int(self.cells.rows[index.row()]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS and self.currentIndex().isValid():
            self._open(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self.cells.rows):
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(24, 0, -24, 0), flags, self._when_empty
                )
