"""Reads the parts of the week in the background, one after another, and keeps them fresh."""

from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from promotool.workspace.this_week import parts
from promotool.workspace.this_week.parts import Part, Stamp
from promotool.workspace.this_week.routine import Facts

from ...document.open_document import OpenDocument
from ...jobs.job_bar import TRAINING
from ...jobs.runner import Job
from ...jobs.worker_process import in_worker_process, is_large

_MS_BEFORE_RESUMING = 50
"""A screen that has just appeared gets this many milliseconds to be painted undisturbed."""


class _Read(NamedTuple):
    stamp: Stamp
    value: Any


class _Reading(NamedTuple):
    stamp: Stamp
    job: Job


class WeekReader(QObject):
    """It starts no job while its screen is hidden, and touches the file only in `renew`."""

    progressed = Signal()

    def __init__(self, document: OpenDocument, screen: QWidget) -> None:
        super().__init__(screen)
        self._document, self._screen = document, screen
        self._read: dict[Part, _Read] = {}
        self._reading: dict[Part, _Reading] = {}
        self._fresh: set[Part] = set()
        self._due: list[Part] = []
        self._now = parts.NEVER
        self.is_large = False
        self._resuming = QTimer(self, singleShot=True, interval=_MS_BEFORE_RESUMING)
        self._resuming.timeout.connect(self._advance)

    @property
    def is_through(self) -> bool:
        return not self._due

    def has(self, part: Part) -> bool:
        return part in self._read

    def is_fresh(self, part: Part) -> bool:
        return part in self._fresh

    def latest(self, part: Part) -> Any:
        """Return a part as it was last read, which may be stale, or None before that."""
        return self._read[part].value if self.has(part) else None

    def facts(self) -> Facts:
        fresh = {part.name: self.latest(part) for part in self._fresh - {parts.ACCURACY}}
        is_training = self._document.job_bar.title == TRAINING
        return Facts(self._now.today, self._now.planning_week, is_training, **fresh)

    def renew(self) -> None:
        """Find out which parts the file has outdated, and begin to read those again."""
        workspace = self._document.workspace
        self._now = now = parts.stamp(workspace, self._document.unit)
        self.is_large = is_large(workspace)
        self._fresh = {
            part
            for part, read in self._read.items()
            if parts.is_fresh(workspace, part, read.stamp, now)
        }
        self._due = [p for p in parts.PARTS if p not in self._fresh or p.changes_unlogged]
        for part, reading in list(self._reading.items()):
            if part.changes_unlogged or not parts.is_fresh(workspace, part, reading.stamp, now):
                self._reading.pop(part).job.abandon()
        self._advance()

    def resume(self) -> None:
        if self._due and not self._resuming.isActive():
            self._resuming.start()

    def _advance(self) -> None:
        document = self._document
        is_wanted = self._due and self._screen.isVisible() and document.has_file
        if not is_wanted or document.is_lost or (part := self._due[0]) in self._reading:
            return
        if part.needs_totals and document.is_refreshing:
            self.resume()  # The running job is making the figures that are needed.
            return
        arguments = part, self._now.unit, document.waiting.check if part is parts.CHECKED else None
        if part.is_heavy and self.is_large:
            job = document.start(in_worker_process(parts.read, *arguments))
        else:
            job = document.start(lambda own, progress: parts.read(own, *arguments, progress))
        reading = self._reading[part] = _Reading(self._now, job)
        job.succeeded.connect(partial(self._keep, part, reading))
        job.failed.connect(partial(self._give_up, part, reading))

    def _keep(self, part: Part, reading: _Reading, value: Any) -> None:
        # The end of a job makes the window look at the file, which may have outdated this one.
        if self._reading.get(part) is reading:
            self._read[part] = _Read(reading.stamp, value)
            self._fresh.add(part)
            if part is parts.CHECKED:
                self._document.waiting.note_check(value.report)
            elif part is parts.PLANNED:
                self._document.waiting.note_promotions(len(value.flagged))
            self._go_past(part)

    def _give_up(self, part: Part, reading: _Reading, why: str) -> None:
        """Say why a part cannot be read. The next change to the file has it tried again."""
        if self._reading.get(part) is reading:
            if not self._document.is_lost:  # The window says that already.
                self._document.tell(why, "error")
            self._go_past(part)

    def _go_past(self, part: Part) -> None:
        del self._reading[part]
        self._due = [other for other in self._due if other is not part]
        self._advance()
        self.progressed.emit()
