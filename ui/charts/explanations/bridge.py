"""A bridge chart, which goes from an earlier plan's total to a later one's, one cause at a time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.demand_plan.versions.bridge import Explained
from promotool.domain.rounding import whole_units

from ... import formats, theme
from .steps import BAR_HEIGHT, StepChart

_TALLEST_ROW = 48
"""In pixels, or a bridge of two rows would be two slabs."""
_OVERLAP = 3
"""A line of text has this many blank pixels, which the rows of a long bridge can do without."""
_LEAST_VISIBLE = 0.2
"""Steps that together span less than this share of the total are too thin to read beside it."""


class BridgeChart(StepChart):
    """The two totals are bars from zero, if the steps can be seen beside those.

    Otherwise the legend says where the axis starts, and each total is a mark, which has no length
    to mislead.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._links, self._marks = (pg.PlotCurveItem(connect="pairs") for _ in range(2))
        self._links.setZValue(-1)
        for item in (self._links, self._marks):
            self.plot.vb.addItem(item)
        self._tips: list[str] = []
        self.read_out = lambda x, y: "".join(self._tips[round(y) : round(y) + 1])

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
        lowest, highest = levels.min(), levels.max()
        is_cut = 0 < highest - lowest < _LEAST_VISIBLE * highest
        self.begin(
            f"{change}% in {title}" if change and changes else title,
            [("//", "muted", f"Axis from {formats.number(lowest)}")] if is_cut else [],
        )
        self.view.setMinimumHeight(len(self.steps) * (self.fontMetrics().height() - _OVERLAP))
        self.plot.setMaximumHeight(len(self.steps) * _TALLEST_ROW)
        colours = ["neutral", *("good" if step >= 0 else "contrast" for step in changes), "neutral"]
        reach = (lowest, highest) if is_cut else (min(lowest, 0), max(highest, 1))
        self.draw_steps(levels, colours, reach, totals=not is_cut)
        rows = np.arange(len(self.steps))
        self._links.setData(levels.repeat(2), rows.repeat(2)[1:-1], pen=theme.colour("line"))
        self._marks.setData(
            levels[[0, 0, -1, -1]],
            rows[[0, 0, -1, -1]] + np.tile([-BAR_HEIGHT / 2, BAR_HEIGHT / 2], 2),
            pen=pg.mkPen(theme.colour("text"), width=3),
        )
        self._marks.setVisible(bool(is_cut))
