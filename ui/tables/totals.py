"""The row of totals under a table, which stays in view while the table scrolls."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView, QWidget

from .. import theme
from .columns import LEFT, MARGIN, RIGHT, TableColumn


class TotalsRow(QWidget):
    """Lies in room that the table keeps free at its foot while any column has a total."""

    def __init__(self, table: QTableView) -> None:
        super().__init__(table)
        self._table = table
        self._columns: Sequence[TableColumn] = ()
        font = self.font()
        font.setWeight(QFont.Weight.DemiBold)
        self.setFont(font)
        self.hide()
        table.horizontalScrollBar().valueChanged.connect(self._follow)
        table.horizontalHeader().sectionResized.connect(self._follow)

    def fill(self, columns: Sequence[TableColumn]) -> None:
        self._columns = columns
        totals = [f"{column.title}: {column.total}" for column in columns if column.total]
        self.setAccessibleName(", ".join(totals))
        if bool(totals) == self.isHidden():
            room = self._table.verticalHeader().defaultSectionSize() + MARGIN
            self._table.setStyleSheet(f"Table {{ padding-bottom: {room}px; }}" if totals else "")
            self.setVisible(bool(totals))
            self.place()
        self.update()

    def place(self) -> None:
        table, rows = self._table, self._table.viewport().geometry()
        height = table.verticalHeader().defaultSectionSize()
        self.setGeometry(rows.left(), table.height() - height - MARGIN, rows.width(), height)

    def _follow(self) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), 1, theme.colour("line"))
            painter.setPen(theme.colour("text"))
            for place, column in enumerate(self._columns):
                left = self._table.columnViewportPosition(place) + MARGIN
                width = self._table.columnWidth(place) - 2 * MARGIN
                text = self.fontMetrics().elidedText(
                    column.total, Qt.TextElideMode.ElideRight, width
                )
                area = QRect(left, 1, width, self.height())
                painter.drawText(area, RIGHT if column.right else LEFT, text)
