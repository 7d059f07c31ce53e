"""The line of boxes in which a step is worded before it is added."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QWidget

from promotool.files.reading import Known
from promotool.files.reading.steps import (
    TAKEN,
    CountNegative,
    LeaveOut,
    Match,
    Step,
    Take,
    TakenFrom,
    Test,
)
from promotool.files.reading.tables.sheet_preview import MarkedSheet
from promotool.files.reading.tables.taking import likely_part, value_for

from .... import forms
from ....tables.sheet import ENTER_KEYS

_SEE_ABOVE = "The sheet above shows which rows these are."
_VERBS = {LeaveOut: "Leave out rows where", CountNegative: "Count negative where"}


class StepEditor(QWidget):
    ui: "forms.parts.StepEditorForm"

    changed = Signal()
    """The step that is being worded is another one, or there is none any more."""
    finished = Signal(object)
    """Emitted with the step to add."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        ui = self.ui = forms.load("step_editor", self)
        self._kind: type[LeaveOut | CountNegative | Take] = LeaveOut
        self._sheet: MarkedSheet | None = None
        self._known = Known()
        ui.subject.currentIndexChanged.connect(self._suggest)
        ui.how.currentIndexChanged.connect(self._follow_how)
        ui.value.editTextChanged.connect(self._update)
        ui.add.clicked.connect(self._finish)
        ui.cancel.clicked.connect(self.put_away)
        self.hide()

    def pick_rows(self, step: LeaveOut | CountNegative, sheet: MarkedSheet) -> None:
        """Start from a step that picks rows."""
        self._kind, self._sheet = type(step), sheet
        self.ui.verb.setText(_VERBS[type(step)])
        _offer(self.ui.subject, [(name, name) for name in sheet.headers], step.column)
        _offer(self.ui.how, [(test.value, test.name) for test in Test], step.rows.test.name)
        self._suggest()
        self.ui.value.setEditText(next(iter(step.rows.texts), ""))
        self._open()

    def take(self, targets: Sequence[str], target: str, sheet: MarkedSheet, known: Known) -> None:
        """Start on a step that supplies a value, from the first place that seems to show one."""
        self._kind, self._sheet, self._known = Take, sheet, known
        places = [
            place for place in TakenFrom if place is TakenFrom.CONSTANT or sheet.around.text(place)
        ]
        likely = (place for place in places if likely_part(target, sheet.around.text(place), known))
        self.ui.verb.setText("Take")
        _offer(self.ui.subject, [(f"the {TAKEN[name]}", name) for name in targets], target)
        named = [(f"from {place}", place.name) for place in places]
        _offer(self.ui.how, named, next(likely, TakenFrom.CONSTANT).name)
        self._suggest()
        self._open()

    @property
    def step(self) -> Step | None:
        """The step as it is worded now, or None while it is incomplete or the editor is closed."""
        ui, text = self.ui, self.ui.value.currentText().strip()
        if self._sheet is None:
            return None
        subject, how = ui.subject.currentData(), ui.how.currentData()
        if issubclass(self._kind, LeaveOut | CountNegative):
            test = Test[how]
            match = Match(subject, test, (text,) if test.needs_text else ())
            return self._kind(match) if text or not test.needs_text else None
        example = self._sheet.around.text(TakenFrom[how])
        step = Take(subject, TakenFrom[how], text, example)
        is_there = text and (TakenFrom[how] is TakenFrom.CONSTANT or text in example)
        return step if is_there and value_for(step, self._sheet.around, self._known) else None

    def put_away(self) -> None:
        self._sheet = None
        self.hide()
        self.changed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keep Enter and Escape from the dialog, which would import or close."""
        if event.key() in ENTER_KEYS:
            self._finish()
        elif event.key() == Qt.Key.Key_Escape:
            self.put_away()
        else:
            super().keyPressEvent(event)

    def _open(self) -> None:
        self.show()
        self._update()
        (self.ui.value if self.ui.value.isEnabled() else self.ui.how).setFocus()

    def _follow_how(self) -> None:
        if self._kind is Take:
            self._suggest()
        self._update()

    def _suggest(self) -> None:
        """Offer the column's cells, the known names, or the likely part of a title or name."""
        ui, sheet = self.ui, self._sheet
        if sheet is None:
            return
        subject, text = ui.subject.currentData(), ""
        if self._kind is not Take:
            place = sheet.headers.index(subject)
            offers = [row[place] for row in sheet.rows[sheet.header_row + 1 :]]
        elif (where := TakenFrom[ui.how.currentData()]) is TakenFrom.CONSTANT:
            offers = sorted(self._known.names(subject)) if subject in ("retailer", "sku") else []
        else:
            offers = sheet.around.parts(where)
            text = likely_part(subject, sheet.around.text(where), self._known) or offers[0]
        with QSignalBlocker(ui.value):
            ui.value.clear()
            ui.value.addItems(list(dict.fromkeys(filter(None, offers))))
            ui.value.setEditText(text)
        self._update()

    def _update(self) -> None:
        ui, step = self.ui, self.step
        if self._sheet is None:
            return
        ui.add.setEnabled(step is not None)
        ui.value.setEnabled(self._kind is Take or Test[ui.how.currentData()].needs_text)
        ui.advice.setText(self._advice(self._sheet, step) if self._kind is Take else _SEE_ABOVE)
        self.changed.emit()

    def _advice(self, sheet: MarkedSheet, step: Step | None) -> str:
        noun, place = TAKEN[self.ui.subject.currentData()], TakenFrom[self.ui.how.currentData()]
        if place is TakenFrom.CONSTANT:
            return f"Type the {noun}{', as 2026-W05 or as a date' if noun == 'week' else ''}."
        text = sheet.around.text(place).replace("\n", "; ")
        if isinstance(step, Take):
            return f"This gives {value_for(step, sheet.around, self._known)}, out of “{text}”."
        return f"Type the part that is the {noun} in “{text}”."

    def _finish(self) -> None:
        if step := self.step:
            self.put_away()
            self.finished.emit(step)


def _offer(box: QComboBox, items: Sequence[tuple[str, str]], chosen: str) -> None:
    with QSignalBlocker(box):
        box.clear()
        for label, value in items:
            box.addItem(label, value)
        box.setCurrentIndex(max(0, box.findData(chosen)))
