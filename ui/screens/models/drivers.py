"""The columns that say what each driver is worth to a model."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QPainter

from promotool.forecast import Model

from ... import formats, theme
from ...tables.columns import TableColumn, figures, percentages

_BAR_HEIGHT = 10
"""In pixels: about as high as the digits beside it."""


def driver_columns(model: Model) -> list[TableColumn]:
    worth = model.driver_worth.reindex(columns=["driver", "multiplier"])
    worth = worth.sort_values("multiplier", ascending=False, kind="stable")
    multipliers = worth["multiplier"].to_numpy(float)
    gains = multipliers - 1
    return [
        TableColumn("Driver", worth["driver"].tolist(), width=120, whole_up_to=250),
        figures("Multiplier", multipliers, lambda factor: f"× {formats.factor(factor)}", 70),
        percentages("Volume", gains, 62, signed=True),
        TableColumn("", [""] * len(gains), paint=partial(_paint_bar, gains)),
    ]


def _paint_bar(gains: np.ndarray, painter: QPainter, area: QRect, row: int) -> None:
    """Draw a row's gain from a zero that all rows share."""
    low, high, gain = gains.min(initial=0), gains.max(initial=0), gains[row]
    scale = area.width() / (high - low or 1)
    left, top = area.left() + (min(gain, 0) - low) * scale, area.center().y() - _BAR_HEIGHT // 2 + 1
    bar = QRectF(left, top, abs(gain) * scale, _BAR_HEIGHT)
    painter.fillRect(bar, theme.colour("consumer" if gain >= 0 else "contrast"))
