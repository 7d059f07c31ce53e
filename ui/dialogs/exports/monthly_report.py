"""Saves the report for the monthly meeting, as a PDF or a workbook."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialogButtonBox

from promotool.domain.progress import Progress
from promotool.domain.units import Unit
from promotool.files import saving
from promotool.files.report import workbook
from promotool.files.report.contents import Report
from promotool.workspace import Workspace
from promotool.workspace.monthly_report import gathering
from promotool.workspace.monthly_report.months import Month

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process_if_large
from ...prompts import choosers
from ...report.pages import as_pdf
from ..dialog import Dialog

# In the order of the form's list.
_KINDS = ((".pdf", "PDF (*.pdf)"), (".xlsx", "Excel workbook (*.xlsx)"))


class ReportDialog(Dialog):
    ui: "forms.parts.ReportForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document, "report")
        ui, self._months = self.ui, gathering.months(document.workspace)
        ui.month.addItems([formats.day(month.first, "MMMM yyyy") for month in self._months])
        ui.month.setCurrentIndex(self._months.index(gathering.usual_month(document.workspace)))
        ui.buttons.button(QDialogButtonBox.StandardButton.Save).setText("Save…")
        ui.buttons.accepted.connect(self._save)
        ui.buttons.rejected.connect(self.reject)

    def _save(self) -> None:
        month, (suffix, kind) = (
            self._months[self.ui.month.currentIndex()],
            _KINDS[self.ui.kind.currentIndex()],
        )
        name = f"Demand review {month.first:%Y-%m}{suffix}"
        if path := choosers.to_save(self, "Save the report", name, kind):
            work = in_worker_process_if_large(partial(_gather, month, self.document.unit, path))
            self.run("Making the report", work, partial(self._finish, path))

    def _finish(self, path: Path, report: Report) -> None:
        is_workbook, document = saving.is_workbook_name(path), self.document
        if is_workbook or self.attempt(lambda: saving.write_bytes(as_pdf(report), path)):
            advice = "" if report.company else " To name your company on it, see Data › Settings."
            self.accept()
            document.tell(f"Saved the report as {path}.{advice}")


def _gather(
    month: Month, unit: Unit, path: Path, workspace: Workspace, progress: Progress
) -> Report:
    """Return the report, and save it if it is a workbook. Drawing is for the window's thread."""
    gathering.refuse_as_target(workspace, path)
    report = gathering.gather(workspace, month, unit, progress)
    if saving.is_workbook_name(path):
        workbook.write(report, path)
    return report
