"""The system's Open and Save dialogs, starting where the user last was."""

from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QFileDialog, QWidget


def last_folder() -> Path:
    """Return the folder of the last file that was chosen, and at first Documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(str(QSettings().value("folder", documents)))


def _remembered(name: str) -> Path | None:
    if name:
        QSettings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(last_folder()), kinds)[0])


def folder_to_open(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(last_folder())))


def to_save(
    parent: QWidget, title: str, suggestion: str, kinds: str, folder: Path | None = None
) -> Path | None:
    """Ask where to save. A name that is typed without a suffix gets the suggestion's suffix."""
    safe = "".join("_" if letter in '\\/:*?"<>|' else letter for letter in suggestion)
    path = _remembered(
        QFileDialog.getSaveFileName(parent, title, str((folder or last_folder()) / safe), kinds)[0]
    )
    return path.with_suffix(Path(safe).suffix) if path and not path.suffix else path
