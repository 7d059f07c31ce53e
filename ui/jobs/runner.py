"""Runs long work off the window's thread."""

from collections.abc import Callable
from threading import Thread
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from promotool.domain.errors import CancelledError, PromotoolError, in_plain_words
from promotool.domain.progress import Progress

_SECONDS_BETWEEN_REPORTS = 0.05
"""Progress is reported this many seconds apart at least, so as not to flood the window."""


class Job(QObject):
    """A plain function of a progress handle. Its signals arrive on the window's thread.

    `ended` always comes, and then one of `succeeded` and `failed`, unless it was cancelled in
    time. An error that is not the planner's goes to the application's exception hook.
    """

    progressed = Signal(float, str)
    ended = Signal()
    succeeded = Signal(object)
    failed = Signal(str)
    _returned = Signal()

    def __init__(self, work: Callable[[Progress], Any], parent: QObject) -> None:
        super().__init__(parent)
        self._work = work
        self._thread = Thread(target=self._run)
        self._cancelled = self._abandoned = False
        self._reported = 0.0
        self._result: Any = None
        self._error: BaseException | None = None
        self._returned.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self) -> None:
        self._thread.start()

    def cancel(self) -> None:
        self._cancelled = True

    def abandon(self) -> None:
        """Cancel it, and hear no more of it."""
        self._cancelled = self._abandoned = True

    def wait(self) -> None:
        self._thread.join()

    def _run(self) -> None:
        try:
            self._result = self._work(Progress(self._report))
        except PromotoolError as error:
            self._error = error.with_traceback(None)  # Its frames would keep the job's data alive.
        except Exception as error:
            self._error = in_plain_words(error)
        self._returned.emit()

    def _report(self, fraction: float, step: str) -> None:
        if self._cancelled:
            raise CancelledError
        if monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = monotonic()
            self.progressed.emit(fraction, step)

    def _deliver(self) -> None:
        self.wait()
        self.setParent(None)
        if self._abandoned:
            return
        self.ended.emit()
        if self._error is None:
            self.succeeded.emit(self._result)
        elif not isinstance(self._error, PromotoolError):
            raise self._error
        elif not isinstance(self._error, CancelledError):
            self.failed.emit(str(self._error))


class Jobs(QObject):
    """Owns the running jobs, so that none outlives the window."""

    def start(self, work: Callable[[Progress], Any]) -> Job:
        job = Job(work, self)
        job.start()
        return job

    @property
    def are_running(self) -> bool:
        return bool(self.findChildren(Job))

    def stop(self) -> None:
        for job in self.findChildren(Job):
            job.abandon()
        for job in self.findChildren(Job):
            job.wait()


class LatestJob:
    """Runs one job at a time, so that only the answer to the latest question arrives."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._job: Job | None = None

    def start(self, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """Start work that needs no file, in place of any earlier, and pass its result on."""
        self.abandon()
        self._job = self._jobs.start(lambda _: work())
        self._job.succeeded.connect(then)

    def abandon(self) -> None:
        if self._job:
            self._job.abandon()
