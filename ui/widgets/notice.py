"""A message in the flow of a screen or dialog. It never takes the keyboard."""

from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from .. import formats, forms

Tone = Literal["info", "warning", "error"]


class Notice(QFrame):
    _ui: "forms.parts.NoticeForm"
    accepted = Signal()
    """The planner pressed the button that came with the message."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = forms.load("notice", self)
        self._ui.dismiss.clicked.connect(self.clear)
        self._ui.offer.clicked.connect(self.accepted)
        self.hide()

    @property
    def text(self) -> str:
        return str(self._ui.text.text())

    def say(self, text: str, tone: Tone = "error", offer: str = "") -> None:
        """Show a message, and a button if there is an `offer`. No message hides the notice."""
        self._ui.offer.setText(offer)
        self._ui.offer.setVisible(bool(offer))
        self._ui.text.setText(text)
        if text and self.property("tone") != tone:
            self.setProperty("tone", tone)
            self.style().polish(self)
        self.setVisible(bool(text))

    def explain(self, lines: Sequence[str]) -> None:
        """Give the message a tooltip."""
        self._ui.text.setToolTip(formats.tooltip("\n".join(lines)))

    def clear(self) -> None:
        self.say("")
