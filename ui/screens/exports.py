"""What went to the ERP and when, with the figures of each export as they stood."""

import numpy as np
import pandas as pd

from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace.exports import export_profiles, exporting

from .. import formats, forms
from ..dialogs.export_views import key_columns
from ..dialogs.exporting import ExportDialog
from ..dialogs.profiles import ProfilesDialog
from ..navigation import Place
from ..open_document import OpenDocument
from ..tables.columns import Column, figures, moments
from .screen import Screen

_NONE_YET = "Nothing has been exported yet.\n\nExport (Ctrl+E) sends the forecast to the ERP."
_FIGURES = {"baseline": "Baseline", "model": "Model", "dp": "DP forecast", "quantity": "Exported"}


class ExportsScreen(Screen):
    ui: "forms.parts.ExportsForm"
    hint = "Select an export to see its figures · Ctrl+F searches them · Ctrl+E exports"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._exports = pd.DataFrame()
        self._shown_id: int | None = None
        self._snapshot = pd.DataFrame()
        ui.export.clicked.connect(lambda: ExportDialog(document).open())
        ui.profiles.clicked.connect(self._edit_profiles)
        ui.table.chosen.connect(self._load_snapshot)
        ui.search.textChanged.connect(self._show_snapshot)
        self.on_key("Ctrl+F", ui.search.setFocus)

    def present(self, place: Place) -> None:
        ui, known = self.ui, len(self._exports)
        self._exports = exports = exporting.history(self.document.workspace)
        columns = [
            moments("When", exports["at"]),
            Column("Who", exports["person"], width=130),
            Column("Profile", exports["profile"], width=170),
            Column("Holds", np.where(exports["uplift"], "Uplift", "Totals"), width=64),
            Column("To", exports["target"]),
            Column("From week", exports["first_week"], week_label, 84),
            figures("Weeks", exports["weeks"], width=60),
            figures("Rows", exports["row_count"], width=80),
            figures("Units", exports["quantity"], width=100),
        ]
        ui.table.fill(columns, keys=exports["id"], empty=_NONE_YET)
        ui.summary.setText(counted(len(exports), "export") if len(exports) else "")
        for part in (ui.heading, ui.search, ui.snapshot):
            part.setVisible(bool(len(exports)))
        if len(exports) > known:
            ui.table.select(0)

    def arrive(self) -> None:
        self.ui.table.setFocus()

    def _edit_profiles(self) -> None:
        ProfilesDialog(self.document, export_profiles.last_used(self.document.workspace)).open()

    def _load_snapshot(self) -> None:
        ui = self.ui
        chosen = self._exports.iloc[ui.table.selected_rows()].to_dict("records")
        if not chosen or chosen[0]["id"] == self._shown_id:
            return
        self._shown_id = export_id = chosen[0]["id"]
        ui.heading.setText(f"The figures as they stood on {formats.moment(chosen[0]['at'])}")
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
            self.ui.snapshot.fill([Column("", [])])
            return
        amounts = [figures(title, rows[name]) for name, title in _FIGURES.items()]
        wanted = _matching(rows, self.ui.search.text())
        self.ui.snapshot.fill(key_columns(rows) + amounts, wanted=wanted, empty="No row matches.")


def _matching(rows: pd.DataFrame, search: str) -> np.ndarray:
    wanted = np.full(len(rows), True)
    for word in search.casefold().split():
        found = np.full(len(rows), False)
        for name in ("retailer", "sku", "description"):
            texts = [text for text in rows[name].unique() if text and word in text.casefold()]
            found |= rows[name].isin(texts).to_numpy()
        wanted &= found
    return wanted
