"""Watches a promo file from a thread, since a slow server holds up each look for seconds."""

from contextlib import closing
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread
from time import monotonic

from PySide6.QtCore import QObject, QTimer, Signal

from promotool.workspace.file_status import Lookout, Sight, is_there

_SECONDS_BETWEEN_LOOKS = 0.75
"""With the next constant, this lets a colleague's change show within a second."""
_COLLECT_EVERY_MS = 250
"""The window collects what the thread has seen this often."""
_SECONDS_TO_ANSWER = 3.0
"""A drive that takes longer over one look counts as away, so that no click waits for it."""
_SECONDS_TO_LET_GO = 0.2
"""Stopping waits this long for the thread to close the file, which Windows must see to move it."""


def is_there_soon(path: Path) -> bool:
    """Say whether the file is there, on a drive that answers in time."""
    answers: list[bool] = []
    look = Thread(target=lambda: answers.append(is_there(path)), daemon=True)
    look.start()
    look.join(_SECONDS_TO_ANSWER)
    return any(answers)


class _Looking(Thread):
    """Looks at the file until it is stopped. It holds nothing of Qt, so it may outlive a window."""

    def __init__(self, path: Path) -> None:
        super().__init__(daemon=True)
        self._path = path
        self._look_began: float | None = None
        self.sights: SimpleQueue[Sight] = SimpleQueue()
        self.stopped = Event()

    @property
    def is_overdue(self) -> bool:
        began = self._look_began
        return began is not None and monotonic() - began > _SECONDS_TO_ANSWER

    def run(self) -> None:
        with closing(Lookout(self._path)) as lookout:
            while not self.stopped.is_set():
                self._look_began = monotonic()
                sight = lookout.look()
                self.sights.put(Sight.AWAY if self.is_overdue else sight)
                self._look_began = None
                self.stopped.wait(_SECONDS_BETWEEN_LOOKS)


class FileWatch(QObject):
    looked = Signal(Sight)
    """This arrives on the window's thread."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._looking: _Looking | None = None
        self._timer = QTimer(self, interval=_COLLECT_EVERY_MS)
        self._timer.timeout.connect(self._collect)

    def start(self, path: Path) -> None:
        self._looking = looking = _Looking(path)
        stopped = looking.stopped
        self.destroyed.connect(lambda: stopped.set())
        looking.start()
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        if looking := self._looking:
            self._looking = None
            looking.stopped.set()
            looking.join(_SECONDS_TO_LET_GO)

    def _collect(self) -> None:
        # Whoever hears of a sight may stop the watch.
        while self._looking and not self._looking.sights.empty():
            self.looked.emit(self._looking.sights.get())
        if self._looking and self._looking.is_overdue:
            self.looked.emit(Sight.AWAY)
