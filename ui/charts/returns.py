"""A chart of each promotion's spend against the margin that it returned."""

from typing import Any

import numpy as np
import pandas as pd
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import week_label
from promotool.domain.wording import in_currency

from .. import formats, theme
from .chart import Chart

_REACH = 12
"""The mouse is on a dot within this many pixels of it."""
_CROWDED = 2_000
"""From this many promotions on, the dots are drawn small."""


class ReturnsChart(Chart):
    opened = Signal(int)
    """The dot of the promotion in this row was clicked."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._rows = pd.DataFrame(columns=["spend", "margin"])
        self.plot.getAxis("left").setWidth(60)
        self.read_out = self._describe
        self.view.scene().sigMouseClicked.connect(self._click)

    def draw(self, promotions: pd.DataFrame, currency: str) -> None:
        """Draw a dot for each of `Results.promotions` that has a margin."""
        self._rows = promotions
        spend, margin = promotions[["spend", "margin"]].to_numpy(float).T
        priced, muted = ~np.isnan(margin), theme.colour("muted")
        kinds = {("●", "good", "Paid back"): margin >= 0, ("●", "error", "Lost"): margin < 0}
        self.plot.clear()
        self.begin(in_currency("Margin against spend", currency), list(kinds))
        self.plot.setLabel("bottom", "Spend", color=muted.name())
        self.plot.getAxis("bottom").enableAutoSIPrefix(False)
        for side in ("left", "bottom"):
            self.plot.showAxis(side, bool(priced.any()))
        if not priced.any():
            advice = "A margin needs list prices, unit costs and each promotion's terms."
            self.plot.addItem(pg.TextItem(advice, muted, anchor=(0.5, 0.5)))
            self.show_range((-1, 1), (-1, 1), 0)
            return
        self.plot.addItem(pg.InfiniteLine(0, 0, pen=muted))
        size = 3 if priced.sum() >= _CROWDED else 6
        for (_, colour, _), rows in kinds.items():
            brush = QColor(theme.colour(colour))
            brush.setAlphaF(0.6)
            self.plot.addItem(
                pg.ScatterPlotItem(spend[rows], margin[rows], size=size, pen=None, brush=brush)
            )
        low, high = min(margin[priced].min(), 0), max(margin[priced].max(), 0)
        self.show_range((0, spend[priced].max() or 1), (low, high if high > low else 1), 0.04)

    def _row_at(self, x: float, y: float) -> int | None:
        offsets = self._rows[["spend", "margin"]].to_numpy(float) - (x, y)
        pixels = np.hypot(*(offsets / self.plot.vb.viewPixelSize()).T)
        return int(np.nanargmin(pixels)) if (pixels <= _REACH).any() else None

    def _describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x, y)) is None:
            return ""
        one = self._rows.iloc[row]
        return (
            f"{one['promo_id']}  {one['description']}\n"
            f"{one['retailer']}, {week_label(one['week'])}\n"
            f"Spend: {formats.number(one['spend'])}\nMargin: {formats.signed(one['margin'])}"
        )

    def _click(self, event: Any) -> None:
        point = self.plot.vb.mapSceneToView(event.scenePos())
        row = self._row_at(point.x(), point.y())
        if row is not None and event.button() == Qt.MouseButton.LeftButton:
            self.opened.emit(row)
