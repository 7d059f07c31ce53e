"""The state behind the window: the open file, its jobs, and the signals that screens follow."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtWidgets import QWidget

from promotool.domain.errors import FileError, PromotoolError
from promotool.domain.progress import Progress
from promotool.domain.units import Conversion, Unit
from promotool.workspace import Workspace
from promotool.workspace.file_status import Sight
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import overview, review

from ..jobs.job_bar import JobBar
from ..jobs.runner import Job, Jobs
from ..jobs.worker_process import MOST_SERIES_ON_A_THREAD, in_worker_process
from .file_watch import FileWatch
from .navigation import OVERVIEW, Place
from .waiting import Waiting

Work = Callable[[Workspace, Progress], Any]

_SECONDS_TO_WAIT_FOR_LOCK = 2.0
"""The window freezes while it waits for a lock, so it gives up after this many seconds."""
_READ_AHEAD_EVERY_MS = 100
"""Retailers are read ahead this many milliseconds apart, so that clicks get in between."""
_PAUSE_MS = 250
"""A planner who has done nothing for this many milliseconds is taken to be reading."""


class OpenDocument(QObject):
    file_changed = Signal()
    """Another file is open."""
    changed = Signal()
    """Something in the file changed, here or elsewhere."""
    reach_changed = Signal()
    """The file's drive has gone, or is back."""
    wanted = Signal(Place)
    announced = Signal(str, str, str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window
        self.jobs = Jobs(self)
        self.job_bar = JobBar(window)
        self.waiting = Waiting(self)
        self.visit = 0
        """The planner had seen the actions up to this one when the file was opened."""
        self.queue: list[str] = []
        """These promotions wait for review, in the overview's order."""
        self.last_list = OVERVIEW
        """The place from which the review began, and at which it ends."""
        self.is_lost = False
        """The file's drive has gone. The window keeps what it shows, and what is being typed."""
        remembered = QSettings().value("unit")
        self.unit = next((unit for unit in Unit if unit == remembered), Unit.AS_IMPORTED)
        self._workspace: Workspace | None = None
        self._may_refresh = True
        """The file has changed since the stored totals were last looked at."""
        self._refresh: Job | None = None
        self._watch = FileWatch(self)
        self._watch.looked.connect(self._take_in)
        self._reading_ahead = QTimer(self, interval=_READ_AHEAD_EVERY_MS)
        self._reading_ahead.timeout.connect(self._read_ahead)
        self._expected = ""
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._use_pause)
        self.changed.connect(self._pause.start)

    @property
    def has_file(self) -> bool:
        return self._workspace is not None

    @property
    def workspace(self) -> Workspace:
        if self._workspace is None:
            raise FileError("Open a promo file first.")
        return self._workspace

    @property
    def is_reviewing(self) -> bool:
        """Say whether the figures on show are computed live, so that stored totals can wait."""
        return self._workspace is not None and self._workspace.forecaster.totals_can_wait

    @is_reviewing.setter
    def is_reviewing(self, is_reviewing: bool) -> None:
        if self._workspace:
            self._workspace.forecaster.totals_can_wait = is_reviewing

    @property
    def conversion(self) -> Conversion:
        """Return the conversion to the unit in which every screen and report counts."""
        return self.workspace.units.conversion(self.unit)

    @property
    def addable_conversion(self) -> Conversion:
        """Return that conversion for sums over retailers, which never adds cases to units."""
        return self.workspace.units.addable(self.unit)

    def count_in(self, unit: Unit) -> None:
        self.unit = unit
        QSettings().setValue("unit", unit.value)
        self.changed.emit()

    @property
    def is_refreshing(self) -> bool:
        return self._refresh in self.jobs.children()

    def open(self, path: Path, *, create: bool = False) -> None:
        opened = Workspace.open(path, create=create, patience=_SECONDS_TO_WAIT_FOR_LOCK)
        self.close()
        self._workspace, self.visit, self.queue = opened, overview.last_visit(opened), []
        self._may_refresh = True
        self.waiting.note_promotions(0)
        self.waiting.note_check(None)
        self._watch.start(path)
        self.file_changed.emit()
        self._refresh_totals()

    def close(self) -> None:
        self._watch.stop()
        self.job_bar.abandon()
        self.jobs.stop()
        if self._workspace:
            if not self.is_lost:
                self.store_totals()
                overview.note_visit(self._workspace)
            self._workspace.close()
        self._workspace, self.is_lost = None, False

    def is_reachable(self) -> bool:
        if self._workspace and not self.is_lost and not self._workspace.is_reachable():
            self._lose()
        return not self.is_lost

    def _lose(self) -> None:
        if not self.is_lost:
            self.is_lost = True
            self.reach_changed.emit()

    def _take_in(self, sight: Sight) -> None:
        """Act on what the watch has seen. While nothing changes, this does not touch the file."""
        if sight is Sight.AWAY:
            self._lose()
        elif self.is_lost:
            self._reconnect()
        elif sight is Sight.SAME:
            self._refresh_totals()
        elif sight is Sight.CHANGED or self.is_reachable():
            self._may_refresh = True
            self._reading_ahead.start()
            self._show_changes()

    def _reconnect(self) -> None:
        if self.workspace.is_reachable():
            self.is_lost, self._may_refresh = False, True
            self.reach_changed.emit()
            self.changed.emit()

    def go(self, place: Place) -> None:
        self.wanted.emit(place)

    def expect(self, promo_id: str) -> None:
        """Forecast this promotion, if any, at the planner's next pause, as it may be opened."""
        self._expected = promo_id
        self._pause.start()

    def store_totals(self) -> bool:
        """Store the totals of the latest edits, and say whether any were waiting."""
        with self.workspace.store.if_possible():
            return totals.store_waiting(self.workspace.forecaster)
        return False

    def _use_pause(self) -> None:
        expected, self._expected = self._expected, ""
        if self._workspace and not self.is_lost:
            if self.store_totals() and not self.is_reviewing:
                self.changed.emit()
            with suppress(PromotoolError):  # Opening it will say why.
                review.forecast_ahead(self._workspace, expected)

    def tell(self, text: str, tone: str = "info", details: str = "") -> None:
        self.announced.emit(text, tone, details)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Make a quick change, say why if it cannot be made, and show the file as it now is."""
        self.is_reachable()  # Replaces a connection that has died since the last look.
        made = self.quietly(action)
        self.changed.emit()
        return made

    def quietly(self, action: Callable[[], object]) -> bool:
        """Do as `attempt` does, but without refreshing the screen."""
        self.tell("")
        try:
            action()
        except PromotoolError as error:
            self.tell(str(error), "error")
            return False
        return True

    def start(self, work: Work) -> Job:
        """Run long work on the open file, with a connection of its own."""
        path = self.workspace.path

        def with_own_workspace(progress: Progress) -> Any:
            with Workspace(path) as workspace:
                return work(workspace, progress)

        job = self.jobs.start(with_own_workspace)
        job.ended.connect(self._look_for_changes)
        return job

    def run(self, title: str, work: Work, then: Callable[[Any], object]) -> None:
        """Start long work with its progress in the status bar, and pass its result on."""
        if self.is_free():
            self.follow(title, self.start(work), then)

    def is_free(self) -> bool:
        if self.job_bar.is_busy:
            self.tell("Wait for the work in the status bar to finish, or cancel it.", "warning")
        return not self.job_bar.is_busy

    def follow(self, title: str, job: Job, then: Callable[[Any], object]) -> None:
        self.job_bar.follow(job, title)
        job.succeeded.connect(then)
        job.failed.connect(self._tell_failure)

    def _tell_failure(self, text: str) -> None:
        self.tell(text, "error")

    def _look_for_changes(self) -> None:
        if self.is_reachable():
            self._show_changes()

    def _show_changes(self) -> None:
        # The totals arrive retailer by retailer, and a long list is slow to read again each time.
        if self._workspace and self._workspace.changed_elsewhere(actions_only=self.is_refreshing):
            self._may_refresh = True
            self.changed.emit()
        self._refresh_totals()

    def _refresh_totals(self) -> None:
        idle = self._workspace and self._may_refresh and not self.jobs.are_running
        if not idle or self.is_reviewing:
            return
        self._may_refresh = False  # Also after a failure, as on a read-only file.
        if (series := totals.backlog(self.workspace.forecaster)) is not None:
            work = (
                in_worker_process(overview.refresh)
                if series > MOST_SERIES_ON_A_THREAD
                else overview.refresh
            )
            self._refresh = self.start(work)

    def _read_ahead(self) -> None:
        workspace = None if self.is_lost else self._workspace
        if not workspace or not (workspace.forecaster.plans.read_ahead()):
            self._reading_ahead.stop()
