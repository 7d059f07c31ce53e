"""A drop-down list for a cell of a table."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox


class CellChoice(QComboBox):
    """The box ignores the mouse wheel, so that scrolling the table changes no choice."""

    def __init__(self, labels: dict[str, str], name: str) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(name)
        for value, label in labels.items():
            self.addItem(label, value)

    def show_value(self, value: str | None) -> None:
        with QSignalBlocker(self):
            self.setCurrentIndex(-1 if value is None else self.findData(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
