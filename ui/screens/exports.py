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
from ..tables.columns import TableColumn, figures, moments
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
        self._shown_at = ""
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
            TableColumn("Who", exports["person"], width=130),
            TableColumn("Profile", exports["profile"], width=170),
            TableColumn("Holds", np.where(exports["holds_changes"], "Changes", holds), width=72),
            TableColumn("To", exports["target"]),
            TableColumn("State", exports["state"].map(earlier_exports.STATES), width=86),
            TableColumn("From week", exports["first_week"], week_label, 84),
            figures("Weeks", exports["weeks"], width=60),
            figures("Rows", exports["row_count"], width=80),
            figures("Quantity", exports["quantity"], width=100),
            TableColumn("Unit", exports["unit"].map(UNIT_NAMES), width=120),
        ]
        ui.table.fill(columns, keys=exports["id"], empty=_NONE_YET)
        ui.summary.setText(counted(len(exports), "export") if len(exports) else "")
        for part in (ui.heading, ui.search, ui.snapshot):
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
        self._shown_at = chosen["at"]
        ui.heading.clear()
        self._keep(pd.DataFrame())
        job = self.document.start(lambda workspace, _: exporting.snapshot(workspace, export_id))
        ui.job_bar.follow(job, "Reading")
        job.succeeded.connect(self._keep)
        job.failed.connect(lambda text: self.document.tell(text, "error"))

    def _keep(self, snapshot: pd.DataFrame) -> None:
        self._snapshot = snapshot
        self._show_snapshot()

    def _show_snapshot(self) -> None:
        rows = self._snapshot
        if rows.empty:
            self.ui.snapshot.fill([TableColumn("", [])])
            return
        factors = self.document.conversion.shipment_factors(rows["retailer"], rows["sku"])
        amounts = [figures(title, rows[name] * factors) for name, title in _FIGURES.items()]
        amounts.append(figures("Exported", rows["quantity"]))
        lacking = self.document.conversion.lacking(rows.loc[np.isnan(factors), "sku"])
        when = f"The figures as they stood on {formats.moment(self._shown_at)}"
        self.ui.heading.setText(f"{when}. {lacking}." if lacking else when)
        wanted = _matching(rows, self.ui.search.text())
        self.ui.snapshot.fill(key_columns(rows) + amounts, wanted=wanted, empty="No row matches.")


def _matching(rows: pd.DataFrame, search: str) -> np.ndarray:
    wanted = np.full(len(rows), True)
    for word in search.casefold().split():
        found = np.full(len(rows), False)
        for name in (*SERIES, "description"):
            texts = [text for text in rows[name].unique() if text and word in text.casefold()]
            found |= rows[name].isin(texts).to_numpy()
        wanted &= found
    return wanted
