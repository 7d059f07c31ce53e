"""The base of the charts that go from one figure to another, with a row for each step."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from promotool.domain.arrays import Floats

from ... import theme
from ..chart import Chart

BAR_HEIGHT = 0.7
"""A bar's height, as a share of its row."""
_LABEL_WIDTH = 160
"""The room for a step's label, in pixels."""
_PADDING = 10
"""In pixels, between a text and the bars."""


class StepChart(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, right=pg.AxisItem("right"))
        self.plot.hideAxis("bottom")
        self.plot.showAxis("right")
        self.plot.invertY()
        self.plot.disableAutoRange()
        self.plot.layout.setContentsMargins(2, 2, 2, 2)
        self.plot.getAxis("left").setWidth(_LABEL_WIDTH)
        for side in ("left", "right"):
            self.plot.getAxis(side).setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
        self.bars = pg.BarGraphItem(x0=[0], x1=[0], y=[0], height=BAR_HEIGHT)
        self.plot.vb.addItem(self.bars)
        self.steps: list[tuple[str, str]] = []
        """Each bar's label and figure."""

    def draw_steps(
        self, levels: Floats, colours: Sequence[str], reach: tuple[float, float], *, totals: bool
    ) -> None:
        """Draw the `steps`, given the first figure and where each step leads from there.

        With `totals`, the first and the last row have a bar from zero.
        """
        first, last = (0, 0) if totals else (levels[0], levels[-1])
        starts, ends = np.array([first, *levels[:-1], last]), np.array([*levels, levels[-1]])
        self.bars.setOpts(
            x0=np.minimum(starts, ends),
            x1=np.maximum(starts, ends),
            y=np.arange(len(ends)),
            brushes=[theme.colour(name) for name in colours],
            pens=[pg.mkPen(theme.colour(name)) for name in colours],
        )
        metrics, elide, room = self.fontMetrics(), Qt.TextElideMode.ElideRight, _LABEL_WIDTH
        labels = [metrics.elidedText(label, elide, room - _PADDING) for label, _ in self.steps]
        figures = [figure for _, figure in self.steps]
        self.plot.getAxis("right").setWidth(max(map(metrics.horizontalAdvance, figures)) + _PADDING)
        for side, texts in (("left", labels), ("right", figures)):
            axis = self.plot.getAxis(side)
            axis.setTicks([list(enumerate(texts))])
            axis.setPen(None)
            axis.setTextPen(theme.colour("text"))
        self.show_range(reach, (-0.5, len(ends) - 0.5), padding=0.01)
