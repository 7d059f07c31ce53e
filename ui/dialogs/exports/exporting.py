"""Previews the forecast as the ERP will get it, and saves or copies it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QGuiApplication

from promotool.domain.errors import FileError, PromotoolError
from promotool.domain.progress import Progress
from promotool.domain.weeks import YEAR, monday, week_label
from promotool.files import erp
from promotool.files.erp.profiles import ADDS
from promotool.workspace import Workspace, file_status
from promotool.workspace.exports import export_profiles, exporting
from promotool.workspace.exports.exporting import Export, Request
from promotool.workspace.forecasts import forecasting

from ... import formats, forms
from ...document.open_document import OpenDocument, Work
from ...jobs.worker_process import in_worker_process_if_large
from ...tables.columns import TableColumn, figures
from ...wording import export_text
from ..writing import WritingDialog
from .export_views import choose_target, file_columns, key_columns
from .held_back import HeldBackTab
from .profiles import ProfilesDialog

_WEEKS_EITHER_WAY = 3 * YEAR
"""The list of first weeks reaches this far before and after the default."""
_NO_CHANGES = "The ERP already has these figures, so there is nothing to upload."
_ALL_HELD_BACK = "Every change is held back, so there is nothing to upload."
_COPIED = (
    "Copied, but not recorded as an export. If you paste these figures into the ERP, press "
    "Record as exported, or later exports will not know that it has them."
)
_NO_ROWS = (
    "No Final promotion touches these weeks.\n\n"
    "Choose other weeks, count the drafts, or tick All weeks and SKUs."
)


class ExportDialog(WritingDialog):
    ui: "forms.parts.ExportingForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document, "exporting")
        ui, weeks = self.ui, exporting.horizon(document.workspace)
        self._export: Export | None = None
        self._copied: Export | None = None
        for week in range(weeks.start - _WEEKS_EITHER_WAY, weeks.start + _WEEKS_EITHER_WAY):
            ui.first_week.addItem(
                f"{week_label(week)}  ({formats.day(monday(week), 'd MMM')})", week
            )
        ui.first_week.setCurrentIndex(_WEEKS_EITHER_WAY)
        ui.weeks.setMaximum(forecasting.MOST_WEEKS)
        ui.weeks.setValue(len(weeks))
        for signal in (
            ui.first_week.currentIndexChanged,
            ui.weeks.valueChanged,
            ui.drafts.toggled,
            ui.all_weeks.toggled,
            ui.start_over.toggled,
            ui.split.clicked,
            ui.components.clicked,
            ui.unplanned.clicked,
            ui.refresh.clicked,
        ):
            signal.connect(self._preview)
        ui.profile.currentIndexChanged.connect(self._take_profile)
        self._held_back = HeldBackTab(ui, self._preview)
        ui.bridge.serve(document)
        ui.edit_profiles.clicked.connect(self._edit_profiles)
        ui.save.clicked.connect(self._save)
        ui.copy.clicked.connect(self._copy)
        ui.mark_sent.clicked.connect(self._mark_sent)
        ui.record.clicked.connect(self._record_pasted)
        document.changed.connect(self._renew_if_outdated)
        self._choose_profile(export_profiles.last_used(document.workspace))

    def _choose_profile(self, name: str) -> None:
        box = self.ui.profile
        with QSignalBlocker(box):
            box.clear()
            self.attempt(
                lambda: box.addItems(list(export_profiles.available(self.document.workspace)))
            )
            box.setCurrentIndex(max(0, box.findText(name)))
        self._take_profile()

    def _take_profile(self) -> None:
        """Tick the options as the chosen profile has them. They can be changed for one export."""
        ui = self.ui
        with suppress(PromotoolError):  # The preview reports it.
            profile = export_profiles.named(self.document.workspace, ui.profile.currentText())
            ui.split.setChecked(profile.is_split)
            ui.components.setChecked(profile.components)
            ui.unplanned.setChecked(profile.unplanned)
            ui.all_weeks.setVisible(not profile.whole_plan)
            self._held_back.start_from(profile)
        self._preview()

    def _edit_profiles(self) -> None:
        editor = ProfilesDialog(self.document, self.ui.profile.currentText(), self)
        editor.finished.connect(lambda: self._choose_profile(editor.name))
        editor.open()

    def _preview(self) -> None:
        ui = self.ui
        self._export = None
        ui.summary.setText("")
        ui.warnings.clear()
        for table in (ui.table, ui.changes):
            table.fill([TableColumn("", [])])
        ui.bridge.present_export(None)
        self._held_back.present(None)
        ui.job_bar.abandon()
        self.attempt(self._start_preview)
        self.update_buttons()

    def _start_preview(self) -> None:
        ui, workspace = self.ui, self.document.workspace
        profile = replace(
            export_profiles.named(workspace, ui.profile.currentText()).split(ui.split.isChecked()),
            components=ui.components.isChecked(),
            unplanned=ui.unplanned.isChecked(),
        )
        ui.holds.setText(export_text.holds(profile))
        ui.start_over.setVisible(profile.upload == ADDS)
        ui.caveats.say("\n".join([profile.caveat, *file_status.caveats(workspace)]).strip(), "info")
        if profile.unfilled:
            ui.table.fill(
                [TableColumn("", [])], empty="Press Edit, above, to complete the profile."
            )
        profile.refuse_unfilled()
        weeks = exporting.horizon(workspace, ui.first_week.currentData(), ui.weeks.value())
        request = Request(
            weeks,
            profile,
            ui.drafts.isChecked(),
            ui.all_weeks.isChecked(),
            ui.start_over.isChecked(),
            ui.release.isChecked(),
            self._held_back.released_skus,
        )
        work = in_worker_process_if_large(partial(_prepare, request))
        job = ui.job_bar.follow(self.document.start(work), "Forecasting")
        job.ended.connect(self.update_buttons)
        job.succeeded.connect(self._show)
        job.failed.connect(ui.notice.say)

    def _show(self, prepared: tuple[Export, pd.DataFrame]) -> None:
        ui, (export, differences) = self.ui, prepared
        self._export = export
        if self._renew_if_outdated():
            return
        empty = _NO_CHANGES if export.upload.follows else _NO_ROWS
        ui.table.fill(
            file_columns(export.table), empty=_ALL_HELD_BACK if len(export.held_back) else empty
        )
        ui.changes.fill(
            _change_columns(differences), empty="Nothing has changed since the last export."
        )
        ui.bridge.present_export(export)
        self._held_back.present(export)
        ui.tabs.setTabText(1, f"Changes since the last export ({len(differences):,})")
        units = (formats.signed if export.upload.follows else formats.number)(export.units)
        total = "" if export.mixes_units else f": {units} {export.conversion.noun}"
        ui.summary.setText(f"{export.summary}{total}. {export_text.held_back(export)}".strip())
        ui.warnings.say("\n".join(export_text.warnings(export)), "warning")
        self.update_buttons()

    def _renew_if_outdated(self) -> bool:
        export = self._export
        if self.is_writing or not export:
            return False
        # A file that cannot be read is being written to, so the preview cannot be trusted.
        with suppress(FileError):
            if not exporting.is_outdated(self.document.workspace, export):
                return False
        self._preview()
        if not self.ui.notice.text:
            self.ui.notice.say("The file has changed, so the preview was worked out again.", "info")
        return True

    def update_buttons(self) -> None:
        super().update_buttons()
        ui, export = self.ui, self._export
        for button in (ui.save, ui.copy):
            button.setEnabled(bool(export and len(export.table)) and not self.is_writing)
        is_empty = bool(export and export.table.empty)
        ui.save.setVisible(not is_empty)
        ui.mark_sent.setVisible(is_empty)
        ui.mark_sent.setEnabled(not self.is_writing)
        ui.record.setVisible(bool(self._copied))
        ui.record.setEnabled(not self.is_writing)
        ui.refresh.setVisible(not export and not ui.job_bar.is_busy)

    def _save(self) -> None:
        if not (export := self._export):
            return
        # Changes must not take the place of earlier ones that still wait to be uploaded.
        name = (
            f"Forecast changes {self.document.workspace.clock():%Y-%m-%d %H.%M.%S}"
            if export.upload.follows
            else f"Forecast {week_label(export.request.weeks.start)}"
        )
        path = choose_target(self, name, workbook=export.request.profile.workbook)
        if path and self._is_as_seen(export):
            self._deliver(
                lambda workspace, progress: exporting.write(workspace, export, path, progress),
                f"Saved {export.summary} to {path}. {export.upload.instruction}".strip(),
            )

    def _copy(self) -> None:
        if (export := self._export) and self._is_as_seen(export):
            QGuiApplication.clipboard().setText(erp.as_clipboard_text(export.table))
            self._copied = export
            self.ui.notice.say(_COPIED, "info")
            self.update_buttons()

    def _record_pasted(self) -> None:
        """Record the export that was copied, even if the preview has changed since."""
        if export := self._copied:
            self._deliver(
                lambda workspace, progress: exporting.record_pasted(workspace, export, progress),
                f"Recorded {export.summary} as exported.",
            )

    def _mark_sent(self) -> None:
        """Record an export that has nothing to upload, which completes the week."""
        if (export := self._export) and self._is_as_seen(export):
            self._deliver(
                lambda workspace, progress: exporting.record_pasted(workspace, export, progress),
                "There was nothing to upload. This week's plan is recorded as exported.",
            )

    def _is_as_seen(self, export: Export) -> bool:
        """Return whether `export` is still the preview on show, and say so if it is not.

        The file may change while the planner chooses where to save, and unseen figures must not be
        sent.
        """
        if export is self._export and not self._renew_if_outdated():
            return True
        stale = "Nothing was exported: the file has just changed. Look over the new preview."
        self.ui.notice.say(stale, "warning")
        return False

    def _deliver(self, work: Work, said: str) -> None:
        self.write("Exporting", work, partial(self._finish, said))

    def _finish(self, said: str, _: None) -> None:
        self._copied = None
        self.accept()
        self.document.tell(said)

    def done(self, result: int) -> None:
        if self._copied:
            self.document.tell("The figures that you copied were not recorded as an export.")
        self._export = None
        self.ui.bridge.present_export(None)
        super().done(result)


def _prepare(
    request: Request, workspace: Workspace, progress: Progress
) -> tuple[Export, pd.DataFrame]:
    export = exporting.prepare(workspace, request, progress)
    return export, export.differences()


def _change_columns(differences: pd.DataFrame) -> list[TableColumn]:
    otherwise = np.where(differences["previous"].isna(), "New: compared with no promotion", "")
    return [
        *key_columns(differences),
        figures("Previous", differences["previous"], width=80),
        figures("Now", differences["quantity"], width=80),
        figures("Difference", differences["difference"], formats.signed, 80),
        TableColumn(
            "Note", np.where(differences["clearing"], differences["cause"], otherwise), width=240
        ),
    ]
