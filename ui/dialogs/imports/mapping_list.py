"""The columns of an import file, each with a choice of what it holds."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from promotool.domain.schema import Kind, Type
from promotool.files.reading import IGNORE, Reading, targets

from ... import formats
from ...widgets.cell_choice import CellChoice


class MappingList(QTableWidget):
    mapped = Signal(str, str)
    """Emitted with a header or key figure, and the target that the planner chose for it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(0, 2, parent)
        self.setHorizontalHeaderLabels(["In the file", "Read as"])
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.choices: dict[str, CellChoice] = {}
        self._kind: Kind | None = None

    def fill(self, kind: Kind, found: Reading) -> None:
        """Show the file's columns. Unchanged ones keep their boxes, and so the focus."""
        mapping = found.mapping | found.figures
        if kind is not self._kind or list(mapping) != list(self.choices):
            self.empty()
            self._kind, labels = kind, targets(kind)
            figures = {IGNORE, *(c.name for c in kind.columns if c.type is Type.NUMBER)}
            for_figures = {target: labels[target] for target in labels if target in figures}
            for name in mapping:
                self._add(name, for_figures if name in found.figures else labels)
        for name, target in mapping.items():
            # With nothing chosen, "Leave out" is an answer too.
            self.choices[name].show_value(None if name in found.unclear else target)

    def empty(self) -> None:
        self.setRowCount(0)
        self.choices = {}

    def _add(self, name: str, labels: dict[str, str]) -> None:
        row, item, choice = self.rowCount(), QTableWidgetItem(name), CellChoice(labels, name)
        choice.setPlaceholderText("Choose…")
        item.setToolTip(formats.tooltip(name))
        choice.currentIndexChanged.connect(lambda: self.mapped.emit(name, choice.currentData()))
        self.insertRow(row)
        self.setItem(row, 0, item)
        self.setCellWidget(row, 1, choice)
        QWidget.setTabOrder(next(reversed(self.choices.values()), self), choice)
        self.choices[name] = choice
