"""An input for one column, which reads and shows values of that column's type."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QLineEdit, QWidget

from promotool.domain.errors import InputError
from promotool.domain.schema import Column, Type
from promotool.domain.weeks import QUARTER, week_label, week_of
from promotool.files.reading import parse_typed_day
from promotool.workspace.master_data import spelled

from .. import formats
from ..tables import entries
from ..tables.cells import Cell
from ..tables.columns import RIGHT, TICKS
from ..widgets.date_input import DateInput

_DIFFERS = "differs"
_NUMBERS = (Type.NUMBER, Type.PERCENT)


def new_input(column: Column, parent: QWidget) -> QWidget:
    """Create an input that suits the column's type, for a column that is in no Designer form."""
    if column.type is Type.DATE:
        box = DateInput(parent)
        box.ends_period = column.name == "end"
        return box
    return QCheckBox(parent) if column.type is Type.FLAG else QLineEdit(parent)


class FormField(QObject):
    edited = Signal()
    """Emitted when the user changes the value, and never by `show`."""

    def __init__(self, column: Column, widget: Any, suggestions: Sequence[str] = ()) -> None:
        super().__init__(widget)
        self.column, self.widget, self._suggestions = column, widget, suggestions
        widget.setAccessibleName(column.label)
        if isinstance(widget, QCheckBox):
            widget.clicked.connect(lambda: widget.setTristate(False))
            widget.clicked.connect(self.edited)
        elif isinstance(widget, QComboBox):
            widget.addItems(["", *column.choices])
            widget.setPlaceholderText(_DIFFERS)
            widget.activated.connect(self.edited)
        else:
            widget.textEdited.connect(self._clear_differs)
            widget.textEdited.connect(self.edited)
            if column.type in _NUMBERS:
                widget.setAlignment(RIGHT)
            if suggestions:
                completer = QCompleter(list(suggestions), widget)
                completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
                widget.setCompleter(completer)
                completer.activated.connect(self.edited)

    @property
    def differs(self) -> bool:
        """Whether a text box stands for several values, and nothing has been typed over them."""
        return bool(self.widget.placeholderText() == _DIFFERS)

    def _clear_differs(self) -> None:
        if self.differs:
            self.widget.setPlaceholderText("")

    def read(self) -> Any:
        """Return the value, or None if blank. Raises `InputError` for a text of the wrong type."""
        widget = self.widget
        if isinstance(widget, QCheckBox):
            return widget.checkState() != TICKS[False]
        text = (widget.currentText() if isinstance(widget, QComboBox) else widget.text()).strip()
        if not text:
            return None
        try:
            if self.column.type in _NUMBERS:
                cell = Cell(percent=self.column.type is Type.PERCENT, signed=True)
                return entries.figure_for(cell, text)
            if self.column.type is Type.WEEK:
                earliest = date.today() - timedelta(weeks=QUARTER)
                return week_of(parse_typed_day(text, formats.date_order(), earliest))
            if self.column.type is Type.DATE:
                return widget.day()
        except InputError as error:
            raise InputError(f"{self.column.label}: {error}") from None
        return spelled(text, self._suggestions)

    def show(self, values: Collection[Any]) -> None:
        """Show the value that all of `values` share, or else show that they differ."""
        widget = self.widget
        distinct = {bool(v) for v in values} if isinstance(widget, QCheckBox) else set(values)
        differ = len(distinct) > 1
        value = None if differ else next(iter(distinct), None)
        if isinstance(widget, QCheckBox):
            widget.setTristate(differ)
            widget.setCheckState(Qt.CheckState.PartiallyChecked if differ else TICKS[bool(value)])
        elif isinstance(widget, QComboBox):
            widget.setCurrentIndex(-1 if differ else widget.findText(as_typed(self.column, value)))
        else:
            widget.setText(as_typed(self.column, value))
            widget.setPlaceholderText(_DIFFERS if differ else "")


def as_typed(column: Column, value: Any) -> str:
    if value is None:
        return ""
    if column.type is Type.WEEK:
        return week_label(value)
    if column.type is Type.DATE:
        return formats.typed_day(value)
    if column.type is Type.FLAG:
        return "yes" if value else "no"
    return value if isinstance(value, str) else formats.bare(value)
