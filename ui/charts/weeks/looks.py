"""How each kind of weekly volume looks, which is the same in every chart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt

Weekly = NDArray[np.float64]


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    mark: str = "━"
    """The sign that stands for it in a legend."""
    dashes: Qt.PenStyle = Qt.PenStyle.SolidLine
    width: float = 1.5
    has_dots: bool = False


LOOKS = {
    "last_year": Look("Last year", "text", "┅", Qt.PenStyle.DotLine, 1),
    "baseline": Look("Baseline", "baseline_line", "╍", Qt.PenStyle.DashLine),
    "usual": Look("Without promotion", "baseline_line", "╍", Qt.PenStyle.DashLine),
    "consumer": Look("Consumer", "consumer", width=2),
    "model": Look("Model", "model", "┅", Qt.PenStyle.DotLine, 2),
    "dp": Look("DP shipments", "dp", "●", width=2.5, has_dots=True),
    "cannibalized": Look("Other SKUs", "error", "●", has_dots=True),
    "sold": Look("Sold", "consumer"),
    "shipped": Look("Shipped", "shipped"),
    "target": Look("Target", "contrast"),
}
"""The lines."""
BARS = {
    "shipped": Look("Shipped", "shipped", "■"),
    "sold": Look("Sold", "consumer", "■"),
    "exported": Look("Exported", "dp", "■"),
    "baseline": Look("Baseline", "baseline", "■"),
    "promotions": Look("Promotions", "dp", "■"),
    "unplanned": Look("Not yet entered", "unplanned", "■"),
}
"""The parts of a stacked bar, from the bottom up."""


@dataclass(frozen=True)
class Band:
    """Weeks to shade, such as those of a promotion."""

    first: int
    last: int
    label: str
    greyed: bool = False
    is_named: bool = False
    """The label is written on the chart, and not only in the read-out."""
