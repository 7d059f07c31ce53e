"""The accuracy or the bias of each forecast, week by week."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import QUARTER, week_label
from promotool.workspace.accuracy.plan_scores import COLOURS, FORECASTS

from ... import formats, theme
from ..chart import Chart, NumberAxis, WeekAxis

_SYMBOLS = {"naive": "s", "model": "t1", "dp": "o"}
_IN_LEGEND = {"s": "■", "t1": "▲", "o": "●"}


class _PercentAxis(NumberAxis):
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{text}%" for text in super().tickStrings(values, scale, spacing)]


class ScoreChart(Chart):
    """A score beyond 100% either way is drawn at the edge, or one week would flatten all others."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, bottom=WeekAxis("bottom"), left=_PercentAxis("left"))
        self.plot.disableAutoRange()
        self.plot.getAxis("left").setWidth(48)
        self.read_out = self._week_read_out
        self.scores = pd.DataFrame()

    def draw(self, title: str, scores: pd.DataFrame, *, is_bias: bool = False) -> None:
        """Draw fractions that have a row for each week, and a column for each of `FORECASTS`."""
        self.scores = shown = scores.dropna(axis=1, how="all")
        weeks, points = scores.index.to_numpy(float), 100 * shown.clip(-1, 1)
        self.plot.clear()
        legend = [(_IN_LEGEND[_SYMBOLS[name]], COLOURS[name], FORECASTS[name]) for name in shown]
        self.begin(title, [] if is_bias else legend)
        self.plot.addLine(y=0, pen=theme.colour("line"))
        for name, values in points.items():
            colour, symbol = theme.colour(COLOURS[name]), _SYMBOLS[name]
            self.plot.plot(
                weeks,
                values.to_numpy(),
                connect="finite",
                pen=pg.mkPen(colour, width=1.5),
                symbol=symbol,
                symbolSize=7 if values.count() <= 2 * QUARTER else 4,
                symbolBrush=colour,
                symbolPen=None,
            )
        drawn = np.append(points.to_numpy(float), (-10, 10) if is_bias else (0, 100))
        height = float(np.nanmin(drawn)) - 4, float(np.nanmax(drawn)) + 4
        self.show_range((weeks[0] - 0.5, weeks[-1] + 0.5), height, padding=0)

    def _week_read_out(self, x: float, y: float) -> str:
        if (week := round(x)) not in self.scores.index:
            return ""
        scores = self.scores.loc[week].dropna().items()
        lines = (f"{FORECASTS[name]}: {formats.percent(score)}" for name, score in scores)
        return "\n".join([week_label(week), *lines])
