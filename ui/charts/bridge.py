"""A bridge chart, which goes from an export's total to today's, one cause at a time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.demand_plan.bridge import Explained
from promotool.domain.rounding import whole_units

from .. import formats, theme
from .chart import Chart


class BridgeChart(Chart):
    """The axis starts near the lowest level, or the steps would vanish beside the totals."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, bottom=pg.AxisItem("bottom"), top=pg.AxisItem("top"))
        self.plot.hideAxis("left")
        self.plot.showAxis("top")
        self.plot.disableAutoRange()
        self.plot.layout.setContentsMargins(2, 0, 2, 0)
        for side, lines in (("top", 1), ("bottom", 2)):
            axis = self.plot.getAxis(side)
            axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
            axis.setHeight(lines * self.fontMetrics().height() + 8)
        self._bars = pg.BarGraphItem(x=[0], y0=[0], y1=[0], width=0.7)
        self._links = pg.PlotCurveItem(connect="pairs")
        for item in (self._links, self._bars):
            self.plot.vb.addItem(item)
        self.steps: list[tuple[str, str]] = []
        """Each bar's label and figure."""
        self._tips: list[str] = []
        self.read_out = lambda x, y: "".join(self._tips[round(x) : round(x) + 1])

    def draw(self, title: str, explained: Explained) -> None:
        self.begin(title)
        # The steps are rounded together, so that the figures on show still add up.
        nets = [up + down for up, down in explained.steps.values()]
        before, *changes = whole_units(np.array([explained.before, *nets])).tolist()
        levels = np.cumsum([before, *changes])
        self.steps = [
            ("Exported", formats.number(before)),
            *zip(explained.steps, map(formats.signed, changes), strict=True),
            ("Now", formats.number(levels[-1])),
        ]
        ups_and_downs = [
            f"\n{formats.signed(up)} in some weeks, {formats.signed(down)} in others"
            for up, down in explained.steps.values()
        ]
        self._tips = [
            f"{label}: {figure}{more}"
            for (label, figure), more in zip(self.steps, ["", *ups_and_downs, ""], strict=True)
        ]
        span = max(np.ptp(levels), 1)
        floor = max(levels.min() - 0.4 * span, min(levels.min(), 0))
        starts, ends = np.array([floor, *levels[:-1], floor]), np.array([*levels, levels[-1]])
        colours = ["baseline", *("good" if step >= 0 else "shipped" for step in changes), "dp"]
        places = np.arange(len(ends))
        self._bars.setOpts(
            x=places,
            y0=np.minimum(starts, ends),
            y1=np.maximum(starts, ends),
            brushes=[theme.colour(name) for name in colours],
            pens=[pg.mkPen(theme.colour(name)) for name in colours],
        )
        self._links.setData(places.repeat(2)[1:-1], levels.repeat(2), pen=theme.colour("line"))
        labels = ["\n".join(label.rsplit(" ", 1)) for label, _ in self.steps]
        for side, texts in (("bottom", labels), ("top", [figure for _, figure in self.steps])):
            axis = self.plot.getAxis(side)
            axis.setTicks([list(enumerate(texts))])
            axis.setPen(None)
            axis.setTextPen(theme.colour("text"))
        self.show_range((-0.5, len(ends) - 0.5), (floor, max(levels.max(), floor + 1)), 0.01)
