"""A chart of the margin that the best calendar would earn under other budgets."""

import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.domain.wording import in_currency
from promotool.optimizer.proposed import Proposal

from ... import formats, theme
from ..chart import Chart


class BudgetCurve(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plot.getAxis("left").setWidth(60)
        self.read_out = self._nearest
        self.points: list[tuple[float, float]] = []

    def draw(self, proposal: Proposal, currency: str) -> None:
        self.points, added = proposal.curve, proposal.added
        self.plot.clear()
        self.begin(
            in_currency("Margin of the added promotions, up to the most worth spending", currency),
            [("●", "dp", "Best for that spend, roughly"), ("◆", "good", "This proposal")],
        )
        ink = theme.colour("dp")
        spend, margin = ([point[k] for point in self.points] for k in range(2))
        dots = {"symbol": "o", "symbolSize": 7, "symbolBrush": ink, "symbolPen": None}
        self.plot.plot(spend, margin, pen=pg.mkPen(ink, width=2.5), **dots)
        mark = {"symbol": "d", "size": 15, "brush": theme.colour("good"), "pen": None}
        self.plot.addItem(pg.ScatterPlotItem([added.spend.value], [proposal.gain], **mark))
        self.plot.setLabel("bottom", "Spend", color=theme.colour("muted").name())

    def _nearest(self, x: float, y: float) -> str:
        if not self.points:
            return ""
        spend, margin = min(self.points, key=lambda point: abs(point[0] - x))
        return f"Spend: {formats.number(spend)}\nMargin: {formats.signed(margin)}"
