"""A message in the flow of a screen or dialog. It never takes the keyboard."""

from typing import Literal

from PySide6.QtWidgets import QFrame, QWidget

from .. import forms

Tone = Literal["info", "warning", "error"]


class Notice(QFrame):
    _ui: "forms.parts.NoticeForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = forms.load("notice", self)
        self._ui.dismiss.clicked.connect(self.clear)
        self.hide()

    @property
    def text(self) -> str:
        return str(self._ui.text.text())

    def say(self, text: str, tone: Tone = "error") -> None:
        """Show a message; an empty one hides the notice."""
        self._ui.text.setText(text)
        if text and self.property("tone") != tone:
            self.setProperty("tone", tone)
            self.style().polish(self)
        self.setVisible(bool(text))

    def clear(self) -> None:
        self.say("")
