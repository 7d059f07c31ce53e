"""A loading profile as a bar for each week."""

from collections.abc import Mapping

import pyqtgraph as pg

from promotool.domain.weeks import offset_label

from .. import formats, theme
from .chart import Chart


class SharesChart(Chart):
    def draw(self, name: str, offsets: range, percentages: Mapping[int, float]) -> None:
        self.begin(f"{name}: orders in percent of the extra volume")
        self.plot.clear()
        shares, ink = {k: percentages.get(k, 0.0) for k in offsets}, theme.colour("dp")
        heights = list(shares.values())
        self.plot.addItem(
            pg.BarGraphItem(x=list(offsets), height=heights, width=0.6, brush=ink, pen=ink)
        )
        self.plot.addLine(y=0, pen=theme.colour("muted"))
        self.plot.getAxis("bottom").setTicks([[(k, offset_label(k)) for k in offsets]])
        texts = {k: f"{offset_label(k)}: {formats.bare(share)}%" for k, share in shares.items()}
        self.read_out = lambda x, y: texts.get(round(x), "")
