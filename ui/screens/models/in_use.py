"""The model in use, training another, and going back to an earlier one."""

import numpy as np
import pandas as pd

from promotool.workspace import training

from ... import formats
from ...apart import apart
from ...desk import Desk
from ...places import Place
from ...tables.columns import Column, moments
from ..screen import Screen

_ABOUT = {
    "best": "Recommended. It blends two methods, in the mix that did best on your own later weeks.",
    "regression": "The method of Kock (2012): one fixed effect for each driver. Quick to train.",
    "tree": "Sorts promotions into alike groups, and forecasts each group's average.",
    "network": "Can learn how drivers strengthen each other, but needs a long history.",
    "svm": "Forecasts from the past promotions that are most alike.",
}


class InUseTab(Screen):
    hint = "Enter puts the selected model in use"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        ui = self.ui
        self._rows = pd.DataFrame()
        ui.kind.currentIndexChanged.connect(lambda: ui.about.setText(_ABOUT[ui.kind.currentData()]))
        for name, label in training.MODELS.items():
            ui.kind.addItem(label, name)
        ui.kept.setText(f"The file keeps the last {training.KEPT}.")
        ui.train.clicked.connect(self._train)
        ui.table.opened.connect(self._use)
        ui.table.chosen.connect(self._offer_use)
        ui.use.clicked.connect(lambda: self._use(ui.table.selected_rows()[0]))

    def present(self, place: Place) -> None:
        ui = self.ui
        self._rows = rows = training.stored(self.desk.workspace)
        columns = [
            Column("In use", np.where(rows["in_use"], "✓ In use", ""), width=70),
            Column("Model", rows["label"], width=240),
            moments("Trained", rows["at"]),
            Column("By", rows["person"], width=120),
            Column("On", rows["trained_on"]),
        ]
        advice = "No model has been trained yet. Import your history (Ctrl+I), then Train."
        ui.table.fill(columns, keys=rows["id"], empty=advice)
        self._offer_use()
        model = self.desk.workspace.forecaster.model
        in_use = rows[rows["in_use"]].itertuples()
        when = [f"Trained {formats.moment(row.at)} by {row.person}." for row in in_use]
        ui.label.setText(model.label)
        ui.trained.setText(" ".join([*when, model.trained_on]))
        ui.notes.say("\n".join(model.notes), "info")

    def arrive(self) -> None:
        self.ui.table.setFocus()

    def _offer_use(self) -> None:
        chosen = self.ui.table.selected_rows()
        self.ui.use.setEnabled(bool(chosen) and not self._rows["in_use"].iloc[chosen].any())

    def _train(self) -> None:
        name, desk = self.ui.kind.currentData(), self.desk
        desk.run(
            "Training",
            apart(training.train, name),
            lambda model: desk.tell(f"Training has finished. Now in use: {model.label}."),
        )

    def _use(self, row: int) -> None:
        model_id = int(self._rows["id"].iloc[row])
        self.desk.attempt(lambda: training.use(self.desk.workspace, model_id))
