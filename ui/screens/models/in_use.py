"""The model in use, training another, and going back to an earlier one."""

import numpy as np
import pandas as pd

from promotool.workspace.models import training

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from ...tables.columns import TableColumn, moments
from ..screen import Screen


class InUseTab(Screen):
    ui: "forms.parts.ModelsInUseForm"
    hint = "Enter puts the selected model in use"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._rows = pd.DataFrame()
        ui.kind.currentIndexChanged.connect(
            lambda: ui.about.setText(training.summary(ui.kind.currentData()))
        )
        for name, label in training.MODELS.items():
            ui.kind.addItem(label, name)
        ui.kept.setText(f"The file keeps the last {training.KEPT}.")
        ui.train.clicked.connect(self._train)
        ui.table.opened.connect(self._use)
        ui.table.chosen.connect(self._offer_use)
        ui.use.clicked.connect(lambda: self._use(ui.table.selected_rows()[0]))

    def present(self, place: Place) -> None:
        ui = self.ui
        self._rows = rows = training.stored(self.document.workspace)
        columns = [
            TableColumn("In use", np.where(rows["in_use"], "✓ In use", ""), width=70),
            TableColumn("Model", rows["label"], width=240),
            moments("Trained", rows["at"]),
            TableColumn("By", rows["person"], width=120),
            TableColumn("On", rows["trained_on"]),
        ]
        advice = "No model has been trained yet. Import your history (Ctrl+I), then Train."
        ui.table.fill(columns, keys=rows["id"], empty=advice)
        self._offer_use()
        model = self.document.workspace.forecaster.model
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
        name, document = self.ui.kind.currentData(), self.document
        document.run(
            "Training",
            in_worker_process(training.train, name),
            lambda model: document.tell(f"Training has finished. Now in use: {model.label}."),
        )

    def _use(self, row: int) -> None:
        model_id = int(self._rows["id"].iloc[row])
        self.document.attempt(lambda: training.use(self.document.workspace, model_id))
