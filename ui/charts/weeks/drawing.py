"""Paints weekly volumes: the axes, shaded weeks, stacked bars, lines, ranges and marks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from promotool.domain.weeks import YEAR, monday

from ... import formats, theme
from ..ticks import round_ticks
from .looks import BARS, LOOKS, Band, Weekly

_PIXELS_PER_STEP = 36
"""The least height between two grid lines."""
_MOST_STEPS = 6
"""More grid lines than this make a chart busy."""
_BAR_SHARE = 0.76
"""The part of a week's width that its bar takes."""
_WIDEST_BAR = 56
"""In pixels, for a chart of few weeks."""
_PIXELS_FOR_DETAIL = 18
"""Weeks that are at least this wide get dots on their lines, and lines of full width."""
_GREY_ALPHA = 45
"""Out of 255. Bars and lines stay easy to read through a grey of this opacity."""
_GAP = 6
"""The pixels between a label and what it names."""
_MOST_MARKS = 16
"""With more marked weeks than this none is drawn, since they would hide the volumes."""
_CENTRE = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass
class Contents:
    """All that a chart of weeks shows."""

    weeks: range = range(0)
    lines: Mapping[str, Weekly] = field(default_factory=dict)
    stack: Mapping[str, Weekly] = field(default_factory=dict)
    bands: Sequence[Band] = ()
    spread: tuple[Weekly, Weekly] | None = None
    now: int | None = None
    marks: Mapping[int, str] = field(default_factory=dict)
    """A few words for each week at whose start something begins or ends."""
    rings: Mapping[int, float] = field(default_factory=dict)
    """The points to ring, as a volume by week."""
    name_week: Callable[[int], str] | None = None
    """Names the weeks on the axis, if they are not those of the calendar."""

    def extent(self) -> tuple[float, float]:
        """Return the lowest and the highest volume that is drawn."""
        parts = np.nan_to_num([np.zeros(len(self.weeks)), *self.stack.values()])
        ends = parts.clip(min=0).sum(axis=0), parts.clip(max=0).sum(axis=0)
        drawn = np.concatenate([*ends, *self.lines.values(), *(self.spread or ()), [0, 1]])
        drawn = drawn[np.isfinite(drawn)]
        return float(drawn.min()), float(drawn.max())


class Scale:
    """Where the weeks and the volumes lie in a picture of some size."""

    def __init__(self, contents: Contents, size: QSize, metrics: QFontMetrics) -> None:
        self.weeks, line = contents.weeks, metrics.height()
        has_words = contents.marks or contents.now or any(b.is_named for b in contents.bands)
        top = line + 2 if has_words else line / 2
        height = max(size.height() - top - line - _GAP, 1)
        low, high = contents.extent()
        steps = min(max(int(height / _PIXELS_PER_STEP), 2), _MOST_STEPS)
        self._low, self._high = 1.02 * low, 1.02 * high
        ticks = [t for t in round_ticks(low, high, steps) if self._low <= t <= self._high]
        self.ticks = dict(zip(ticks, _tick_labels(ticks), strict=True))
        left = max(map(metrics.horizontalAdvance, self.ticks.values())) + _GAP + 2
        self.area = QRectF(left, top, max(size.width() - left, 1), height)
        self.week_width = self.area.width() / max(len(self.weeks), 1)

    def x(self, week: float) -> float:
        """Return the middle of a week."""
        return self.area.left() + (week - self.weeks.start + 0.5) * self.week_width

    def y(self, volume: float) -> float:
        share = (volume - self._low) / (self._high - self._low)
        return self.area.bottom() - share * self.area.height()

    def week_at(self, x: float) -> int:
        return self.weeks.start + int((x - self.area.left()) // self.week_width)

    def columns(self, first: int, last: int) -> QRectF:
        """Return the full height of the picture over some weeks."""
        left, right = (
            self.x(max(first, self.weeks[0]) - 0.5),
            self.x(min(last, self.weeks[-1]) + 0.5),
        )
        return QRectF(left, 0, max(right - left, 0), self.area.bottom())


def _month_name(week: int, *, with_year: bool) -> str:
    """Name the month of a week. Without years, January is named by its year."""
    day = monday(week)
    return formats.day(day, "MMM yyyy" if with_year else "yyyy" if day.month == 1 else "MMM")


def _tick_labels(ticks: Sequence[float]) -> list[str]:
    largest = max(map(abs, ticks))
    size, letter = (1e6, "M") if largest >= 2e6 else (1e3, "k") if largest >= 2e4 else (1, "")
    decimals = max(len(f"{tick / size:.4f}".rstrip("0").partition(".")[2]) for tick in ticks)
    return [formats.number(tick / size, decimals) + letter if tick else "0" for tick in ticks]


class Drawing:
    def __init__(self, painter: QPainter, contents: Contents, scale: Scale) -> None:
        self._painter, self._contents, self._scale = painter, contents, scale
        self._metrics = painter.fontMetrics()
        self._written: list[QRectF] = []

    def paint(self) -> None:
        contents = self._contents
        for band in contents.bands:
            shade(self._painter, self._scale, band)
        self._grid()
        self._name_weeks()
        self._bars()
        self._marks()
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if contents.spread:
            self._ranges(*contents.spread)
        for name, values in contents.lines.items():
            self._line(name, values)
        self._painter.setPen(QPen(theme.colour("error"), 1.5))
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        for week, volume in contents.rings.items():
            self._painter.drawEllipse(QPointF(self._scale.x(week), self._scale.y(volume)), 4.5, 4.5)

    def _grid(self) -> None:
        area, line = self._scale.area, self._metrics.height()
        self._painter.setPen(theme.colour("muted"))
        for tick, label in self._scale.ticks.items():
            y = round(self._scale.y(tick))
            rule = QRectF(area.left(), y, area.width(), 1)
            self._painter.fillRect(rule, theme.colour("grid" if tick else "line"))
            self._painter.drawText(QRectF(0, y - line / 2, area.left() - _GAP, line), _RIGHT, label)

    def _name_weeks(self) -> None:
        """Name each week if there is room, and in a long run the first week of some months."""
        weeks, scale = self._contents.weeks, self._scale
        if self._contents.name_week or len(weeks) <= YEAR // 2:
            names = {week: (self._contents.name_week or formats.short_week)(week) for week in weeks}
            room = scale.week_width
        else:
            firsts = [week for week in weeks if monday(week).day <= 7]
            names = {week: _month_name(week, with_year=len(weeks) > YEAR) for week in firsts}
            room = 4 * scale.week_width
        width = max(map(self._metrics.horizontalAdvance, names.values())) + _GAP
        free_from = 0.0
        for week in list(names)[:: ceil((width + _GAP) / room)]:
            left = min(scale.x(week) - width / 2, scale.area.right() - width)
            if left < free_from:
                continue
            free_from = left + width
            place = QRectF(left, scale.area.bottom() + _GAP - 2, width, self._metrics.height())
            self._painter.drawText(place, _CENTRE, names[week])

    def _bars(self) -> None:
        """Stack gains upwards from zero, and losses downwards."""
        weeks, scale = self._contents.weeks, self._scale
        width = max(round(min(_BAR_SHARE * scale.week_width, _WIDEST_BAR)), 1)
        above, below = [0.0] * len(weeks), [0.0] * len(weeks)
        for name in filter(self._contents.stack.__contains__, BARS):
            colour = theme.colour(BARS[name].colour)
            for place, volume in enumerate(np.nan_to_num(self._contents.stack[name]).tolist()):
                if volume:
                    levels = above if volume > 0 else below
                    start = round(scale.y(levels[place]))
                    levels[place] += volume
                    top, bottom = sorted((start, round(scale.y(levels[place]))))
                    left = round(scale.x(weeks[place]) - width / 2)
                    self._painter.fillRect(left, top, width, bottom - top, colour)

    def _marks(self) -> None:
        contents, scale = self._contents, self._scale
        marks = contents.marks if len(contents.marks) <= _MOST_MARKS else {}
        ruled = [(week, words, "warning") for week, words in sorted(marks.items())]
        if contents.now is not None and contents.now in contents.weeks:
            ruled.insert(0, (contents.now, "This week", "text"))
        for week, words, colour in ruled:
            x = round(scale.x(week - 0.5))
            top = 2 if self._write_above(x, words, colour) else scale.area.top()
            rule = QRectF(x, top, 1, scale.area.bottom() - top)
            self._painter.fillRect(rule, theme.colour(colour))
        for band in contents.bands:
            if band.is_named and (shaded := scale.columns(band.first, band.last)).width():
                self._name_band(shaded, band.label)

    def _name_band(self, shaded: QRectF, label: str) -> None:
        """Write a label at the start of shaded weeks, or else after the words that are there."""
        after = [place.right() for place in self._written if place.intersects(shaded)]
        for x in (shaded.left(), *after):
            if x < shaded.center().x() and self._write_above(x, label, "muted"):
                return

    def _write_above(self, x: float, words: str, colour: str) -> bool:
        """Write words above the volumes, beside `x`, and return False if others are in the way."""
        width = self._metrics.horizontalAdvance(words) + 2 * _GAP
        left = x if x + width <= self._scale.area.right() else x - width
        place = QRectF(left, 0, width, self._metrics.height())
        if left < 0 or any(map(place.intersects, self._written)):
            return False
        self._written.append(place)
        self._painter.setPen(theme.colour(colour))
        self._painter.drawText(place, _CENTRE, words)
        return True

    def _ranges(self, lows: Weekly, highs: Weekly) -> None:
        scale = self._scale
        cap = _GAP / 2 if scale.week_width >= _PIXELS_FOR_DETAIL else 0
        self._painter.setPen(QPen(theme.colour("text"), 1))
        for week, low, high in zip(scale.weeks, lows.tolist(), highs.tolist(), strict=False):
            if high > low:
                x = round(scale.x(week)) + 0.5
                ends = [round(scale.y(end)) + 0.5 for end in (low, high)]
                caps = [QLineF(x - cap, y, x + cap, y) for y in ends]
                self._painter.drawLines([QLineF(x, ends[0], x, ends[1]), *caps])

    def _line(self, name: str, values: Weekly) -> None:
        look, scale, painter = LOOKS[name], self._scale, self._painter
        colour, is_close = theme.colour(look.colour), scale.week_width >= _PIXELS_FOR_DETAIL
        known = np.flatnonzero(np.isfinite(values))
        # Qt draws a long line many times faster when it is one pixel wide.
        width = look.width if is_close or len(known) <= YEAR // 2 else 1
        painter.setBrush(colour)
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            places = zip(run.tolist(), values[run].tolist(), strict=True)
            points = [QPointF(scale.x(scale.weeks[k]), scale.y(volume)) for k, volume in places]
            painter.setPen(QPen(colour, width, look.dashes, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(points)
            if len(points) == 1 or (look.has_dots and is_close):
                painter.setPen(Qt.PenStyle.NoPen)
                for point in points:
                    painter.drawEllipse(point, width + 1, width + 1)


def shade(painter: QPainter, scale: Scale, band: Band) -> None:
    colour = QColor(theme.colour("muted" if band.greyed else "band"))
    if band.greyed:
        colour.setAlpha(_GREY_ALPHA)
    painter.fillRect(scale.columns(band.first, band.last), colour)
