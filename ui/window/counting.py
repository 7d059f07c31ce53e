"""Keeps the count of the promotions that wait for the planner up to date."""

from contextlib import suppress

from PySide6.QtCore import QObject, QTimer

from promotool.domain.errors import PromotoolError
from promotool.workspace import Workspace
from promotool.workspace.promotions import list_cache, overview

from ..document.open_document import OpenDocument

_PAUSE_MS = 600
"""The count waits for a pause of this many milliseconds, so that it delays no click."""


class Counting(QObject):
    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._document = document
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._count)
        document.file_changed.connect(self._pause.start)
        document.changed.connect(self._pause.start)

    def _count(self) -> None:
        document = self._document
        if not document.has_file or document.is_lost:
            return
        with suppress(PromotoolError):  # The screen on show says what is wrong with the file.
            if not list_cache.is_worth_it(document.workspace):
                document.waiting.note_promotions(_pressing(document.workspace))
            elif document.jobs.are_running or document.is_reviewing:  # It would slow their clicks.
                self._pause.start()
            else:
                job = document.start(lambda workspace, _: _pressing(workspace))
                job.succeeded.connect(document.waiting.note_promotions)


def _pressing(workspace: Workspace) -> int:
    return int(overview.promotions(workspace, visit=0)["needs_you"].sum())
