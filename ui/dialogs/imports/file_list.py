"""Several files to import, each with what it holds and what would become of it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from promotool.domain.schema import KINDS
from promotool.workspace.imports.several_files import Review

from ... import theme
from ...widgets.cell_choice import CellChoice
from . import import_views as views

_WIDTHS = {"File": 190, "Holds": 170, "What will happen": 0, "": 110}
_KINDS = {kind.name: kind.label for kind in KINDS.values()} | {"": "Leave out"}


class FileList(QTableWidget):
    kind_chosen = Signal(int, str)
    """Emitted with a row and the name of its new kind, which is "" to leave the file out."""
    opened = Signal(int)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(0, len(_WIDTHS), parent)
        self.setHorizontalHeaderLabels(list(_WIDTHS))
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for column, width in enumerate(_WIDTHS.values()):
            header.resizeSection(column, width)
            if not width:
                header.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setTabKeyNavigation(False)
        self.choices: list[CellChoice] = []
        self.buttons: list[QPushButton] = []

    def fill(self, reviews: Sequence[Review]) -> None:
        """Show a row for each file. Existing rows keep their controls, and so the focus."""
        for row, review in enumerate(reviews):
            if row == self.rowCount():
                self._add(review.item.name)
            kinds = review.item.kinds
            self.choices[row].show_value("?" if len(kinds) > 1 else kinds[0].name if kinds else "")
            text = "\n".join(filter(None, [views.prospect(review), views.remarks(review)]))
            cell = QTableWidgetItem(text)
            tone = "warning" if review.question else "text" if kinds else "muted"
            cell.setForeground(theme.colour(tone))
            self.setItem(row, 2, cell)
            self.buttons[row].setText("Answer…" if review.question else "Preview…")
        self._fit_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        for row in range(self.rowCount()):
            self.setRowHeight(row, self.sizeHintForRow(row) + 8)

    def _add(self, name: str) -> None:
        row, choice, button = self.rowCount(), CellChoice(_KINDS, f"{name} holds"), QPushButton()
        choice.setPlaceholderText("Choose…")
        choice.currentIndexChanged.connect(lambda: self.kind_chosen.emit(row, choice.currentData()))
        button.setAutoDefault(False)
        button.clicked.connect(lambda: self.opened.emit(row))
        self.insertRow(row)
        self.setItem(row, 0, QTableWidgetItem(name))
        for column, control in ((1, choice), (3, button)):
            layout = QVBoxLayout(holder := QWidget())
            layout.setContentsMargins(4, 0, 4, 0)
            layout.addWidget(control)
            self.setCellWidget(row, column, holder)
        self.choices.append(choice)
        self.buttons.append(button)
