"""A chart of margin against discount, or of volume where the margin is not known."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from promotool.workspace.promotions.what_if import VariantComparison

from ... import formats, theme
from ..chart import Chart


class DepthChart(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plot.getAxis("left").setWidth(60)
        self.read_out = self._depth_read_out
        self.points: dict[float, float] = {}
        self._comparison = VariantComparison((), {}, None)

    def draw(self, comparison: VariantComparison, own_depth: float | None) -> None:
        """Draw one variant's curve, and mark `own_depth`, the discount that the variant has now."""
        self._comparison, best = comparison, comparison.best_depth
        self.points = {
            depth: outcome.economics.volume if best is None else outcome.economics.margin
            for depth, outcome in comparison.curve.items()
        }
        self.plot.clear()
        legend = []
        if best is not None:
            dashes = pg.mkPen(theme.colour("neutral"), style=Qt.PenStyle.DashLine)
            self.plot.plot([min(self.points), max(self.points)], [0, 0], pen=dashes)
            legend.append(("╍", "neutral", "Break-even"))
        pen = pg.mkPen(theme.colour("consumer" if best is None else "dp"), width=2.5)
        self.plot.plot(list(self.points), list(self.points.values()), pen=pen)
        marks = ((own_depth, "o", "●", "text", "Now"), (best, "d", "◆", "good", "Best"))
        for depth, symbol, mark, colour, label in marks:
            if depth in self.points:
                dot = {"symbol": symbol, "size": 13, "brush": theme.colour(colour), "pen": None}
                self.plot.addItem(pg.ScatterPlotItem([depth], [self.points[depth]], **dot))
                legend.append((mark, colour, label))
        self.begin("Consumer volume" if best is None else "Incremental margin", legend)
        self.plot.setLabel("bottom", "Price off %", color=theme.colour("muted").name())

    def _depth_read_out(self, x: float, y: float) -> str:
        if not (outcome := self._comparison.curve.get(round(x))):
            return ""
        figures = {
            "Volume": formats.number(outcome.economics.volume),
            "Spend": formats.number(outcome.economics.spend),
            "Incremental margin": formats.signed(outcome.economics.margin),
            "ROI": formats.percent(outcome.economics.roi),
        }
        known = (f"{name}: {text}" for name, text in figures.items() if text)
        return "\n".join([f"{round(x)}% off", *known])
