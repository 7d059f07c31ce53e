"""A grid of figures that behaves like Excel's."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QSize, Qt, Signal
from PySide6.QtGui import (
    QGuiApplication,
    QHideEvent,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QStatusTipEvent,
)
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QWidget

from promotool.domain.errors import InputError

from .. import formats
from . import entries
from .cells import Cell, CellsModel, Heading, draw, summed, width_of, widths
from .columns import RIGHT, Index
from .entries import Entries
from .frozen_columns import FrozenColumns
from .sheet import ENTER_KEYS, Sheet

_SELECTED = QStyle.StateFlag.State_Selected
_Hint = QStyledItemDelegate.EndEditHint
_MOST_SUMMED = 5_000
"""Summing more selected cells than this would slow down selecting them."""
_MOST_FOR_A_NAME = 210
"""In pixels: a frozen column of names keeps up to this width before the figures must scroll."""
_ARROWS = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down)


class _Editor(QLineEdit):
    """Leaves the arrow keys to the grid when it was opened by typing, as Excel does."""

    def __init__(self, parent: QWidget, grid: "Grid") -> None:
        super().__init__(parent, alignment=RIGHT)
        self._grid = grid
        self.overtyping = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS or (self.overtyping and event.key() in _ARROWS):
            self._grid.finish_typing(then=event)
        elif event.matches(QKeySequence.StandardKey.Undo):
            self._grid.closeEditor(self, _Hint.NoHint)
        else:
            super().keyPressEvent(event)


class _CellDelegate(QStyledItemDelegate):
    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self._grid = grid

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        grid = self._grid
        current = index == grid.currentIndex()
        selected = _SELECTED in option.state and not current
        draw(painter, grid, option.rect, grid.cells.cell(index), selected=selected, current=current)

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        return self._grid.begin_typing(_Editor(parent, self._grid), index)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Do nothing, because the grid has filled the editor and no refresh may overwrite it."""

    def setModelData(self, editor: QWidget, model: Any, index: Index) -> None:
        self._grid.keep_typed()

    def eventFilter(self, watched: Any, event: Any) -> bool:
        is_enter = isinstance(event, QKeyEvent) and event.key() in ENTER_KEYS
        return False if is_enter else super().eventFilter(watched, event)


class Grid(Sheet):
    """Shows what it is given. What is typed goes to `enter`, whose owner then fills it again."""

    opened = Signal(int)
    """Enter or a double click hit a read-only cell of this row."""
    ticked = Signal(object, bool)
    """This gives the key of a tick box, and its wanted state."""

    _frozen: FrozenColumns | None = None

    def __init__(self, parent: QWidget, model: type[CellsModel] = CellsModel) -> None:
        super().__init__(parent)
        self.cells = model(self)
        self.enter: Callable[[Callable[[], Entries]], bool] = lambda read: False
        """This is given a function that reads the entries, and says whether it saved them."""
        self._editor: _Editor | None = None
        self._editing = QModelIndex()
        self._targets: list[Cell] = []
        """These cells get what is being typed. They are kept as they were when the typing began."""
        self._typed: str | None = None
        self._is_asking = False
        self._status_text = ""
        self.setModel(self.cells)
        self.setItemDelegate(_CellDelegate(self))
        self.setSelectionMode(Sheet.SelectionMode.ContiguousSelection)
        self.setEditTriggers(Sheet.EditTrigger.DoubleClicked | Sheet.EditTrigger.EditKeyPressed)
        self.horizontalHeader().setSectionsClickable(False)
        self.clicked.connect(self._toggle)
        self.doubleClicked.connect(self._open)

    def freeze(self, columns: int) -> None:
        """Keep so many columns in view at the left, of which the last holds the rows' names."""
        self._frozen = FrozenColumns(self, columns)
        self._frozen.setItemDelegate(_CellDelegate(self))

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if self._frozen:
            self._frozen.follow()

    def scrollTo(self, index: Index, *how: Any) -> None:
        """Also bring a cell out from under the frozen columns."""
        bar, frozen = self.horizontalScrollBar(), self._frozen
        if not (frozen and frozen.is_pressed):
            super().scrollTo(index, *how)
        if frozen and index.column() >= frozen.count:
            bar.setValue(bar.value() - max(frozen.right - self.visualRect(index).left(), 0))

    def fill(self, headings: Sequence[Heading], rows: Sequence[Sequence[Cell]]) -> None:
        current = self.currentIndex()
        row, column = current.row(), current.column()
        self.cells.fill(headings, rows)
        needed = [self.title_width(heading.title) for heading in headings]
        if self._frozen and rows:
            names = self._frozen.count - 1
            longest = max(width_of(cells[names].text) for cells in rows)
            needed[names] = self.scaled(min(longest, _MOST_FOR_A_NAME))
        self.set_widths(widths(headings, rows), needed)
        if row >= 0 and not self.currentIndex().isValid():
            self.go_to(min(row, len(rows) - 1), min(column, len(headings) - 1))
        self.updateGeometry()
        self._show_sum()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self._show_sum()

    def hideEvent(self, event: QHideEvent) -> None:
        self._show_status("")

    def _show_sum(self) -> None:
        """Show the selection's sum in the status bar, as Excel does."""
        count = sum(
            part.width() * part.height() for part in self.selectionModel().selection().toList()
        )
        chosen = map(self.cells.cell, self.selectedIndexes() if 1 < count <= _MOST_SUMMED else ())
        self._show_status(summed(chosen))

    def _show_status(self, text: str) -> None:
        if text != self._status_text:
            self._status_text = text
            QGuiApplication.sendEvent(self, QStatusTipEvent(text))

    def go_to(self, row: int, column: int) -> None:
        index = self.cells.index(row, column)
        self.selectionModel().setCurrentIndex(
            index, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def sizeHint(self) -> QSize:
        """Ask for just enough room for the cells."""
        across, frame = self.horizontalHeader(), 2 * self.frameWidth()
        height = across.sizeHint().height() + self.verticalHeader().length()
        if self.least_width() + frame > self.width():  # The scroll bar would hide the last row.
            height += self.horizontalScrollBar().sizeHint().height()
        return QSize(self.least_width() + frame, height + frame)

    def as_frame(self) -> pd.DataFrame:
        titles = [heading.title.replace("\n", " ") for heading in self.cells.headings]
        return pd.DataFrame(
            [[cell.plain for cell in row] for row in self.cells.rows], columns=titles
        )

    def selected_cells(self) -> Iterable[Iterable[object]]:
        rows, columns = self._selected_block()
        return [[self.cells.rows[row][column].plain for column in columns] for row in rows]

    def _selected_block(self) -> tuple[list[int], list[int]]:
        chosen = self.selectedIndexes() or [i for i in [self.currentIndex()] if i.isValid()]
        return sorted({i.row() for i in chosen}), sorted({i.column() for i in chosen})

    # Typing

    @property
    def is_typing(self) -> bool:
        return self._editor is not None or self._is_asking

    def begin_typing(self, editor: _Editor, index: Index) -> _Editor:
        value = self.cells.cell(index).plain
        editor.setText(formats.bare(value) if isinstance(value, float) else "")
        self._editor, self._typed = editor, None
        self._editing = self.cells.index(index.row(), index.column())
        chosen = self.selectedIndexes()
        cells = map(self.cells.cell, chosen if self._editing in chosen else [self._editing])
        self._targets = [cell for cell in cells if cell.is_editable]
        return editor

    def keep_typed(self) -> None:
        if self._editor and self._editor.isModified():
            self._typed = self._editor.text()

    def finish_typing(self, then: QKeyEvent | None = None) -> bool:
        """Enter what is being typed, if anything, and on success follow a key that moves on."""
        if self._editor:
            self.keep_typed()
            self.closeEditor(self._editor, _Hint.NoHint)
            stays = then and then.key() in ENTER_KEYS and len(self._targets) > 1
            if then and not self.is_typing and not stays:
                self.keyPressEvent(then)
        return not self.is_typing

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        if editor is not self._editor:
            return
        text, index, self._editor = self._typed, self._editing, None
        super().closeEditor(editor, _Hint.NoHint)

        def type_again() -> None:
            if self.currentIndex() != index:
                self.go_to(index.row(), index.column())
            self._type(text or "")

        typed = [(cell, text) for cell in self._targets] if text is not None else []
        is_entered = not typed or self._offer(lambda: typed, type_again)
        if is_entered and hint in (_Hint.EditNextItem, _Hint.EditPreviousItem):
            self._tab(1 if hint == _Hint.EditNextItem else -1)

    def _offer(
        self,
        texts: Callable[[], list[tuple[Cell, str]]],
        refused: Callable[[], None] = lambda: None,
        *,
        pasted: bool = False,
    ) -> bool:
        """Enter the texts, after a question if one gives far too much. True if that is done."""

        def read() -> Entries:
            return {c.key: entries.figure_for(c, text, pasted=pasted) for c, text in texts()}

        def settle(is_meant: bool) -> bool:
            self._is_asking = False
            if not (is_entered := is_meant and self.enter(read)):
                refused()
            return is_entered

        with suppress(InputError):  # The owner of `enter` reports it.
            if question := entries.question_about((cell for cell, _ in texts()), read()):
                self._is_asking = True
                entries.ask(self, question, settle)
                return False
        return settle(True)

    def _type(self, text: str) -> None:
        if self.isVisible() and self.cells.cell(self.currentIndex()).is_editable:
            self.edit(self.currentIndex())
        if self._editor:
            self._editor.overtyping = True
            self._editor.setText(text)
            self._editor.setModified(True)

    # Keys and clicks

    def keyPressEvent(self, event: QKeyEvent) -> None:
        cell, key = self.cells.cell(self.currentIndex()), event.key()
        if event.matches(QKeySequence.StandardKey.Paste):
            self._offer(self._pasted, pasted=True)
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            keys = [c.key for c in map(self.cells.cell, self.selectedIndexes()) if c.is_editable]
            self.enter(lambda: dict.fromkeys(keys))
        elif key in ENTER_KEYS:
            self._enter_key(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
        elif key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            event.setAccepted(self._tab(1 if key == Qt.Key.Key_Tab else -1))
        elif key == Qt.Key.Key_Space:
            self._toggle(self.currentIndex())
        elif cell.is_editable and is_typed(event):
            self._type(event.text())
        else:
            super().keyPressEvent(event)

    def _editable_places(self) -> list[tuple[int, int]]:
        rows = enumerate(self.cells.rows)
        return [(r, c) for r, row in rows for c, cell in enumerate(row) if cell.is_editable]

    def _tab(self, step: int) -> bool:
        """Go to the next or the previous editable cell, if there is one."""
        here = self.currentIndex().row(), self.currentIndex().column()
        places = self._editable_places()[::step]
        onward = [place for place in places if (place > here if step > 0 else place < here)]
        if onward:
            self.go_to(*onward[0])
        return bool(onward)

    def _enter_key(self, step: int) -> None:
        """Open a read-only cell's row.

        Otherwise step down or up, or along a lone row of figures.
        """
        row, column = self.currentIndex().row(), self.currentIndex().column()
        places = self._editable_places()
        if (row, column) not in places:
            self._open(self.currentIndex())
        elif onward := [(r, c) for r, c in places[::step] if c == column and (r - row) * step > 0]:
            self.go_to(*onward[0])
        elif all(place[0] == row for place in places):
            self._tab(step)

    def _toggle(self, index: QModelIndex) -> None:
        cell = self.cells.cell(index)
        if cell.is_tick and cell.key is not None:
            self.ticked.emit(cell.key, not cell.value)

    def _open(self, index: QModelIndex) -> None:
        if index.isValid() and self.cells.cell(index).key is None:
            self.opened.emit(index.row())

    def _pasted(self) -> list[tuple[Cell, str]]:
        """Return each cell with its pasted text.

        A block goes in at the selection's corner, and a single figure fills the selection.
        """
        text = QGuiApplication.clipboard().text().replace("\r\n", "\n").removesuffix("\n")
        block = [row or [""] for row in csv.reader(io.StringIO(text), "excel-tab")]
        rows, columns = self._selected_block()
        if not (block and rows):
            raise InputError("There is nothing to paste. Copy some figures first.")
        if block == [[block[0][0]]]:
            block = [block[0] * len(columns)] * len(rows)
        texts = []
        for down, figures in enumerate(block):
            for across, figure in enumerate(figures):
                cell = self.cells.cell(self.cells.index(rows[0] + down, columns[0] + across))
                if not cell.is_editable:
                    raise InputError(
                        f"A block of {len(block)} × {len(figures)} cells does not fit the editable "
                        "cells here. Nothing was pasted."
                    )
                texts.append((cell, figure))
        return texts


def is_typed(event: QKeyEvent) -> bool:
    is_command = event.modifiers() & (
        Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    )
    return not is_command and bool(event.text().strip()) and event.text().isprintable()
