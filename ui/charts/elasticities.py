"""Own and cross price elasticities as a heat map."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyqtgraph as pg
from PySide6.QtCore import Qt

from .. import formats, theme
from .chart import Chart

_MOST_WITH_FIGURES = 20
"""With more SKUs than this, the cells are too small to hold their figures."""
_MOST_WITH_NAMES = 30
"""With more SKUs than this, labels are skipped at even steps so that the others fit."""
_WIDEST_NAME = 320
"""A SKU's name is shortened to this many pixels."""
_AXIS_MARGIN = 70
"""The pixels beside the names, for their numbers and the title of the axis."""
_DEEPEST_TINT = 150
"""The strongest cell's opacity, out of 255. Its figure must stay readable."""
_FAINT = 0.2
"""Cross elasticities below this never get the deepest tint, even if they are the largest."""


class ElasticityMap(Chart):
    def draw(self, table: pd.DataFrame, names: Mapping[str, str]) -> None:
        """Draw the table that `shoppers.elasticities` returns. `names` has each SKU's label."""
        legend = [("▮", "contrast", "Falls (−)"), ("▮", "dp", "Rises (+)")]
        self.begin("Percent change in volume when a price rises by 1%", legend)
        self.plot.clear()
        values, skus = table.to_numpy(), [names.get(sku, sku) for sku in table.index]
        count = len(skus)
        image = pg.ImageItem(_tints(values), axisOrder="row-major", levels=(0, 255))
        image.setRect(-0.5, -0.5, count, count)
        self.plot.addItem(image)
        if count <= _MOST_WITH_FIGURES:
            for (row, column), value in np.ndenumerate(values):
                figure = pg.TextItem(_figure(value), theme.colour("text"), anchor=(0.5, 0.5))
                figure.setPos(column, row)
                self.plot.addItem(figure, ignoreBounds=True)
        self._label(skus)
        self.plot.invertY()
        self.show_range((-0.5, count - 0.5), (-0.5, count - 0.5), padding=0)

        def read_out(x: float, y: float) -> str:
            row, column = (min(max(round(at), 0), count - 1) for at in (y, x))
            change = _figure(values[row, column])
            return f"Price of {skus[column]}: +1%\nVolume of {skus[row]}: {change}%"

        self.read_out = read_out

    def _label(self, skus: list[str]) -> None:
        """Label the rows with name and number, and the columns with only the number."""
        shown = range(0, len(skus), 1 + (len(skus) - 1) // _MOST_WITH_NAMES)
        metrics = self.fontMetrics()
        short = [
            metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME) for name in skus
        ]
        left, bottom = self.plot.getAxis("left"), self.plot.getAxis("bottom")
        left.setTicks([[(i, f"{short[i]}  ({i + 1})") for i in shown]])
        bottom.setTicks([[(i, f"({i + 1})") for i in shown]])
        left.setWidth(_AXIS_MARGIN + max(metrics.horizontalAdvance(short[i]) for i in shown))
        for side, label in (("left", "Whose volume"), ("bottom", "Whose price")):
            self.plot.setLabel(side, label, color=theme.colour("muted").name())


def _figure(value: float) -> str:
    return formats.signed(round(value, 2), 2)


def _tints(values: np.ndarray) -> np.ndarray:
    """Return each cell's RGBA colour.

    Own and cross elasticities have a scale each, or the cross ones would all look blank.
    """
    own, size = np.eye(len(values), dtype=bool), np.abs(values)
    scale = np.where(own, size.max(initial=_FAINT), size[~own].max(initial=_FAINT))
    falls, rises = (theme.colour(name).toTuple() for name in ("contrast", "dp"))
    tints = np.where(values[..., np.newaxis] < 0, np.array(falls), np.array(rises))
    tints[..., 3] = _DEEPEST_TINT * size / scale
    return tints.astype(np.uint8)
