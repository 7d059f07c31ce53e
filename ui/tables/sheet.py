"""What every table can do: copy its selection, and save itself as a workbook."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QMenu, QTableView, QWidget

from promotool.domain.errors import PromotoolError
from promotool.files.saving import kept_as_text, write_table

from .. import formats
from ..prompts import choosers, messages
from .columns import font_scale

_TITLE_PADDING = 12
"""In pixels: a title's margins and its column's border."""
_NARROWEST_SHARE = 130
"""A column that shares the spare room gets at least this many pixels, to stay readable."""

ROW_HEIGHT = 24
"""Rows are at least this many pixels high, which is dense but still easy to click."""
ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Sheet(QTableView):
    """The base of every table. Actions that are added with `addAction` join its context menu."""

    fills_width = False
    """Whether all columns share the spare room when none has the width 0."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(
            max(ROW_HEIGHT, self.fontMetrics().height() + 8)
        )
        self._widths: Sequence[int] = ()
        self._needed: Sequence[int] = ()

    def as_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def selected_cells(self) -> Iterable[Iterable[object]]:
        raise NotImplementedError

    def set_widths(self, widths: Sequence[int], needed: Sequence[int]) -> None:
        """Set the columns' widths. Those of width 0 share what is left.

        No column gets fewer pixels than are `needed` for it in the font on show.
        """
        if (widths, needed) != (self._widths, self._needed):
            self._widths, self._needed = widths, needed
            self._fit_columns()

    def title_width(self, title: str) -> int:
        return self.fontMetrics().size(0, title).width() + _TITLE_PADDING

    def least_width(self) -> int:
        return sum(self._least_widths())

    def scaled(self, width: int) -> int:
        return round(width * font_scale(self.fontMetrics()))

    def _least_widths(self) -> list[int]:
        scaled = {width: self.scaled(width) or _NARROWEST_SHARE for width in set(self._widths)}
        pairs = zip(self._widths, self._needed, strict=True)
        narrowest = self.horizontalHeader().minimumSectionSize()
        return [max(scaled[width], needed, narrowest) for width, needed in pairs]

    def _fit_columns(self) -> None:
        # Told of each new width, Qt would lay the table out later, and paint it a second time.
        with QSignalBlocker(self.horizontalHeader()):
            self._size_columns()
        self.updateGeometries()
        self.updateEditorGeometries()
        self.viewport().update()

    def _size_columns(self) -> None:
        least, sharing = self._least_widths(), [not width for width in self._widths]
        if self.fills_width and not any(sharing):
            sharing = [True] * len(least)
        taken = sum(width for k, width in enumerate(least) if not self.isColumnHidden(k))
        spare = max(self.viewport().width() - taken, 0) // (sum(sharing) or 1)
        for column, width in enumerate(least):
            self.setColumnWidth(column, width + spare if sharing[column] else width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_columns()
            self.updateGeometry()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() == Qt.Key.Key_F6:
            is_back = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            QWidget.focusNextPrevChild(self, not is_back)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        if self.isSortingEnabled():
            self._offer_sorting(menu.addMenu("S&ort by"))
        menu.addAction("&Copy", self.copy)
        menu.addAction("&Save the table for Excel…", self.save)
        menu.popup(event.globalPos())

    def _offer_sorting(self, menu: QMenu) -> None:
        """Offer to sort by each column. The same column again reverses the order."""
        header, model = self.horizontalHeader(), self.model()
        rising = header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
        for column in range(model.columnCount()):
            order = Qt.SortOrder(int(rising and column == header.sortIndicatorSection()))
            title = model.headerData(column, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
            menu.addAction(formats.caption(title), partial(self.sortByColumn, column, order))

    def copy(self) -> None:
        text = io.StringIO()
        rows = ([_for_clipboard(cell) for cell in row] for row in self.selected_cells())
        csv.writer(text, "excel-tab", lineterminator="\n").writerows(rows)
        QGuiApplication.clipboard().setText(text.getvalue())

    def save(self) -> None:
        name = f"{self.accessibleName() or 'Table'}.xlsx"
        if path := choosers.to_save(self, "Save the table", name, "Excel workbook (*.xlsx)"):
            try:
                write_table(self.as_frame(), path)
            except PromotoolError as error:
                messages.show(self, str(error))


def _for_clipboard(cell: object) -> object:
    if isinstance(cell, float):
        return formats.bare(cell)
    return "" if cell is None else kept_as_text(cell)
