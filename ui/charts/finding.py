"""The weeks around a finding of the data check, with those in doubt marked."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from promotool.workspace.data_check.evidence import Evidence

from .. import theme
from .weeks import LOOKS, Band, WeekChart

_SERIES = {"sales": "sold", "shipments": "shipped", "exports": "dp"}
_WEEKS_OF_USUAL_BESIDE = 3
"""The usual level is drawn this many weeks to either side of the weeks in doubt."""


class FindingChart(WeekChart):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._doubted = pg.ScatterPlotItem(size=9, brush=None)
        # A week between two unknown ones has no line to it.
        self._known = pg.ScatterPlotItem(size=3, pen=None)
        for item in (self._known, self._doubted):
            self.plot.vb.addItem(item)

    def show_evidence(self, evidence: Evidence) -> None:
        weeks, marked, name = np.array(evidence.weeks), evidence.marked, _SERIES[evidence.history]
        series = {name: evidence.units}
        if evidence.usual is not None:
            near = np.abs(weeks - weeks.clip(marked[0], marked[-1])) <= _WEEKS_OF_USUAL_BESIDE
            series["baseline"] = np.where(near, evidence.usual, np.nan)
        self.draw(evidence.title, evidence.weeks, series, [Band(*p) for p in evidence.promotions])
        known = np.isfinite(evidence.units)
        doubted = np.isin(weeks, marked)
        colour = theme.colour(LOOKS[name].colour)
        self._known.setData(weeks[known], evidence.units[known], brush=colour)
        ring = pg.mkPen(theme.colour("error"), width=1.5)
        self._doubted.setData(weeks[doubted], np.nan_to_num(evidence.units[doubted]), pen=ring)
        legend = [(LOOKS[n].mark, LOOKS[n].colour, LOOKS[n].label) for n in self.series]
        if evidence.promotions:
            legend.append(("▮", "line", "Final promotion"))
        if marked:
            legend.append(("○", "error", "In doubt"))
        self.begin(evidence.title, legend)
