"""A few words on a tinted pill, such as a status or a reason to look."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from .. import formats
from ..tags import draw_tag, tag_size
from ..theme import Tone

_NARROWEST = 48
"""A tag gives way down to this many pixels when space is short."""


class Tag(QLabel):
    """An empty tag keeps its height, so that nothing below it moves when it gets words."""

    tone: Tone = "plain"

    def say(self, text: str, tone: Tone = "plain", tip: str = "") -> None:
        self.tone = tone
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(" ".join(text.split()))
        self.setToolTip(formats.tooltip(tip or text))
        self.update()

    def sizeHint(self) -> QSize:
        size = tag_size(self.fontMetrics(), self.text())
        return size if self.text() else QSize(0, size.height())

    def minimumSizeHint(self) -> QSize:
        size = self.sizeHint()
        return QSize(min(size.width(), _NARROWEST), size.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.text():
            with QPainter(self) as painter:
                draw_tag(painter, self.rect(), self.text(), self.tone)


class TagRow(QWidget):
    """Any number of tags side by side, in a line that is there with or without them."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._tags = [Tag(self)]
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        self._row.addWidget(self._tags[0])
        self._row.addStretch()

    @property
    def texts(self) -> list[str]:
        return [tag.text() for tag in self._tags if tag.text()]

    def say(self, tags: Sequence[tuple[str, Tone, str]]) -> None:
        """Show a tag for each text, tone and tooltip."""
        while len(self._tags) < len(tags):
            self._row.insertWidget(len(self._tags), tag := Tag(self))
            self._tags.append(tag)
        for place, tag in enumerate(self._tags):
            tag.say(*tags[place]) if place < len(tags) else tag.say("")
            tag.setVisible(place < max(len(tags), 1))
