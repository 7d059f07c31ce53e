"""A message on a screen or in a dialog. It never takes the keyboard."""

from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import QEvent, QObject, QPoint, Signal
from PySide6.QtWidgets import QFrame, QLayout, QWidget

from .. import formats, forms, theme

Tone = Literal["info", "warning", "error"]

_WIDEST = 900
"""A floating notice wraps its words at this many pixels, to stay easy to read."""
_CLEARANCE = 32
"""The pixels that a floating notice keeps from its parent's sides."""
_MOVING_EVENTS = (QEvent.Type.Resize, QEvent.Type.Show)


class Notice(QFrame):
    _ui: "forms.parts.NoticeForm"
    accepted = Signal()
    """The planner pressed the button that came with the message."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = forms.load("notice", self)
        self._ui.dismiss.clicked.connect(self.clear)
        self._ui.offer.clicked.connect(self._take_offer)
        self._details: tuple[str, Tone] | None = None
        self.hide()

    @property
    def text(self) -> str:
        return str(self._ui.text.text())

    def say(self, text: str, tone: Tone = "error", offer: str = "") -> None:
        """Show a message, and a button if there is an `offer`. No message hides the notice."""
        self._details = None
        self._ui.offer.setText(offer)
        self._ui.offer.setVisible(bool(offer))
        self._ui.text.setText(text)
        if text:
            theme.set_tone(self, tone)
        self.setVisible(bool(text))

    def sum_up(self, text: str, tone: Tone, details: str) -> None:
        """Show a message, with a button that puts its `details` in its place if it has any."""
        self.say(text, tone, "Details" if details else "")
        self._details = (details, tone) if details else None

    def _take_offer(self) -> None:
        if self._details:
            self.say(*self._details)
        else:
            self.accepted.emit()

    def explain(self, lines: Sequence[str]) -> None:
        """Give the message a tooltip."""
        self._ui.text.setToolTip(formats.tooltip("\n".join(lines)))

    def clear(self) -> None:
        self.say("")


class FloatingNotice(Notice):
    """Lies over the foot of its parent, so that nothing moves under the cursor when it appears.

    A form may put it anywhere in the parent's layout, which it leaves when it first speaks.
    """

    _is_floating = False

    def say(self, text: str, tone: Tone = "error", offer: str = "") -> None:
        if text and not self._is_floating and (parent := self.parentWidget()):
            self._is_floating = True
            for layout in parent.findChildren(QLayout):
                layout.removeWidget(self)
            parent.installEventFilter(self)
        has_changed = bool(text or self.text)
        super().say(text, tone, offer)
        if has_changed:
            self._stack_all()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _MOVING_EVENTS and self.text:
            self._stack_all()
        return False

    def _stack_all(self) -> None:
        """Place the window's floating notices above one another."""
        window = self.window()
        floor = window.height()
        for notice in window.findChildren(FloatingNotice):
            if notice.isVisibleTo(window) and (parent := notice.parentWidget()):
                width = min(parent.width() - 2 * _CLEARANCE, _WIDEST, notice._one_line_width())
                height = notice.heightForWidth(width)
                parent_top = parent.mapTo(window, QPoint()).y()
                top = min(parent.height(), floor - parent_top) - theme.GAP - height
                notice.setGeometry((parent.width() - width) // 2, top, width, height)
                notice.raise_()
                floor = parent_top + top

    def _one_line_width(self) -> int:
        label = self._ui.text
        around = self.sizeHint().width() - label.sizeHint().width()
        return around + label.fontMetrics().size(0, self.text).width() + theme.GAP
