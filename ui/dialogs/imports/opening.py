"""Opens the import dialog, and hands over to the list of files if the planner chooses several."""

from pathlib import Path

from ...document.open_document import OpenDocument
from .importing import ImportDialog
from .importing_files import ImportFilesDialog


def open_import(document: OpenDocument, source: Path | None = None) -> None:
    dialog = ImportDialog(document, source)
    dialog.several_chosen.connect(lambda paths: ImportFilesDialog(document, paths).open())
    dialog.open()
