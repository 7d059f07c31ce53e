"""A chart of each promotion's spend against the margin that it returned.

Where no promotion has a margin, it shows their lift against their depth.
"""

from typing import Any

import numpy as np
import pandas as pd
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import week_label
from promotool.domain.wording import in_currency

from ... import formats, theme
from ..chart import Chart

_REACH = 12
"""The mouse is on a dot within this many pixels of it."""
_CROWDED = 2_000
"""From this many promotions on, the dots are drawn small."""
_NO_DOTS = "The chart needs prices and terms, or else each promotion's price off."


class ReturnsChart(Chart):
    opened = Signal(int)
    """The dot of the promotion in this row was clicked."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._rows = pd.DataFrame()
        self._points = np.empty((0, 2))
        self.plot.getAxis("left").setWidth(60)
        self.read_out = self._describe
        self.view.scene().sigMouseClicked.connect(self._click)

    def draw(self, promotions: pd.DataFrame, currency: str) -> None:
        """Draw a dot for each of `Results.promotions` that has both figures."""
        self._rows, muted = promotions, theme.colour("muted")
        margin = promotions["margin"].to_numpy(float)
        if np.isnan(margin).all():
            title, across, names = "Lift against depth", "Price off %", ["depth", "lift_factor"]
            kinds = {("●", "dp", "Promotion"): np.isnan(margin)}
        else:
            title, across = in_currency("Margin against spend", currency), "Spend"
            names = ["spend", "margin"]
            kinds = {("●", "good", "Paid back"): margin >= 0, ("●", "error", "Lost"): margin < 0}
        self._points = points = promotions[names].to_numpy(float)
        known = ~np.isnan(points).any(axis=1)
        self.plot.clear()
        self.begin(title, list(kinds))
        self.plot.getAxis("bottom").enableAutoSIPrefix(False)
        self.plot.setLabel("bottom", across, color=muted.name())
        for side in ("left", "bottom"):
            self.plot.showAxis(side, bool(known.any()))
        if not known.any():
            self.plot.addItem(pg.TextItem(_NO_DOTS, muted, anchor=(0.5, 0.5)))
            self.show_range((-1, 1), (-1, 1), 0)
            return
        self.plot.addItem(pg.InfiniteLine(0, 0, pen=muted))
        size = 3 if known.sum() >= _CROWDED else 6
        for (_, colour, _), rows in kinds.items():
            brush = QColor(theme.colour(colour))
            brush.setAlphaF(0.6)
            dots = pg.ScatterPlotItem(*points[rows & known].T, size=size, pen=None, brush=brush)
            self.plot.addItem(dots)
        low, high = points[known].min(axis=0, initial=0), points[known].max(axis=0, initial=1)
        self.show_range((low[0], high[0]), (low[1], high[1]), 0.04)

    def _row_at(self, x: float, y: float) -> int | None:
        pixels = np.hypot(*((self._points - (x, y)) / self.plot.vb.viewPixelSize()).T)
        return int(np.nanargmin(pixels)) if (pixels <= _REACH).any() else None

    def _describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x, y)) is None:
            return ""
        one = self._rows.iloc[row]
        figures = {
            "Lift": formats.factor(one["lift_factor"]),
            "Spend": formats.number(one["spend"]),
            "Margin": formats.signed(one["margin"]),
        }
        return "\n".join(
            [
                f"{one['promo_id']}  {one['description']}",
                f"{one['retailer']}, {week_label(one['week'])}",
                *(f"{name}: {text}" for name, text in figures.items() if text),
            ]
        )

    def _click(self, event: Any) -> None:
        point = self.plot.vb.mapSceneToView(event.scenePos())
        row = self._row_at(point.x(), point.y())
        if row is not None and event.button() == Qt.MouseButton.LeftButton:
            self.opened.emit(row)
