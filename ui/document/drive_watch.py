"""Waits for a promo file whose drive has gone."""

from pathlib import Path
from threading import Event, Thread

from PySide6.QtCore import QObject, QTimer, Signal

from promotool.workspace import file_status

_LOOK_EVERY_MS = 500
"""How often to look for the file: soon enough that the planner hardly waits."""


class DriveWatch(QObject):
    """Looks for the file on a thread, since a silent server holds up each look for seconds."""

    found = Signal(Path)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self._seen = Event()
        self._look = Thread()
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look_again)

    def wait_for(self, path: Path) -> None:
        self.path, self._seen, self._look = path, Event(), Thread()
        self._timer.start()

    def stop(self) -> None:
        self.path = None
        self._timer.stop()

    def _look_again(self) -> None:
        if self._seen.is_set():
            path = self.path
            self.stop()
            self.found.emit(path)
        elif not self._look.is_alive():
            self._look = Thread(target=_look, args=(self.path, self._seen), daemon=True)
            self._look.start()


def _look(path: Path, seen: Event) -> None:
    if file_status.is_there(path):
        seen.set()
