"""The model in use and what it has learnt, training another, and going back to an earlier one."""

import numpy as np
import pandas as pd

from promotool.forecast import Model
from promotool.workspace.models import training

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.job_bar import TRAINING
from ...jobs.worker_process import in_worker_process
from ...tables.columns import TableColumn, moments, whole
from ...widgets.key_figures import Figure
from ...wording import replay_text
from ..screen import Screen
from .drivers import driver_columns

_TO_CORRECT = {
    Place("models.loading"): "When retailers order",
    Place("models.pairs"): "Which SKUs compete",
}
_FOR_THE_STATISTICIAN = {
    Place("models.replay"): "Last year's errors",
    Place("models.backtest"): "The models compared",
    Place("models.weights"): "What Best is made of",
    Place("models.diagnostics"): "Checks and plots",
}
_NO_DRIVERS = "No driver varies in the history. Import promotions with their drivers, and train."


class ModelsScreen(Screen):
    ui: "forms.parts.ModelsForm"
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
        for cards, places in ((ui.correcting, _TO_CORRECT), (ui.inner, _FOR_THE_STATISTICIAN)):
            cards.offer(places)
            cards.chosen.connect(document.go)
        ui.train.clicked.connect(self._train)
        ui.table.opened.connect(self._use)
        ui.table.chosen.connect(self._offer_use)
        ui.use.clicked.connect(lambda: self._use(ui.table.selected_rows()[0]))

    def present(self, place: Place) -> None:
        ui = self.ui
        self._rows = rows = training.stored(self.document.workspace)
        in_use_tags = np.where(rows["in_use"], "✓ In use", "")
        columns = [
            TableColumn("In use", in_use_tags, width=80, tones=["good"] * len(rows)),
            whole(TableColumn("Model", rows["label"], tips=rows["trained_on"])),
            moments("Trained", rows["at"]),
            TableColumn("By", rows["person"]),
            whole(TableColumn("On", rows["trained_on"], is_optional=True), 520),
        ]
        advice = "No model has been trained yet. Import your history (Ctrl+I), then train (Ctrl+T)."
        ui.table.fill(columns, keys=rows["id"], empty=advice)
        self._offer_use()
        model = self.document.workspace.forecaster.model
        in_use = rows[rows["in_use"]].itertuples()
        when = [f"Trained {formats.moment(row.at)} by {row.person}." for row in in_use]
        ui.label.setText(model.label)
        ui.trained.setText(" ".join([*when, model.trained_on]))
        ui.notes.say("\n".join(model.notes), "info")
        ui.errors.show_figures(errors := _errors(model))
        ui.errors.setVisible(bool(errors))
        ui.drivers.fill(driver_columns(model), empty=_NO_DRIVERS)

    def arrive(self) -> None:
        self.ui.table.setFocus()

    def _offer_use(self) -> None:
        chosen = self.ui.table.selected_rows()
        self.ui.use.setEnabled(bool(chosen) and not self._rows["in_use"].iloc[chosen].any())

    def _train(self) -> None:
        name, document = self.ui.kind.currentData(), self.document
        document.run(
            TRAINING,
            in_worker_process(training.train, name),
            lambda model: document.tell(f"Training has finished. Now in use: {model.label}."),
        )

    def _use(self, row: int) -> None:
        model_id = int(self._rows["id"].iloc[row])
        self.document.attempt(lambda: training.use(self.document.workspace, model_id))


def _errors(model: Model) -> list[Figure]:
    """Return the replay's error for next week and for each total, beside that of a plain mean."""
    scores = model.replay.scores if model.replay else ()
    return [
        Figure(
            f"Error in shipments: {replay_text.span(score).lower()}",
            formats.percent(score.wape),
            f"the half-year mean's {formats.percent(score.wape_of_the_mean)}",
            "✓ Better than" if score.beats_the_mean else "▲ No better than",
            "good" if score.beats_the_mean else "warning",
            "All misses over all that was shipped (WAPE), in the replay of the last year.",
        )
        for score in scores
        if score.first == 1
    ]
