"""A scatter plot, with the line on which the dots would ideally lie."""

import numpy as np
import pyqtgraph as pg

from ... import formats, theme
from ..chart import Chart


class Scatter(Chart):
    def draw(self, title: str, across: str, up: str, points: np.ndarray, angle: float) -> None:
        """Draw a dot for each (x, y) row of `points`, and a line through the origin.

        `across` and `up` are the titles of the axes, and `angle` is the line's slope in degrees.
        """
        self.begin(title, [("●", "model", "Promotion week"), ("—", "muted", "Ideal")])
        self.plot.clear()
        for side, label in (("bottom", across), ("left", up)):
            self.plot.getAxis(side).enableAutoSIPrefix(False)
            self.plot.setLabel(side, label, color=theme.colour("muted").name())
        self.plot.addItem(
            pg.ScatterPlotItem(*points.T, size=4, pen=None, brush=theme.colour("model"))
        )
        ideal = pg.InfiniteLine((0, 0), angle, pen=theme.colour("muted"))
        self.plot.addItem(ideal, ignoreBounds=True)
        self.read_out = lambda x, y: f"{across}: {formats.factor(x)}\n{up}: {formats.factor(y)}"
