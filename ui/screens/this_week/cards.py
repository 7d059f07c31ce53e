"""The cards at the top of This week: a step of the routine, and a key figure that is a link."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from promotool.workspace.this_week.routine import Action, RoutineStep, Standing

from ... import formats, forms, theme
from ...tables.sheet import ENTER_KEYS
from ...widgets.key_figures import KeyFigure

_ICONS = {"Refresh": "refresh-cw", "Check": "shield-check", "Review": "tag", "Export": "send"}
_MARKS = {Standing.DONE: ("circle-check", "good"), Standing.REMARK: ("triangle-alert", "warning")}
"""The icon and its colour for a step that is through. Any other has its own icon."""
_ICON_SIZE = 22
"""In pixels."""
_BUTTONS = {
    Action.IMPORT: "Import",
    Action.REFRESH: "Refresh",
    Action.TRAIN: "Train",
    Action.DECIDE_CONFLICTS: "Decide",
    Action.OPEN_FINDINGS: "Open",
    Action.START_REVIEW: "Start",
    Action.OPEN_PROMOTIONS: "Open",
    Action.EXPORT: "Export",
}
_SPOKEN = {Standing.NEXT: "next", Standing.TO_DO: "to do", Standing.DONE: "done"}
"""What a screen reader says in place of the icon and the colour."""


class StepCard(QFrame):
    taken = Signal(Action)
    ui: "forms.parts.StepCardForm"
    step: RoutineStep

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("step_card", self)
        self.button = self.ui.button
        self.button.clicked.connect(lambda: self.taken.emit(self.step.action))

    def show_step(self, number: int, name: str, step: RoutineStep) -> None:
        ui, is_next, self.step = self.ui, step.standing is Standing.NEXT, step
        icon, ink = _MARKS.get(step.standing, (_ICONS[name], "accent" if is_next else "neutral"))
        ui.icon.setPixmap(theme.icon(icon, ink).pixmap(_ICON_SIZE))
        ui.title.setText(f"{number}  {name}")
        ui.state.setText(step.words)
        for part in (self, ui.state):
            part.setToolTip(formats.tooltip(f"{step.words}\n{step.text}".strip()))
        theme.set_tone(self, "info" if is_next else "plain")
        ui.button.setText(_BUTTONS[step.action])
        ui.button.setEnabled(step.standing is not Standing.NOT_YET)
        ui.button.setAccessibleName(f"{name}: {ui.button.text()}")
        spoken = _SPOKEN.get(step.standing, ""), step.words, step.text
        ui.button.setAccessibleDescription(". ".join(filter(None, spoken)))
        if ui.button.property("role") != (role := "primary" if is_next else ""):
            ui.button.setProperty("role", role)
            ui.button.style().polish(ui.button)


class FigureLink(KeyFigure):
    clicked = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.setAccepted(event.button() == Qt.MouseButton.LeftButton)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.rect().contains(
            event.position().toPoint()
        ):
            self.clicked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*ENTER_KEYS, Qt.Key.Key_Space):
            self.clicked.emit()
        else:
            super().keyPressEvent(event)
