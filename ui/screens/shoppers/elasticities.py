"""Own and cross price elasticities, as the tinted columns of a heat map."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QPainter

from ... import formats, theme
from ...tables.columns import MARGIN, RIGHT, TableColumn, figures, whole

_DEEPEST_TINT = 150
"""The strongest cell's opacity, out of 255. Its figure must stay readable."""
_FAINT = 0.2
"""Cross elasticities below this never get the deepest tint, even if they are the largest."""


def elasticity_columns(table: pd.DataFrame, names: Mapping[str, str]) -> list[TableColumn]:
    """Return the columns for a table of `shoppers.elasticities`. `names` has each SKU's label."""
    values = table.to_numpy()
    own, size = np.eye(len(values), dtype=bool), np.abs(values)
    # Own and cross elasticities have a scale each, or the cross ones would all look blank.
    depths = size / np.where(own, size.max(initial=_FAINT), size[~own].max(initial=_FAINT))
    prices = (
        replace(
            figures(f"Price of\n{sku}", values[:, k], _figure, 64),
            paint=partial(_paint, values[:, k], depths[:, k]),
        )
        for k, sku in enumerate(table.columns)
    )
    return [whole(TableColumn("Volume of", [names.get(sku, sku) for sku in table.index])), *prices]


def _figure(value: float) -> str:
    return formats.signed(round(value, 2), 2)


def _paint(
    values: np.ndarray, depths: np.ndarray, painter: QPainter, area: QRect, row: int
) -> None:
    tint = QColor(theme.colour("contrast" if values[row] < 0 else "dp"))
    tint.setAlpha(round(_DEEPEST_TINT * depths[row]))
    painter.fillRect(area.adjusted(-MARGIN, 0, MARGIN, 0), tint)
    painter.setPen(theme.colour("text"))
    painter.drawText(area, RIGHT, _figure(values[row]))
