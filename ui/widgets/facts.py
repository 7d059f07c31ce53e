"""A list of facts, each a name with a text or some tags beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from .. import formats, theme
from ..tags import draw_tag, tag_size
from ..theme import Tone

_PADDING = 3
"""The pixels above and beneath a fact, and between two tags."""
_NARROWEST = 200
"""In pixels. The facts wrap, and so need no more width than this."""
_WRAPPED = Qt.TextFlag.TextWordWrap


@dataclass(frozen=True)
class Fact:
    name: str
    text: str = ""
    tags: tuple[tuple[str, Tone], ...] = ()
    """These are shown instead of a text."""
    tip: str = ""

    @property
    def words(self) -> str:
        return self.text or " · ".join(text for text, _ in self.tags)


class Facts(QWidget):
    """It is painted and not made of labels, so that other facts cost no new layout."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self._facts: list[Fact] = []
        self._laid_out: dict[int, list[list[QRect]]] = {}

    @property
    def texts(self) -> dict[str, str]:
        return {fact.name: fact.words for fact in self._facts}

    def show_facts(self, facts: Sequence[Fact]) -> None:
        """Show those of the facts that have something to say."""
        if (known := [fact for fact in facts if fact.words]) != self._facts:
            self._facts, self._laid_out = known, {}
            self.setAccessibleDescription("\n".join(map(": ".join, self.texts.items())))
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(_NARROWEST, self.heightForWidth(self.width()))

    def heightForWidth(self, width: int) -> int:
        return max((row.bottom() + 1 for row, *_ in self._places(width)), default=0)

    def _places(self, width: int) -> list[list[QRect]]:
        """Return for each fact its whole row, and then the place of its text or of each tag."""
        if width not in self._laid_out:
            metrics, rows, top = self.fontMetrics(), [], 0
            names = (metrics.horizontalAdvance(fact.name) for fact in self._facts)
            left = max(names, default=0) + theme.GAP
            for fact in self._facts:
                room = QRect(left, top + _PADDING + 1, max(width - left, 1), 0)
                parts = self._tag_places(fact, room) or [self._text_place(fact.text, room)]
                rows.append([QRect(0, top, width, parts[-1].bottom() + 1 + _PADDING - top), *parts])
                top = rows[-1][0].bottom() + 1
            self._laid_out[width] = rows
        return self._laid_out[width]

    def _text_place(self, text: str, room: QRect) -> QRect:
        height = self.fontMetrics().boundingRect(room, _WRAPPED, text).height()
        return QRect(room.topLeft(), QSize(room.width(), height))

    def _tag_places(self, fact: Fact, room: QRect) -> list[QRect]:
        places, x, y = [], room.left(), room.top() - 1
        for text, _ in fact.tags:
            size = tag_size(self.fontMetrics(), text)
            size.setWidth(min(size.width(), room.width()))
            if x + size.width() > room.right() + 1:
                x, y = room.left(), y + size.height() + _PADDING
            places.append(QRect(QPoint(x, y), size))
            x += size.width() + _PADDING
        return places

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for fact, (row, *parts) in zip(self._facts, self._places(self.width()), strict=True):
                painter.fillRect(0, row.top(), row.width(), 1, theme.colour("grid"))
                painter.setPen(theme.colour("muted"))
                painter.drawText(row.adjusted(0, _PADDING + 1, 0, 0), 0, fact.name)
                painter.setPen(theme.colour("text"))
                if not fact.tags:
                    painter.drawText(parts[0], _WRAPPED, fact.text)
                for (text, tone), place in zip(fact.tags, parts, strict=False):
                    draw_tag(painter, place, text, tone)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FontChange:
            self._laid_out = {}
        elif isinstance(event, QHelpEvent):
            rows = zip(self._facts, self._places(self.width()), strict=True)
            tips = (
                f"{one.words}\n{one.tip}" for one, (row, *_) in rows if row.contains(event.pos())
            )
            QToolTip.showText(event.globalPos(), formats.tooltip(next(tips, "").strip()), self)
            return True
        return super().event(event)
