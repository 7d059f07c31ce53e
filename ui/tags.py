"""Draws a tag, which is a few words on a tinted pill, for widgets and table cells alike."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from . import theme

_PADDING = 8
"""The pixels on each side of a tag's words."""

STATUS_TONES: dict[str, theme.Tone] = {"Draft": "plain", "Final": "good", "Deleted": "error"}
"""The tone of each status of a promotion."""


def tag_size(metrics: QFontMetrics, text: str) -> QSize:
    return QSize(metrics.horizontalAdvance(text) + 2 * _PADDING + 1, metrics.height() + 3)


def draw_tag(painter: QPainter, area: QRect, text: str, tone: str) -> None:
    """Draw a tag at the left of `area`, shortened if it does not fit."""
    metrics = painter.fontMetrics()
    pill = QRect(area.topLeft(), tag_size(metrics, text).boundedTo(area.size()))
    pill.translate(0, (area.height() - pill.height()) // 2)
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, pill.width() - 2 * _PADDING)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(f"{tone}_back"))
    painter.drawRoundedRect(pill, pill.height() / 2, pill.height() / 2)
    painter.setPen(theme.colour(tone))
    painter.drawText(pill, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()
