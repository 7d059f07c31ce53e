"""Opens the import dialog, and hands over to another for several files or for a saved plan."""

from pathlib import Path

from promotool.workspace.demand_plan import from_workbook

from ...document.open_document import OpenDocument
from .changed_plan import ChangedPlanDialog
from .importing import ImportDialog
from .importing_files import ImportFilesDialog


def open_import(document: OpenDocument, source: Path | None = None) -> None:
    if source and from_workbook.is_saved_plan(source):
        ChangedPlanDialog(document, source).open()
        return
    dialog = ImportDialog(document, source)
    dialog.plan_chosen.connect(lambda path: ChangedPlanDialog(document, path).open())
    dialog.several_chosen.connect(lambda paths: ImportFilesDialog(document, paths).open())
    dialog.open()
