"""A chart of many promotions' volumes, lined up on week n, the first week on the shop floor."""

import pandas as pd
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import offset_label

from .. import formats
from .weeks import LOOKS, WeekChart


class OffsetChart(WeekChart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plot.getAxis("left").setWidth(68)
        self.read_out = self._offset_read_out

    def draw_totals(self, title: str, totals: pd.DataFrame) -> None:
        """Draw `totals`, which has a row for each week offset and columns named as in `LOOKS`."""
        offsets = range(totals.index[0], totals.index[-1] + 1)
        self.plot.getAxis("bottom").setTicks([[(k, offset_label(k)) for k in offsets]])
        self.draw(title, offsets, {name: totals[name].to_numpy(float) for name in totals})

    def _offset_read_out(self, x: float, y: float) -> str:
        if (offset := round(x)) not in self.weeks:
            return ""
        figures = (
            f"{LOOKS[name].label}: {formats.number(values[self.weeks.index(offset)])}"
            for name, values in self.series.items()
        )
        return "\n".join([f"Week {offset_label(offset)}", *figures])
