"""The models side by side, on weeks that none of them had seen."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from promotool.workspace.accuracy import backtests
from promotool.workspace.accuracy.backtests import Comparison
from promotool.workspace.models.training import MODELS

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from ...tables.columns import TableColumn, figures
from ..screen import Screen

_CHOICES = {
    "level": {"consumer": "Consumer", "shipment": "Shipments"},
    "by": {"group": "Model group", "retailer": "Retailer", "offset": "Week offset"},
    "measure": {
        "accuracy": "Accuracy (1 − WAPE)",
        "thesis_accuracy": "Accuracy (1 − MAPE)",
        "bias": "Bias (+ is too high)",
        "coverage": "Inside the 80% range",
    },
}
_NOT_RUN = "No backtest has been run on this file. Run one: you can go on working meanwhile."


class BacktestScreen(Screen):
    ui: "forms.parts.ModelsBacktestForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._comparison: Comparison | None = None
        self._boxes = self.ui.level, self.ui.by, self.ui.measure
        for box, choices in zip(self._boxes, _CHOICES.values(), strict=True):
            for value, label in choices.items():
                box.addItem(label, value)
            box.currentIndexChanged.connect(self._show_scores)
        self.ui.by.currentIndexChanged.connect(self._follow_split)
        self.ui.run.clicked.connect(self._run)

    def present(self, place: Place) -> None:
        self._comparison = found = backtests.latest(self.document.workspace)
        self.ui.method.setText(f"Run {formats.moment(found.at)}. {found.method}" if found else "")
        self.ui.method.setVisible(found is not None)
        self._show_scores()

    def arrive(self) -> None:
        (self.ui.level if self._comparison else self.ui.run).setFocus()

    def _run(self) -> None:
        done = "The backtest has finished. Its figures are under Models, Backtest."
        self.document.run(
            "Backtesting", in_worker_process(backtests.run), lambda _: self.document.tell(done)
        )

    def _follow_split(self) -> None:
        if self.ui.by.currentData() == "offset":  # Only shipments spread over several weeks.
            self.ui.level.setCurrentIndex(self.ui.level.findData("shipment"))

    def _show_scores(self) -> None:
        ui, comparison = self.ui, self._comparison
        for part in (ui.choosing, ui.in_detail):
            part.setVisible(comparison is not None)
        if comparison is None:
            ui.overall.fill([TableColumn("Model", [])], empty=_NOT_RUN)
            return
        level, by, measure = (box.currentData() for box in self._boxes)
        overall = comparison.overall(level)
        labels = [MODELS[name] for name in overall["model"]]
        ui.verdict.setText(f"Most accurate: {labels[0]}" if labels else "")
        scores = [
            figures(title, overall[name], _format(name), 150)
            for name, title in _CHOICES["measure"].items()
        ]
        no_actuals = "The file has no actuals of this volume around promotions in those weeks."
        ui.overall.fill(
            [TableColumn("Model", labels), *scores, figures("Count", overall["cases"])],
            empty=no_actuals,
        )
        only_shipments = "Week offsets are scored for shipments. Choose Shipments above."
        ui.split.fill(
            _side_by_side(ui.by.currentText(), comparison.split(level, by, measure), measure),
            empty=only_shipments if (level, by) == ("consumer", "offset") else "",
        )


def _side_by_side(title: str, split: pd.DataFrame, measure: str) -> list[TableColumn]:
    scores = split.drop(columns="cases")
    shortfall = backtests.shortfall(scores, measure)
    wins = shortfall.eq(shortfall.min(axis=1), axis=0)
    headings = {name: MODELS[name].partition(" (")[0] for name in scores}
    columns = [
        replace(
            figures(heading, scores[name], _format(measure), 150),
            colours=np.where(wins[name], "good", ""),
        )
        for name, heading in headings.items()
    ]
    winners = [", ".join(compress(headings.values(), row)) for row in wins.to_numpy()]
    return [
        TableColumn(title, split.index.tolist()),
        *columns,
        TableColumn("Winner", winners),
        figures("Count", split["cases"], width=70),
    ]


def _format(measure: str) -> Callable[[float], str]:
    write = formats.signed if measure == "bias" else formats.number
    return lambda fraction: (text := write(100 * fraction, 1)) and f"{text}%"
