"""The weeks of an import, beside what the promo file had for the same retailers and SKUs."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import week_label
from promotool.workspace.imports.reconciliation import Reconciliation

from .. import formats, theme
from .chart import Chart, WeekAxis

_LOOKS = (("neutral", "Stored before"), ("accent", "This file"))
_BAR_WIDTH = 0.8
"""The part of a week that its bar takes, or that two bars share."""


class ImportedWeeksChart(Chart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, bottom=WeekAxis("bottom"))
        self.plot.disableAutoRange()
        self._bars = [pg.BarGraphItem(x0=[], x1=[], height=[]) for _ in _LOOKS]
        for bars in self._bars:
            self.plot.vb.addItem(bars)

    def draw(self, figures: Reconciliation) -> None:
        weeks, units = figures.charted_weeks, np.array([figures.old, figures.new], float)
        has = np.isfinite(units)
        legend = [("■", *look) for look, own in zip(_LOOKS, has, strict=True) if own.any()]
        self.begin("Units a week", legend)
        middle, half = np.array(weeks, float), _BAR_WIDTH / 2
        lefts = middle - half, np.where(has[0], middle, middle - half)
        rights = np.where(has[1], middle, middle + half), middle + half
        for k, (bars, (colour, _)) in enumerate(zip(self._bars, _LOOKS, strict=True)):
            x0, x1, height = (figure[k][has[k]] for figure in (lefts, rights, units))
            bars.setOpts(
                x0=x0, x1=x1, height=height, brush=theme.colour(colour), pen=pg.mkPen(None)
            )
        drawn = np.append(units[has], [0, 1])
        widest = self.fontMetrics().horizontalAdvance(formats.number(-np.abs(drawn).max()))
        self.plot.getAxis("left").setWidth(widest + 12)
        self.show_range((weeks[0] - 0.5, weeks[-1] + 0.5), (drawn.min(), 1.05 * drawn.max()), 0)

        def read_out(x: float, y: float) -> str:
            if round(x) not in weeks:
                return ""
            texts = map(formats.number, units[:, round(x) - weeks.start])
            lines = (f"{look[1]}: {text}" for look, text in zip(_LOOKS, texts, strict=True) if text)
            return "\n".join([week_label(round(x)), *lines])

        self.read_out = read_out
