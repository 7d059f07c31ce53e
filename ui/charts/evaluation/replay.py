"""The error of the shipment forecast by weeks ahead, beside that of a half-year mean."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.forecast.errors.replay_scores import ReplayScore

from ... import formats, theme
from ...wording import replay_text
from ..chart import Chart

_LEGEND = (("●", "dp", "Model"), ("■", "neutral", "Half-year mean"))


class ReplayChart(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.read_out = self._week_read_out
        self.weeks: dict[int, ReplayScore] = {}

    def draw(self, scores: Sequence[ReplayScore]) -> None:
        self.weeks = {score.first: score for score in scores if score.first == score.last}
        ours = [100 * score.wape for score in self.weeks.values()]
        plain = [100 * score.wape_of_the_mean for score in self.weeks.values()]
        self.plot.clear()
        self.begin("Error in %, lower is better", _LEGEND)
        for errors, name, symbol in ((plain, "neutral", "s"), (ours, "dp", "o")):
            colour = theme.colour(name)
            marks = {"symbol": symbol, "symbolSize": 7, "symbolBrush": colour, "symbolPen": None}
            self.plot.plot(list(self.weeks), errors, pen=pg.mkPen(colour, width=2), **marks)
        self.plot.getAxis("bottom").setTicks([[(week, str(week)) for week in self.weeks]])
        self.plot.setLabel("bottom", "Weeks ahead", color=theme.colour("muted").name())
        self.show_range((0.5, len(self.weeks) + 0.5), (0, 1.1 * max([1, *ours, *plain])), 0)

    def _week_read_out(self, x: float, y: float) -> str:
        if not (score := self.weeks.get(round(x))):
            return ""
        return (
            f"{replay_text.span(score)}\nModel: {formats.percent(score.wape)}\n"
            f"Half-year mean: {formats.percent(score.wape_of_the_mean)}"
        )
