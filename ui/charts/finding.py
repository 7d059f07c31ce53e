"""The weeks around a finding of the data check, with those in doubt marked."""

import numpy as np

from promotool.workspace.data_check.evidence import Evidence

from .weeks import Band, WeekChart

_BARS = {"sales": "sold", "shipments": "shipped", "exports": "exported"}
_WEEKS_OF_USUAL_BESIDE = 3
"""The usual level is drawn this many weeks to either side of the weeks in doubt."""


class FindingChart(WeekChart):
    def show_evidence(self, evidence: Evidence) -> None:
        weeks, marked, name = np.array(evidence.weeks), evidence.marked, _BARS[evidence.history]
        series = {}
        if evidence.usual is not None:
            near = np.abs(weeks - weeks.clip(marked[0], marked[-1])) <= _WEEKS_OF_USUAL_BESIDE
            series["baseline"] = np.where(near, evidence.usual, np.nan)
        bands = [Band(*promotion) for promotion in evidence.promotions]
        self.draw(evidence.title, evidence.weeks, series, bands, stack={name: evidence.units})
        doubted = np.isin(weeks, marked)
        volumes = np.nan_to_num(evidence.units[doubted])
        self.view.contents.rings = dict(zip(weeks[doubted].tolist(), volumes.tolist(), strict=True))
        legend = self.legend()
        if evidence.promotions:
            legend.append(("▮", "line", "Final promotion"))
        if marked:
            legend.append(("○", "error", "In doubt"))
        self.begin(evidence.title, legend)
