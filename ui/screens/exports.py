"""What went to the ERP and when, with the figures of each export as they stood."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.units import UNIT_NAMES
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace import Workspace
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.exports.earlier_exports import BEGUN, WITHDRAWN, WRITTEN

from .. import formats, forms
from ..dialogs.exports.export_views import choose_target, key_columns
from ..dialogs.exports.exporting import ExportDialog
from ..dialogs.exports.profiles import ProfilesDialog
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.columns import TableColumn, figures, moments, whole
from ..widgets.key_figures import Figure
from .screen import Screen

_NONE_YET = "Nothing has been exported yet.\n\nExport (Ctrl+E) sends the forecast to the ERP."
_WITHDRAWN = "Withdrawn. The next export goes on as if the ERP had never got that one."
_REINSTATED = "That export counts as having reached the ERP."
_FIGURES = {"baseline": "Baseline", "model": "Model", "dp": "DP forecast"}


class ExportsScreen(Screen):
    ui: "forms.parts.ExportsForm"
    follows_unit = True
    hint = "Select an export to see its figures · Ctrl+F searches them · Ctrl+E exports"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._exports = pd.DataFrame()
        self._shown_id: int | None = None
        self._snapshot = pd.DataFrame()
        ui.export.clicked.connect(lambda: ExportDialog(document).open())
        ui.profiles.clicked.connect(self._edit_profiles)
        ui.write_again.clicked.connect(self._write_again)
        ui.withdraw.clicked.connect(lambda: self._change(earlier_exports.withdraw, _WITHDRAWN))
        ui.reinstate.clicked.connect(lambda: self._change(earlier_exports.reinstate, _REINSTATED))
        ui.table.chosen.connect(self._load_snapshot)
        ui.table.chosen.connect(self._update_buttons)
        ui.search.textChanged.connect(self._show_snapshot)
        self.on_key("Ctrl+F", ui.search.setFocus)

    def present(self, place: Place) -> None:
        ui, known = self.ui, len(self._exports)
        self._exports = exports = exporting.history(self.document.workspace)
        holds = np.where(exports["uplift"], "Uplift", "Totals")
        columns = [
            moments("When", exports["at"]),
            whole(TableColumn("Who", exports["person"]), 130),
            whole(TableColumn("Profile", exports["profile"]), 130),
            TableColumn("Holds", np.where(exports["holds_changes"], "Changes", holds), width=72),
            TableColumn("To", exports["target"]),
            TableColumn("State", exports["state"].map(earlier_exports.STATES), width=86),
            TableColumn("From week", exports["first_week"], week_label, 84),
            whole(figures("Weeks", exports["weeks"])),
            whole(figures("Rows", exports["row_count"])),
            whole(figures("Quantity", exports["quantity"])),
            whole(TableColumn("Unit", exports["unit"].map(UNIT_NAMES))),
        ]
        ui.table.fill(columns, keys=exports["id"], empty=_NONE_YET)
        ui.summary.setText(counted(len(exports), "export"))
        for part in (ui.summary, ui.figures, ui.details):
            part.setVisible(bool(len(exports)))
        if len(exports) > known:
            ui.table.select(0)
        self._update_buttons()
        self._show_snapshot()

    def arrive(self) -> None:
        self.ui.table.setFocus()

    def _edit_profiles(self) -> None:
        ProfilesDialog(self.document, export_profiles.last_used(self.document.workspace)).open()

    @property
    def _chosen(self) -> dict[str, Any]:
        return next(iter(self._exports.iloc[self.ui.table.selected_rows()].to_dict("records")), {})

    def _update_buttons(self) -> None:
        ui, state = self.ui, self._chosen.get("state")
        ui.write_again.setVisible(state in (WRITTEN, BEGUN))
        ui.withdraw.setVisible(state in (WRITTEN, BEGUN))
        ui.reinstate.setVisible(state in (WITHDRAWN, BEGUN))

    def _change(self, verb: Callable[[Workspace, int], None], said: str) -> None:
        document, export_id = self.document, self._chosen["id"]
        if document.attempt(lambda: verb(document.workspace, export_id)):
            document.tell(said)

    def _write_again(self) -> None:
        document, export = self.document, self._chosen
        name = f"Export of {formats.local_time(export['at']):%Y-%m-%d %H.%M}"
        workbook = earlier_exports.is_workbook(document.workspace, export["id"])
        if path := choose_target(self, name, workbook=workbook):
            document.run(
                "Writing",
                lambda workspace, _: earlier_exports.write_again(workspace, export["id"], path),
                lambda advice: document.tell(f"Saved it again to {path}. {advice}".strip()),
            )

    def _load_snapshot(self) -> None:
        ui, chosen = self.ui, self._chosen
        if not chosen or chosen["id"] == self._shown_id:
            return
        self._shown_id = export_id = chosen["id"]
        self._keep(pd.DataFrame())
        job = self.document.start(lambda workspace, _: exporting.snapshot(workspace, export_id))
        ui.job_bar.follow(job, "Reading")
        job.succeeded.connect(self._keep)
        job.failed.connect(lambda text: self.document.tell(text, "error"))

    def _keep(self, snapshot: pd.DataFrame) -> None:
        self._snapshot = snapshot
        self._show_snapshot()

    def _show_snapshot(self) -> None:
        ui, rows, conversion = self.ui, self._snapshot, self.document.conversion
        if rows.empty:
            ui.snapshot_title.clear()
            ui.snapshot.fill([TableColumn("", [])])
            ui.chart.clear()
            self._show_key_figures(pd.DataFrame(columns=list(_FIGURES)))
            return
        factors = conversion.shipment_factors(rows["retailer"], rows["sku"])
        volumes = rows[list(_FIGURES)].mul(factors, axis=0)
        amounts = [figures(title, volumes[name], width=70) for name, title in _FIGURES.items()]
        amounts.append(figures("Exported", rows["quantity"], width=70))
        lacking = conversion.lacking(rows.loc[np.isnan(factors), "sku"])
        ui.snapshot_title.setText(
            f"Not counted: {lacking}" if lacking else "The figures as they stood"
        )
        wanted = _matching(rows, ui.search.text())
        ui.snapshot.fill(key_columns(rows) + amounts, wanted=wanted, empty="No row matches.")
        conversion = self.document.addable_conversion
        factors = conversion.shipment_factors(rows["retailer"], rows["sku"])
        volumes = rows[list(_FIGURES)].mul(factors, axis=0)
        self._show_key_figures(volumes)
        weeks = range(rows["week"].min(), rows["week"].max() + 1)
        weekly = volumes[wanted].groupby(rows["week"]).sum().reindex(weeks).clip(lower=0)
        baseline = np.minimum(weekly["baseline"], weekly["dp"]).to_numpy()
        stack = {"baseline": baseline, "promotions": weekly["dp"].to_numpy() - baseline}
        ui.chart.draw(f"Exported rows, {conversion.noun} a week", weeks, {}, stack=stack)

    def _show_key_figures(self, volumes: pd.DataFrame) -> None:
        """Sum up the chosen export. Its `volumes` are empty while they are being read."""
        if not (export := self._chosen):
            return
        baseline, model, dp = volumes.sum(min_count=1).astype(float)
        sent, noun = formats.local_time(export["at"]), self.document.addable_conversion.noun
        weeks = f"{counted(export['weeks'], 'week')} from {week_label(export['first_week'])}"
        state = earlier_exports.STATES[export["state"]]
        self.ui.figures.show_figures(
            [
                Figure(
                    "Exported on",
                    formats.day(sent.date()),
                    f"by {export['person']}",
                    state,
                    "good" if export["state"] == WRITTEN else "warning",
                ),
                Figure(
                    f"Quantity, {UNIT_NAMES[export['unit']].lower()}",
                    formats.number(export["quantity"]),
                    weeks,
                ),
                Figure(
                    "From promotions",
                    formats.signed(model - baseline),
                    f"{noun}, by the model",
                ),
                Figure(
                    "From your edits", formats.signed(dp - model), f"{noun} on top of the model"
                ),
            ]
        )


def _matching(rows: pd.DataFrame, search: str) -> np.ndarray:
    wanted = np.full(len(rows), True)
    for word in search.casefold().split():
        found = np.full(len(rows), False)
        for name in (*SERIES, "description"):
            texts = [text for text in rows[name].unique() if text and word in text.casefold()]
            found |= rows[name].isin(texts).to_numpy()
        wanted &= found
    return wanted
