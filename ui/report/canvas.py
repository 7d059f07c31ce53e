"""Text, lines and bars on paper. Every measure is in points."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from promotool.files.report.contents import Style
from promotool.files.report.workbook import colour

from .. import formats

DOTS_PER_POINT = 10
"""Qt places letters on whole dots, so they are only evenly spaced if the dots are small."""
_FAMILIES = ["Segoe UI", "Open Sans", "Noto Sans", "Helvetica Neue", "Liberation Sans", "Arial"]
_LEADING = 1.35
"""The height of a line, as a multiple of its type's size."""
_WRITERS: dict[Style, Callable[[float], str]] = {
    Style.WHOLE: formats.number,
    Style.FACTOR: lambda value: formats.number(value, 1),
    Style.PERCENT: formats.percent,
    Style.CHANGE: formats.signed,
    Style.PERCENT_CHANGE: lambda value: f"{formats.signed(100 * value, 1)}%",
    Style.POINTS: lambda value: formats.signed(value, 1),
}


def written(value: Any, style: Style) -> str:
    """Return a value as a workbook of that style shows it. What is unknown is blank."""
    if style is Style.TEXT:
        return " ".join((value or "").split())
    return _WRITERS[style](value).replace("-", "−") if isfinite(value) else ""


def in_locale(sentence: str) -> str:
    """Return a sentence with its figures written as those in the tables are."""

    def rewritten(figure: re.Match[str]) -> str:
        return formats.number(float(figure[0].replace(",", "")), len(figure[0].partition(".")[2]))

    return re.sub(r"\d+([,.]\d+)+", rewritten, sentence).replace(" -", " −")


@dataclass(frozen=True)
class Type:
    size: float
    colour: str = "text"
    is_bold: bool = False

    @property
    def line(self) -> float:
        return _LEADING * self.size


@dataclass(frozen=True)
class Block:
    """Something that is not split over pages."""

    height: float
    draw: Callable[[float, float], object]
    """It takes the left and the top of its place."""


def stacked(blocks: Sequence[Block]) -> Block:
    def draw(left: float, top: float) -> None:
        for block in blocks:
            block.draw(left, top)
            top += block.height

    return Block(sum(block.height for block in blocks), draw)


def space(height: float) -> Block:
    return Block(height, lambda left, top: None)


class Canvas:
    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._fonts: dict[tuple[float, bool], tuple[QFont, QFontMetricsF]] = {}

    def _font(self, kind: Type) -> tuple[QFont, QFontMetricsF]:
        if (key := (kind.size, kind.is_bold)) not in self._fonts:
            font = QFont(_FAMILIES)
            font.setStyleHint(QFont.StyleHint.SansSerif)
            font.setPointSizeF(kind.size)
            font.setBold(kind.is_bold)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            self._fonts[key] = font, QFontMetricsF(font, self._painter.device())
        return self._fonts[key]

    def width(self, text: str, kind: Type) -> float:
        return self._font(kind)[1].horizontalAdvance(text) / DOTS_PER_POINT

    def wrapped(self, text: str, kind: Type, width: float, most: int = 99) -> list[str]:
        """Break a text into at `most` so many lines. What still does not fit is cut off."""
        lines: list[str] = []
        for word in text.split():
            if lines and (len(lines) == most or self.width(f"{lines[-1]} {word}", kind) <= width):
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        metrics, dots = self._font(kind)[1], width * DOTS_PER_POINT + 1
        return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, dots) for line in lines]

    def text(self, x: float, top: float, text: str, kind: Type, anchor: float = 0) -> None:
        """Write a line with its left end at `x`, or at an `anchor` of 1 its right end."""
        self._painter.setFont(self._font(kind)[0])
        self._painter.setPen(QColor(colour(kind.colour)))
        self._painter.drawText(_point(x - anchor * self.width(text, kind), top + kind.size), text)

    def paragraph(self, text: str, kind: Type, width: float, most: int = 99) -> Block:
        lines = self.wrapped(text, kind, width, most)

        def draw(left: float, top: float) -> None:
            for number, line in enumerate(lines):
                self.text(left, top + number * kind.line, line, kind)

        return Block(len(lines) * kind.line, draw)

    def line(self, points: Sequence[tuple[float, float]], shade: str, width: float = 0.5) -> None:
        pen = QPen(QColor(colour(shade)), width * DOTS_PER_POINT)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        self._painter.setPen(pen)
        self._painter.drawPolyline([_point(*point) for point in points])

    def bar(self, left: float, top: float, width: float, height: float, shade: str) -> None:
        place = QRectF(_point(left, top), _point(left + width, top + height))
        self._painter.fillRect(place.normalized(), QColor(colour(shade)))

    def dot(self, x: float, y: float, radius: float, shade: str, rim: str) -> None:
        self._painter.setPen(QPen(QColor(colour(rim)), 0.5 * DOTS_PER_POINT))
        self._painter.setBrush(QColor(colour(shade)))
        self._painter.drawEllipse(_point(x, y), radius * DOTS_PER_POINT, radius * DOTS_PER_POINT)


def _point(x: float, y: float) -> QPointF:
    return QPointF(x * DOTS_PER_POINT, y * DOTS_PER_POINT)
