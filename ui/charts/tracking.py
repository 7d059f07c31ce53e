"""A panel's weekly purchases of one SKU, beside what a model expects and its 90% band."""

import pandas as pd
import pyqtgraph as pg
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from .. import formats, theme
from .weeks import LOOKS, WeekChart


class TrackingChart(WeekChart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._edges = pg.PlotCurveItem(), pg.PlotCurveItem()
        self._band = pg.FillBetweenItem(*self._edges)
        self._band.setZValue(-1)
        self.plot.vb.addItem(self._band)

    def track(self, title: str, rows: pd.DataFrame) -> None:
        """Draw one SKU's rows of `Fit.tracking`."""
        weeks = range(rows["week"].min(), rows["week"].max() + 1)
        figures = ["actual", "predicted", "low", "high"]
        weekly = rows.set_index("week")[figures].astype(float).reindex(weeks)
        actual, predicted, low, high = weekly.to_numpy().T
        self.draw(title, weeks, {"sold": actual, "model": predicted})
        legend = [(LOOKS[name].mark, LOOKS[name].colour, LOOKS[name].label) for name in self.series]
        self.begin(title, [*legend, ("▮", "model", "90% band")])
        for edge, name in zip(self._edges, ("low", "high"), strict=True):
            edge.setData(rows["week"].to_numpy(float), rows[name].to_numpy(float))
        tint = QColor(theme.colour("model"))
        tint.setAlpha(45)
        self._band.setBrush(tint)
        self.plot.vb.setYRange(0, 1.05 * max(weekly.max(axis=None), 1), padding=0)

        def read_out(x: float, y: float) -> str:
            if not (text := self._week_read_out(x, y)):
                return ""
            ends = (formats.number(edge[round(x) - weeks.start]) for edge in (low, high))
            return f"{text}\n90% band: {' – '.join(ends)}"

        self.read_out = read_out
