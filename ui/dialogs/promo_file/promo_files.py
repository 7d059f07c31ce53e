"""New, Open, the recent files and the sample company."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

from promotool.files import synced_folders
from promotool.workspace import file_status

from ...document.file_watch import FileWatch, is_there_soon
from ...document.open_document import OpenDocument
from ...prompts import choosers

_KINDS = "Promo files (*.promo)"
_RECENT_KEPT = 8
"""The number of files in the list of recent ones: as many as are read at a glance."""


def recent() -> list[Path]:
    return _remembered("recent")


def _remembered(setting: str) -> list[Path]:
    names = QSettings().value(setting, [], list)
    return [Path(name) for name in names] if isinstance(names, list) else []


def _remember(setting: str, path: Path) -> None:
    paths = dict.fromkeys([path, *_remembered(setting)])
    QSettings().setValue(setting, [str(known) for known in paths][:_RECENT_KEPT])


class PromoFiles:
    def __init__(self, document: OpenDocument) -> None:
        self._document = document

    def open(self, path: Path, *, create: bool = False) -> None:
        def open_and_remember() -> None:
            self._document.open(path.absolute(), create=create)
            _remember("recent", path.absolute())
            self._warn_once_if_synced(path.absolute())

        if self._document.is_free():
            self._document.quietly(open_and_remember)

    def _warn_once_if_synced(self, path: Path) -> None:
        warned = _remembered("warned of syncing")
        if path not in warned and (warning := synced_folders.warning(path)):
            self._document.tell(warning, "warning")
            _remember("warned of syncing", path)

    def open_at_start(self, file: Path | None) -> None:
        document, path = self._document, file or next(iter(recent()), None)
        if path is None:
            return
        if is_there_soon(path):
            self.open(path)
            return
        watch = FileWatch(document)

        def open_when_back(sight: file_status.Sight) -> None:
            if sight is not file_status.Sight.AWAY:
                watch.stop()
                self.open(path)

        watch.looked.connect(open_when_back)
        document.file_changed.connect(watch.stop)
        watch.start(path)
        document.tell(
            f"{path} is not there, or cannot be reached. It opens when its drive is back; "
            "or choose another file.",
            "warning",
        )

    def choose(self) -> None:
        if path := choosers.to_open(self._document.window, "Open a promo file", _KINDS):
            self.open(path)

    def create(self, folder: Path | None = None) -> None:
        """Ask for a new file's name. A folder that is synced is never proposed."""
        window, folder = self._document.window, folder or choosers.last_folder()
        if synced_folders.service(folder):
            folder = Path.home()
        path = choosers.to_save(window, "New promo file", "Promotions.promo", _KINDS, folder)
        if path and file_status.is_there(path):
            said = f"{path.name} already exists and was left as it is. Choose another name."
            self._document.tell(said, "error")
        elif path:
            self.open(path, create=True)

    def create_for(self, paths: Sequence[Path]) -> None:
        """Create a promo file, by default beside these files, and then import them."""
        self.create(paths[0] if paths[0].is_dir() else paths[0].parent)
        if self._document.has_file:
            self.import_all(paths)

    def import_all(self, paths: Sequence[Path]) -> None:
        from ..imports.importing_files import ImportFilesDialog

        ImportFilesDialog(self._document, paths).open()

    def open_sample(self) -> None:
        """Open the sample company. It is written only once, so the user's changes to it stay."""
        from promotool.workspace import demo

        path = platformdirs.user_data_path("promotool", False) / "Sample company (simulated).promo"
        if path.exists():
            self.open(path)
        elif self._document.is_free():
            path.parent.mkdir(parents=True, exist_ok=True)
            job = self._document.jobs.start(
                lambda progress: demo.write(path, date.today(), progress)
            )
            self._document.follow("Making the sample company", job, lambda _: self.open(path))
