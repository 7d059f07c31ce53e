"""The export dialog's list of changes that are not sent, where frozen ones can be released."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from promotool.domain.weeks import date_of, week_label, week_of
from promotool.domain.wording import counted, first_few
from promotool.files.erp import ExportProfile
from promotool.files.erp.periods import Bucket
from promotool.workspace.exports.exporting import Export

from ... import formats, forms
from ...tables.columns import TableColumn, figures


class HeldBackTab:
    def __init__(self, ui: "forms.parts.ExportingForm", renew: Callable[[], None]) -> None:
        """`renew` works the preview out again, after the planner has released something."""
        self._ui, self._renew = ui, renew
        self._place = ui.tabs.indexOf(ui.held_back_tab)
        self._rows: pd.DataFrame | None = None
        self.released_skus: frozenset[str] = frozenset()
        ui.release.clicked.connect(renew)
        ui.release_skus.clicked.connect(lambda: self._release(self.released_skus | self._chosen()))
        ui.freeze_again.clicked.connect(lambda: self._release(frozenset()))
        ui.held_back.selectionModel().selectionChanged.connect(self._update_buttons)

    def start_from(self, profile: ExportProfile) -> None:
        """Show the tab if the profile holds anything back, with nothing released."""
        ui, self.released_skus = self._ui, frozenset()
        ui.tabs.setTabVisible(self._place, profile.holds_back)
        ui.release.setChecked(False)
        for control in (ui.release, ui.release_skus):
            control.setVisible(bool(profile.frozen_weeks))

    def present(self, export: Export | None) -> None:
        ui, self._rows = self._ui, export and export.held_back
        if export:
            ui.held_back.fill(_columns(export), empty="Every change is sent.")
            ui.calm.setText(_rules(export.request.profile, self.released_skus))
            ui.tabs.setTabText(self._place, f"Held back ({len(export.held_back):,})")
        else:
            ui.held_back.fill([TableColumn("", [])])
        self._update_buttons()

    def _chosen(self) -> frozenset[str]:
        """Return the SKUs of the selected rows that are frozen."""
        if self._rows is None:
            return frozenset()
        rows = self._rows.iloc[self._ui.held_back.selected_rows()]
        return frozenset(rows.loc[rows["frozen"], "article"])

    def _release(self, skus: frozenset[str]) -> None:
        self.released_skus = skus
        self._renew()

    def _update_buttons(self) -> None:
        self._ui.release_skus.setEnabled(bool(self._chosen()))
        self._ui.freeze_again.setVisible(bool(self.released_skus))


def _rules(profile: ExportProfile, released: frozenset[str]) -> str:
    said, limits = [], []
    if profile.frozen_weeks:
        said.append(f"Frozen: {counted(profile.frozen_weeks, 'week')}.")
    if profile.threshold_percent:
        limits.append(f"{profile.threshold_percent:g}%")
    if profile.threshold_quantity:
        limits.append(formats.number(profile.threshold_quantity))
    if limits:
        said.append(f"Changes under {' or '.join(limits)} are not sent.")
    if released:
        said.append(f"Released: {first_few(sorted(released))}.")
    return " ".join(said)


def _columns(export: Export) -> list[TableColumn]:
    rows, profile = export.held_back, export.request.profile

    def period(day: int) -> str:
        if profile.bucket is Bucket.WEEKS:
            return week_label(week_of(date_of(day)))
        return formats.day(date_of(day), "MMM yyyy" if profile.is_monthly else "d MMM yyyy")

    keys = {"Retailer": rows["customer"], "Location": rows["location"]}
    reason = np.where(rows["frozen"], "Frozen", "Under the threshold")
    return [
        *(TableColumn(title, codes, width=110) for title, codes in keys.items() if any(codes)),
        TableColumn("SKU", rows["article"], width=100),
        TableColumn("Description", rows["description"]),
        TableColumn("Month" if profile.is_monthly else "Week", rows["day"], period, 95),
        figures("In the ERP", rows["held"], width=85),
        figures("Plan", rows["planned"], width=80),
        figures("Difference", rows["planned"] - rows["held"], formats.signed, 80),
        TableColumn("Why", np.where(rows["held"].isna(), "Frozen, never sent", reason), width=150),
    ]
