"""A read-only list with sorting, filtering and rows that open."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QWidget

from .. import theme
from ..tags import draw_tag, tag_size
from .columns import LEFT, MARGIN, RIGHT, ColumnsModel, Index, TableColumn
from .sheet import ENTER_KEYS, Sheet
from .totals import TotalsRow

_Selection = QItemSelectionModel.SelectionFlag
_SELECTED = QStyle.StateFlag.State_Selected
_ELIDE = Qt.TextElideMode.ElideRight
_SPARE = 3
"""In pixels, for a column's border and for digits of unequal width."""
_ROW_PADDING = 11
"""A row is this many pixels higher than its text, which leaves room for a tag."""
_ROOMY_SHARE = 340
"""Optional columns leave each column that shares the spare room at least this many pixels."""


class _RowDelegate(QStyledItemDelegate):
    """Paints a cell directly, since Qt's own delegate asks the model a dozen slow questions."""

    def __init__(self, table: "Table") -> None:
        super().__init__(table)
        self._cells = table.cells

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        column, row = self._cells.columns[index.column()], self._cells.rows[index.row()]
        area = option.rect
        if column.tick:
            super().paint(painter, option, index)
        elif option.state & _SELECTED:
            painter.fillRect(area, theme.colour("selection"))
        painter.fillRect(area.left(), area.bottom(), area.width(), 1, theme.colour("grid"))
        inside = area.adjusted(MARGIN, 0, -MARGIN, -1)
        if column.paint:
            column.paint(painter, inside, int(row))
        elif not column.tick and (text := column.text(column.values[row]).replace("\n", " ")):
            if column.tones is not None and column.tones[row]:
                draw_tag(painter, inside, text, column.tones[row])
                return
            text = option.fontMetrics.elidedText(text, _ELIDE, inside.width())
            painter.setPen(theme.colour(column.colour(row)))
            painter.drawText(inside, RIGHT if column.right else LEFT, text)


class Table(Sheet):
    """A list whose rows are named by their position in the columns, however they are sorted."""

    fills_width = True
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
        self._totals = TotalsRow(self)
        self.setModel(self.cells)
        self.setShowGrid(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING)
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
        self.set_widths([column.width for column in columns], list(map(self._needed_for, columns)))
        self._totals.fill(columns)
        again = np.flatnonzero(pd.Index(self._keys[self.cells.rows], object).isin(selected))
        if len(again) or (place >= 0 and len(self.cells.rows)):
            self._select(again if len(again) else np.array([min(place, len(self.cells.rows) - 1)]))
        self.executeDelayedItemsLayout()  # or the rows are painted twice
        self.verticalScrollBar().setValue(scrolled)

    def _needed_for(self, column: TableColumn) -> int:
        """Return the pixels in which a column's title, figures and short texts are whole."""
        advance, texts = self.fontMetrics().horizontalAdvance, column.widest_texts
        pill = 0 if column.tones is None else tag_size(self.fontMetrics(), "").width()
        total = self._totals.fontMetrics().horizontalAdvance(column.total) if column.right else 0
        cells = max([total, *map(advance, texts)]) + pill + 2 * MARGIN + _SPARE
        if column.whole_up_to:
            cells = min(cells, self.scaled(column.whole_up_to))
        return max(self.title_width(column.title), cells)

    def _size_columns(self) -> None:
        """Show the optional columns, from the left, for as long as there is room."""
        widths = list(zip(self.cells.columns, self._least_widths(), strict=False))
        needed = sum(
            width if column.width else _ROOMY_SHARE
            for column, width in widths
            if not column.is_optional
        )
        room = self.viewport().width() - needed
        for place, (column, width) in enumerate(widths):
            room -= width if column.is_optional else 0
            self.setColumnHidden(place, column.is_optional and room < 0)
        super()._size_columns()

    def height_of_rows(self, most: int) -> int:
        """Return the height at which the table shows all its rows, or else `most` of them."""
        rows = min(len(self.cells.rows), most) * self.verticalHeader().defaultSectionSize()
        return rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()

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

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._totals.place()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self.cells.rows):
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(24, 0, -24, 0), flags, self._when_empty
                )
