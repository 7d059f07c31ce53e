"""A bar for each driver: the volume that it adds or costs."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ... import formats, theme
from ..chart import Chart

_MOST_BARS = 22
"""More bars than this leave no room for their labels."""
_FEWEST_ROWS = 10
"""The axis has room for at least this many bars, so that a few do not grow thick."""
_LABEL_WIDTH = 220
"""The room for a driver's name, in pixels."""


class DriverEffectsChart(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plot.invertY()
        self.plot.showGrid(x=True, alpha=0.6)
        self.plot.getAxis("bottom").setZValue(-1000)  # Its grid goes behind the bars.
        axis = self.plot.getAxis("left")
        axis.setWidth(_LABEL_WIDTH)
        axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])

    def draw(self, drivers: Sequence[str], multipliers: np.ndarray) -> None:
        """Draw the strongest drivers that fit, in the order given."""
        shown = np.sort(np.argsort(-np.abs(multipliers - 1), kind="stable")[:_MOST_BARS])
        names, gains = [drivers[k] for k in shown], 100 * (multipliers[shown] - 1)
        which = f", the {_MOST_BARS} strongest" if len(drivers) > _MOST_BARS else ""
        self.begin(f"Extra consumer volume in percent{which}")
        self.plot.clear()
        if names:
            brushes = [theme.colour("consumer" if gain >= 0 else "contrast") for gain in gains]
            bars = {"x0": gains.clip(max=0), "x1": gains.clip(min=0), "y": np.arange(len(names))}
            self.plot.addItem(
                pg.BarGraphItem(**bars, height=0.7, brushes=brushes, pen=pg.mkPen(None))
            )
        metrics, elide = self.fontMetrics(), Qt.TextElideMode.ElideRight
        labels = [metrics.elidedText(name, elide, _LABEL_WIDTH - 10) for name in names]
        self.plot.getAxis("left").setTicks([list(enumerate(labels))])
        self.plot.getAxis("left").setTextPen(theme.colour("text"))
        self.plot.setYRange(-0.6, max(len(names), _FEWEST_ROWS) - 0.4, padding=0)
        texts = {k: f"{names[k]}: {formats.signed(gain)}%" for k, gain in enumerate(gains)}
        self.read_out = lambda x, y: texts.get(round(y), "")
