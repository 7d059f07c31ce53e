"""The plan week by week with each of a few scenarios."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from promotool.domain.arrays import Floats
from promotool.domain.weeks import week_label

from .. import formats, theme
from .chart import Chart, WeekAxis
from .weeks import Look

_LOOKS = (
    Look("", "neutral", "╍", Qt.PenStyle.DashLine),
    Look("", "dp", "━", width=2),
    Look("", "contrast", "┅", Qt.PenStyle.DotLine, 2.5),
)


class ScenarioChart(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, bottom=WeekAxis("bottom"))
        self._weeks = range(0)
        self._volumes: Mapping[str, Floats] = {}
        self.read_out = self._week_read_out

    def draw(self, title: str, weeks: range, volumes: Mapping[str, Floats]) -> None:
        """Draw up to three plans by name, of which the first is the one to hold the others to."""
        self._weeks, self._volumes = weeks, volumes
        looks = dict(zip(volumes, _LOOKS, strict=False))
        self.plot.clear()
        self.begin(title, [(look.mark, look.colour, name) for name, look in looks.items()])
        for name, look in reversed(looks.items()):
            pen = pg.mkPen(theme.colour(look.colour), width=look.width, style=look.dashes)
            self.plot.plot(np.array(weeks), volumes[name], pen=pen, connect="finite")
        highest = np.nan_to_num(list(volumes.values())).max(initial=1)
        self.show_range((weeks.start - 0.5, weeks.stop - 0.5), (0, 1.05 * highest), 0)

    def _week_read_out(self, x: float, y: float) -> str:
        if (week := round(x)) not in self._weeks:
            return ""
        at = week - self._weeks.start
        figures = (f"{name}: {formats.number(v[at])}" for name, v in self._volumes.items())
        return "\n".join([week_label(week), *figures])
