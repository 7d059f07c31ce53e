"""A chart of volumes by week, in which each kind of volume always has the same look."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QCursor, QKeyEvent
from PySide6.QtWidgets import QToolTip, QWidget

from promotool.domain.weeks import monday, week_label
from promotool.workspace.listings_and_adjustments.marks import Mark

from ... import formats
from ..card import ChartCard
from .canvas import Canvas
from .drawing import Contents
from .looks import BARS, LOOKS, Band, Look, Weekly

__all__ = ["BARS", "LOOKS", "Band", "Look", "WeekChart", "Weekly"]

_MOST_DESCRIBED = 6
"""The read-out of a week lists at most this many marks."""
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class WeekChart(ChartCard):
    """It is painted without pyqtgraph, which would slow the first screen."""

    range_label = "80% range"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.view = Canvas(self)
        self._ui.body.addWidget(self.view, 1)
        self.view.hovered.connect(self._hover)
        self.labels = {name: look.label for name, look in (LOOKS | BARS).items()}
        """What the legend and the read-out call each kind of volume."""
        self._marks: dict[int, list[Mark]] = {}
        self._week_read = 0

    @property
    def weeks(self) -> range:
        return self.view.contents.weeks

    @property
    def series(self) -> Mapping[str, Weekly]:
        return self.view.contents.lines

    @property
    def stack(self) -> Mapping[str, Weekly]:
        return self.view.contents.stack

    def draw(
        self,
        title: str,
        weeks: range,
        series: Mapping[str, Weekly],
        bands: Sequence[Band] = (),
        spread: tuple[Weekly, Weekly] | None = None,
        stack: Mapping[str, Weekly] | None = None,
        now: int | None = None,
    ) -> None:
        """Draw `series` as the lines of `LOOKS`, and `stack` as `BARS`.

        `spread` is the low and high end of each week's range, and `now` is this week.
        """
        bars = {name: v for name, v in (stack or {}).items() if np.nan_to_num(v).any()}
        lines = {name: v for name, v in series.items() if np.isfinite(v).any()}
        self._marks = {}
        self.view.contents = Contents(weeks, lines, bars, bands, spread, now)
        self.view.update()
        self.begin(title, self.legend())

    def clear(self, title: str = "", advice: str = "") -> None:
        """Draw no volumes, but say what to do to get some."""
        self.view.when_empty = advice
        self.draw(title, range(0), {})

    def legend(self) -> list[tuple[str, str, str]]:
        looks = [(n, BARS[n]) for n in self.stack] + [(n, LOOKS[n]) for n in self.series]
        entries = [(look.mark, look.colour, self.labels[name]) for name, look in looks]
        if self.view.contents.spread:
            entries.append(("│", "text", self.range_label))
        if self._marks:
            entries.append(("│", "warning", "Listing or adjustment"))
        return entries

    def mark(self, marks: Sequence[Mark]) -> None:
        """Show where listings and adjustments begin and end. Call it after `draw`."""
        self._marks = {}
        for mark in marks:
            if mark.week in self.weeks:
                self._marks.setdefault(mark.week, []).append(mark)
        self.view.contents.marks = {week: _in_short(own) for week, own in self._marks.items()}
        self.begin(self._ui.title.text(), self.legend())

    def allow_choosing(self, then: Callable[[range], object], *, by_click: bool = False) -> None:
        """Let the planner drag over weeks, or also click one, and call `then` with those weeks."""
        self.view.allows_dragging = True
        self.view.dragged.connect(lambda first, last: then(range(first, last + 1)))
        if by_click:
            self.view.clicked.connect(lambda week: then(range(week, week + 1)))

    def read_out(self, week: int) -> str:
        """Return the text to show while the mouse is over a week."""
        if week not in self.weeks:
            return ""
        contents, place = self.view.contents, week - self.weeks.start
        parts = {self.labels[name]: values[place] for name, values in self.stack.items()}
        if len(parts := {label: part for label, part in parts.items() if abs(part) > 0}) > 1:
            parts["Total"] = sum(parts.values())
        figures = [*parts.items(), *((self.labels[n], v[place]) for n, v in self.series.items())]
        lines = [f"{label}: {text}" for label, value in figures if (text := formats.number(value))]
        if contents.spread and all(ends := [formats.number(e[place]) for e in contents.spread]):
            lines.append(f"{self.range_label}: {' – '.join(ends)}")
        lines += _described(self._marks.get(week, []))
        lines += [band.label for band in contents.bands if band.first <= week <= band.last]
        if contents.name_week:
            return "\n".join([f"Week {contents.name_week(week)}", *lines])
        return "\n".join([f"{week_label(week)}, from {formats.day(monday(week))}", *lines])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _STEPS.get(Qt.Key(event.key()))
        if step and self.weeks:
            week = self._week_read + step
            self._week_read = week = week if week in self.weeks else self.weeks[min(step, 0)]
            self.setAccessibleDescription(text := self.read_out(week))
            place = self.view.mapToGlobal(self.view.point_of(week))
            QToolTip.showText(place, formats.tooltip(text), self.view)
        else:
            super().keyPressEvent(event)

    def _hover(self, week: int) -> None:
        QToolTip.showText(QCursor.pos(), formats.tooltip(self.read_out(week)), self.view)


def _in_short(marks: Sequence[Mark]) -> str:
    first, *others = dict.fromkeys(mark.title for mark in marks)
    return f"{first} and {len(others)} more" if others else first


def _described(marks: Sequence[Mark]) -> list[str]:
    lines = [
        f"{mark.sku} at {mark.retailer or 'every retailer'}: {mark.title}"
        + (f" ({mark.reason})" if mark.reason else "")
        for mark in marks
    ]
    return [*lines[:_MOST_DESCRIBED], "…"] if len(lines) > _MOST_DESCRIBED else lines
