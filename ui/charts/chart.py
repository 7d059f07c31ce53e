"""The base of the charts that pyqtgraph draws: the theme's colours, the axes and a read-out."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QToolTip, QWidget

from promotool.domain.weeks import YEAR, week_label

from .. import formats, theme
from .card import ChartCard

_PIXELS_PER_LABEL = 44
"""The width that a short week label such as W07 needs on the axis."""

pg.setConfigOptions(antialias=True)


class NumberAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        decimals = len(f"{spacing:.6f}".rstrip("0").partition(".")[2])
        return [formats.number(value, decimals) for value in values]


class WeekAxis(pg.AxisItem):  # type: ignore[misc]
    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[int]]]:
        weeks = range(ceil(low), int(high) + 1)
        step = ceil(len(weeks) * _PIXELS_PER_LABEL / max(size, 1)) or 1
        step = step if len(weeks) <= YEAR // 2 else 2 * step
        return [(step, list(weeks[step // 2 :: step]))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        long = self.range[1] - self.range[0] > YEAR // 2
        return [(week_label if long else formats.short_week)(int(week)) for week in values]


class Chart(ChartCard):
    """A subclass calls `begin`, and then draws on `plot`, a pyqtgraph PlotItem."""

    def __init__(self, parent: QWidget, **axes: Any) -> None:
        super().__init__(parent)
        axes = {"left": NumberAxis("left"), "bottom": NumberAxis("bottom")} | axes
        self.view = pg.PlotWidget(self, axisItems=axes, enableMenu=False)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._ui.body.addWidget(self.view, 1)
        self.plot = self.view.getPlotItem()
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.layout.setContentsMargins(2, 8, 8, 2)
        for axis in axes.values():
            axis.setStyle(tickLength=0, maxTickLevel=0, tickTextOffset=5)
        self.read_out: Callable[[float, float], str] = lambda x, y: ""
        """The text to show while the mouse is at a point."""
        self._background: Any = None
        self.plot.vb.sigResized.connect(self.plot.vb.prepareForPaint)  # or it is painted twice
        self.view.scene().sigMouseMoved.connect(self._hover)

    def begin(self, title: str, legend: Sequence[tuple[str, str, str]] = ()) -> None:
        super().begin(title, legend)
        if self._background != theme.colour("surface"):
            self._background = theme.colour("surface")
            self.view.setBackground(self._background)
            for side in ("left", "bottom"):
                self.plot.getAxis(side).setPen(theme.colour("line"))
                self.plot.getAxis(side).setTextPen(theme.colour("muted"))

    def show_range(self, x: tuple[float, float], y: tuple[float, float], padding: float) -> None:
        self.plot.vb.setRange(xRange=x, yRange=y, padding=padding)
        self.plot.vb.updateMatrix()  # pyqtgraph would do this while painting, and then paint again

    def _hover(self, position: QPointF) -> None:
        point = self.plot.vb.mapSceneToView(position)
        inside = self.plot.vb.sceneBoundingRect().contains(position)
        text = self.read_out(point.x(), point.y()) if inside else ""
        QToolTip.showText(QCursor.pos(), formats.tooltip(text), self.view)
