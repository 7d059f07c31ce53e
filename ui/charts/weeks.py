"""A chart of volumes by week, in which each kind of volume always has the same look."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import YEAR, monday, week_label
from promotool.workspace.listings_and_adjustments.marks import Mark

from .. import formats, theme
from .chart import Chart
from .marks import MarkLines, described

Weekly = NDArray[np.float64]

_PIXELS_PER_LABEL = 44
"""The width that a short week label such as W07 needs on the axis."""
_GREY_ALPHA = 45
"""Out of 255. Lines stay easy to read through a grey of this opacity."""
_HALF_A_BAR = 0.42
"""In weeks. It leaves a gap between the bars."""
_BAR_ALPHA = 170
"""Out of 255. Lines stay easy to read over bars of this opacity."""
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    mark: str = "━"
    dashes: Qt.PenStyle = Qt.PenStyle.SolidLine
    width: float = 1.5
    symbol: str | None = None


LOOKS = {
    "last_year": Look("Last year", "model", "┅", Qt.PenStyle.DotLine, 1),
    "baseline": Look("Baseline", "baseline", "╍", Qt.PenStyle.DashLine),
    "consumer": Look("Consumer", "consumer", "▲", symbol="t1"),
    "model": Look("Model", "model", "┅", Qt.PenStyle.DotLine, 2),
    "dp": Look("DP shipments", "dp", "●", width=2.5, symbol="o"),
    "cannibalized": Look("Change in other SKUs", "error", "▼", symbol="t"),
    "sold": Look("Sold", "consumer", width=1),
    "shipped": Look("Shipped", "shipped", width=1),
    "target": Look("Target", "text", width=1),
}
BARS = {
    "shipped": Look("Shipped", "shipped", "▮"),
    "baseline": Look("Baseline", "baseline", "▮"),
    "promotions": Look("Promotions", "dp", "▮"),
    "unplanned": Look("Not yet entered", "unplanned", "▮"),
}
"""The parts of a stacked bar, from the bottom up."""


@dataclass(frozen=True)
class Band:
    """Weeks to shade, such as those of a promotion."""

    first: int
    last: int
    label: str
    greyed: bool = False


class WeekAxis(pg.AxisItem):  # type: ignore[misc]
    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[int]]]:
        weeks = range(int(np.ceil(low)), int(high) + 1)
        step = int(np.ceil(len(weeks) * _PIXELS_PER_LABEL / max(size, 1))) or 1
        step = step if len(weeks) <= YEAR // 2 else 2 * step
        return [(step, list(weeks[step // 2 :: step]))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        long = self.range[1] - self.range[0] > YEAR // 2
        return [(week_label if long else formats.short_week)(int(week)) for week in values]


class WeekChart(Chart):
    """The plot items are made once and given new data, which is several times quicker."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, bottom=WeekAxis("bottom"))
        self.plot.disableAutoRange()
        self.read_out = self._week_read_out
        self.weeks = range(0)
        self.series: Mapping[str, Weekly] = {}
        self._bands: Sequence[Band] = ()
        self._height = 0.0, 1.0
        self._week_read = 0
        self._range: tuple[Weekly, Weekly] | None = None
        self._shading, self._greying, self._spread = (
            pg.BarGraphItem(x0=[], x1=[], y0=[], y1=[]) for _ in range(3)
        )
        self.stack: Mapping[str, Weekly] = {}
        self._bars = {name: pg.BarGraphItem(x0=[], x1=[], y0=[], y1=[]) for name in BARS}
        self._curves = {name: pg.PlotCurveItem(connect="finite") for name in LOOKS}
        self._marks: dict[int, list[Mark]] = {}
        self._mark_lines = MarkLines(self.plot.vb)
        self._dots = pg.ScatterPlotItem(size=7, pen=None)
        for item in (
            self._shading,
            self._greying,
            self._spread,
            *self._bars.values(),
            *self._curves.values(),
            self._dots,
        ):
            self.plot.vb.addItem(item)

    def draw(
        self,
        title: str,
        weeks: range,
        series: Mapping[str, Weekly],
        bands: Sequence[Band] = (),
        spread: tuple[Weekly, Weekly] | None = None,
        stack: Mapping[str, Weekly] | None = None,
    ) -> None:
        """Draw `series` as the lines of `LOOKS`, and `stack` as `BARS`.

        `spread` is the shipments' 80% range.
        """
        self.stack = {name: values for name, values in (stack or {}).items() if values.any()}
        self.series = {name: values for name, values in series.items() if np.isfinite(values).any()}
        self.weeks, self._bands, self._range = weeks, bands, spread
        looks = [*map(BARS.__getitem__, self.stack), *map(LOOKS.__getitem__, self.series)]
        legend = [(look.mark, look.colour, look.label) for look in looks]
        self.begin(title, legend + ([("▮", "selection", "80%")] if spread else []))
        x = np.array(weeks, dtype=float)
        drawn = np.concatenate([*self.series.values(), self._draw_bars(x), *(spread or ()), [0, 1]])
        bottom, top = np.nanmin(drawn), 1.05 * np.nanmax(drawn)
        self._height = bottom, top
        widest = self.fontMetrics().horizontalAdvance(formats.number(top))
        self.plot.getAxis("left").setWidth(max(52, widest + 10))
        self._draw_curves(x)
        self._shade(bands)
        low, high = spread or (x[:0], x[:0])
        tint = QColor(theme.colour("dp"))
        tint.setAlpha(50)
        _set_bars(self._spread, x[: len(low)] - 0.08, x[: len(low)] + 0.08, low, high, tint)
        self.show_range((x[0] - 0.5, x[-1] + 0.5), (bottom, top), padding=0)

    def mark(self, marks: Sequence[Mark]) -> None:
        """Show where listings and adjustments begin and end. Call it after `draw`."""
        self._marks = {}
        for mark in marks:
            if mark.week in self.weeks:
                self._marks.setdefault(mark.week, []).append(mark)
        self._mark_lines.draw(self._marks, self.weeks, self._height)

    def allow_choosing(self, then: Callable[[range], object], *, by_click: bool = False) -> None:
        """Let the planner drag over weeks, or also click one, and call `then` with those weeks."""

        def drag(event: Any, axis: object = None) -> None:
            event.accept()
            ends = (self.plot.vb.mapToView(at).x() for at in (event.buttonDownPos(), event.pos()))
            first, last = sorted(min(max(round(x), self.weeks[0]), self.weeks[-1]) for x in ends)
            if event.isFinish():
                self._shade(self._bands)
                then(range(first, last + 1))
            else:
                self._shade([*self._bands, Band(first, last, "", greyed=True)])

        def click(event: Any) -> None:
            if event.button() == Qt.MouseButton.LeftButton:
                event.accept()
                week = min(
                    max(round(self.plot.vb.mapToView(event.pos()).x()), self.weeks[0]),
                    self.weeks[-1],
                )
                then(range(week, week + 1))

        self.plot.vb.mouseDragEvent = drag
        if by_click:
            self.plot.vb.mouseClickEvent = click

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _STEPS.get(Qt.Key(event.key()))
        if step and self.weeks:
            week = self._week_read + step
            self._week_read = week if week in self.weeks else self.weeks[min(step, 0)]
            self.read_out_at(self._week_read)
        else:
            super().keyPressEvent(event)

    def _shade(self, bands: Sequence[Band]) -> None:
        grey = QColor(theme.colour("muted"))
        grey.setAlpha(_GREY_ALPHA)
        for bars, brush in ((self._shading, theme.colour("band")), (self._greying, grey)):
            shown = [band for band in bands if band.greyed == (bars is self._greying)]
            edges = np.array([(band.first - 0.5, band.last + 0.5) for band in shown]).reshape(-1, 2)
            _set_bars(bars, edges[:, 0], edges[:, 1], *self._height, brush)

    def _draw_bars(self, x: Weekly) -> Weekly:
        """Stack the bars, and return their heights."""
        top = np.zeros(len(x))
        for name, bars in self._bars.items():
            values, colour = self.stack.get(name, 0 * top), QColor(theme.colour(BARS[name].colour))
            colour.setAlpha(_BAR_ALPHA)
            middle, low, top = x[values > 0], top[values > 0], top + values
            _set_bars(
                bars, middle - _HALF_A_BAR, middle + _HALF_A_BAR, low, top[values > 0], colour
            )
        return top

    def _draw_curves(self, x: Weekly) -> None:
        spots: list[dict[str, Any]] = []
        for name, curve in self._curves.items():
            look, values = LOOKS[name], self.series.get(name)
            curve.setVisible(values is not None)
            if values is None:
                continue
            colour, close_up = theme.colour(look.colour), len(x) <= YEAR // 2
            # Qt draws a long line many times faster when it is one pixel wide.
            width = look.width if close_up or np.isfinite(values).sum() <= YEAR // 2 else 1
            curve.setData(
                x, values, pen=pg.mkPen(colour, width=width, style=look.dashes), connect="finite"
            )
            # Qt draws a wide line faster piece by piece, but dashes need the whole path.
            curve.setSegmentedLineMode("on" if look.dashes == Qt.PenStyle.SolidLine else "off")
            if look.symbol and close_up:
                points = zip(x[np.isfinite(values)], values[np.isfinite(values)], strict=True)
                spots += [
                    {"pos": point, "symbol": look.symbol, "brush": colour} for point in points
                ]
        self._dots.setData(spots)

    def _week_read_out(self, x: float, y: float) -> str:
        week = round(x)
        if week not in self.weeks:
            return ""
        place = week - self.weeks.start
        lines = [f"{week_label(week)}, from {formats.day(monday(week))}"]
        parts = {BARS[name].label: values[place] for name, values in self.stack.items()}
        if len(parts := {label: part for label, part in parts.items() if part}) > 1:
            parts["Total"] = sum(parts.values())
        lines += [f"{label}: {formats.number(part)}" for label, part in parts.items()]
        for name, values in self.series.items():
            if figure := formats.number(values[place]):
                lines.append(f"{LOOKS[name].label}: {figure}")
        if self._range:
            lines.append("80% range: " + " – ".join(formats.number(e[place]) for e in self._range))
        lines += described(self._marks.get(week, []))
        return "\n".join(lines + [b.label for b in self._bands if b.first <= week <= b.last])


def _set_bars(bars: Any, left: Weekly, right: Weekly, low: Any, high: Any, brush: QColor) -> None:
    bars.setVisible(len(left) > 0)
    if len(left):
        bars.setOpts(x0=left, x1=right, y0=low, y1=high, brush=brush, pen=pg.mkPen(None))
