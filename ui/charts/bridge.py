"""A bridge chart, which goes from an earlier plan's total to a later one's, one cause at a time."""

import textwrap

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.demand_plan.bridge import Explained
from promotool.domain.rounding import whole_units

from .. import formats, theme
from .chart import Chart

_LEAST_VISIBLE = 0.2
"""Steps that together span less than this share of the total are too thin to read beside it."""
_MARGIN = 0.12
"""The share of the steps' span that is left free above and below them."""
_WIDTH = 0.7
"""A bar's width, as a share of its place."""
_LETTERS_IN_A_LINE = 12
"""A bar's label has room for about so many letters in each of its two lines."""


class BridgeChart(Chart):
    """The two totals are bars from zero. Where the steps would vanish beside those, the axis starts
    higher, and the totals are level lines, which have no length that could be compared."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, bottom=pg.AxisItem("bottom"), top=pg.AxisItem("top"))
        self.plot.showAxis("top")
        self.plot.disableAutoRange()
        self.plot.layout.setContentsMargins(2, 0, 4, 0)
        for side, lines in (("top", 1), ("bottom", 2)):
            axis = self.plot.getAxis(side)
            axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
            axis.setHeight(lines * self.fontMetrics().height() + 8)
        self._bars = pg.BarGraphItem(x=[0], y0=[0], y1=[0], width=_WIDTH)
        self._links = pg.PlotCurveItem(connect="pairs")
        self._totals = pg.PlotCurveItem(connect="pairs")
        for item in (self._links, self._bars, self._totals):
            self.plot.vb.addItem(item)
        self.steps: list[tuple[str, str]] = []
        """Each bar's label and figure."""
        self._tips: list[str] = []
        self.read_out = lambda x, y: "".join(self._tips[round(x) : round(x) + 1])

    def draw(self, title: str, explained: Explained, names: tuple[str, str]) -> None:
        """Draw the bridge between two plans of these names."""
        # The steps are rounded together, so that the figures on show still add up.
        nets = [up + down for up, down in explained.steps.values()]
        before, *changes = whole_units(np.array([explained.before, *nets])).tolist()
        levels = np.cumsum([before, *changes])
        self.steps = [
            (names[0], formats.number(before)),
            *zip(explained.steps, map(formats.signed, changes), strict=True),
            (names[1], formats.number(levels[-1])),
        ]
        ups_and_downs = [
            f"\n{formats.signed(up)} in some weeks, {formats.signed(down)} in others"
            for up, down in explained.steps.values()
        ]
        self._tips = [
            f"{label}: {figure}{more}"
            for (label, figure), more in zip(self.steps, ["", *ups_and_downs, ""], strict=True)
        ]
        change = formats.signed(100 * (levels[-1] / before - 1), 1) if before > 0 else ""
        self.begin(f"{title}: {change}%" if change and changes else title)
        lowest, highest = levels.min(), levels.max()
        is_cut = 0 < highest - lowest < _LEAST_VISIBLE * highest
        margin = _MARGIN * (highest - lowest)
        shown = (lowest - margin, highest + margin) if is_cut else (min(lowest, 0), max(highest, 1))
        first, last = (levels[0], levels[-1]) if is_cut else (0, 0)
        starts, ends = np.array([first, *levels[:-1], last]), np.array([*levels, levels[-1]])
        colours = ["baseline", *("good" if step >= 0 else "shipped" for step in changes), "dp"]
        places = np.arange(len(ends))
        self._bars.setOpts(
            x=places,
            y0=np.minimum(starts, ends),
            y1=np.maximum(starts, ends),
            brushes=[theme.colour(name) for name in colours],
            pens=[pg.mkPen(theme.colour(name)) for name in colours],
        )
        self._links.setData(places.repeat(2)[1:-1], levels.repeat(2), pen=theme.colour("line"))
        self._totals.setData(
            places[[0, 0, -1, -1]] + np.tile([-_WIDTH / 2, _WIDTH / 2], 2),
            levels[[0, 0, -1, -1]],
            pen=pg.mkPen(theme.colour("text"), width=3),
        )
        self._totals.setVisible(bool(is_cut))
        labels = [_in_two_lines(label) for label, _ in self.steps]
        for side, texts in (("bottom", labels), ("top", [figure for _, figure in self.steps])):
            axis = self.plot.getAxis(side)
            axis.setTicks([list(enumerate(texts))])
            axis.setPen(None)
            axis.setTextPen(theme.colour("text"))
        self.show_range((-0.5, len(ends) - 0.5), shown, 0.01)


def _in_two_lines(label: str) -> str:
    return textwrap.fill(label, _LETTERS_IN_A_LINE, max_lines=2, placeholder="…")
