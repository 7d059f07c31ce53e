"""The part of speed.py that runs inside a real window. Prints its figures as JSON."""

import json
import resource
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from promotool.domain.progress import Progress
from promotool.domain.schema import SALES
from promotool.domain.units import Unit
from promotool.files.erp import presets
from promotool.files.reading import ReadOptions
from promotool.files.reading.steps import FillDown, LeaveOut, Match, MultiplyBy
from promotool.ui.dialogs.imports.importing import ImportDialog
from promotool.ui.document.navigation import OVERVIEW, PLACES, THIS_WEEK, Place
from promotool.ui.document.open_document import Work
from promotool.ui.jobs.worker_process import in_worker_process, in_worker_process_if_large
from promotool.ui.startup.application import open_window
from promotool.ui.window.main_window import Window
from promotool.workspace import Workspace
from promotool.workspace.exports import exporting
from promotool.workspace.imports import importing
from promotool.workspace.models import training
from promotool.workspace.promotions.entry import entering

ROUNDS = 60
PAUSE_MS = 60
READING_MS = 400
PASSES_TO_PAINT = 5
CANCEL_AT = (0.1, 0.35, 0.6)
LEDGER_STEPS = (FillDown("Customer"), LeaveOut(Match("Key", texts=("K9",))), MultiplyBy("Per"))


def idle(milliseconds: int) -> None:
    """Unlike QTest.qWait, an event loop lets jobs have Python's lock."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle(window: Window) -> None:
    """Until the window has had a second with no work in the background."""
    quiet = 0
    while quiet < 10:
        idle(100)
        quiet = 0 if window.document.jobs.are_running else quiet + 1


class Steps:
    """Times each step, from the key to the end of painting."""

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._times, self._clock = defaultdict(list), clock

    @contextmanager
    def timed(self, name: str) -> Iterator[None]:
        idle(PAUSE_MS)
        started = self._clock()
        yield
        for _ in range(PASSES_TO_PAINT):
            QApplication.processEvents()
        self._times[name].append(1000 * (self._clock() - started))

    def percentiles(self) -> dict[str, float]:
        return {f"{name}, p95 ms": float(np.percentile(ms, 95)) for name, ms in self._times.items()}


def clicks(window: Window) -> dict[str, float]:
    steps = Steps()
    timed = steps.timed
    window.go(OVERVIEW)
    settle(window)
    document, overview, random = window.document, window.current.ui, np.random.default_rng(0)
    ids = overview.table.cells.columns[1].values
    with timed("open the first promotion"):
        window.go(Place("promotion", ids[0]))
    for promo_id in random.choice(ids, ROUNDS):
        with timed("open a promotion"):
            window.go(Place("promotion", promo_id))
        seen = window.current.plan.promotion
        lines = tuple(line.with_values(price_off=random.uniform(10, 40)) for line in seen.lines)
        with timed("change a driver"):
            entering.save(document.workspace, replace(seen, lines=lines), seen)
            document.changed.emit()
        with timed("open a SKU"):
            QTest.keyClick(window.current.ui.grid, Qt.Key.Key_Return)
        QTest.keyClicks(window.current.ui.grid, "7")
        with timed("save an edit"):
            QTest.keyClick(window.focusWidget(), Qt.Key.Key_Return)
        if not window.current.sku.edits:
            raise SystemExit("The edit was not saved.")
    window.go(OVERVIEW)
    settle(window)
    QTest.keyClick(overview.table, Qt.Key.Key_Return)
    for _ in range(min(ROUNDS, len(document.queue) - 1)):
        idle(READING_MS)
        with timed("mark done and open the next"):
            window.current.ui.accept.click()
    window.go(OVERVIEW)
    settle(window)
    for _ in range(ROUNDS // 3):
        with timed("go to This week"):
            window.go(THIS_WEEK)
        window.go(OVERVIEW)
    settle(window)
    for number in range(ROUNDS):
        with timed("show the open promotions"):
            overview.view_open.click()
        with timed("show all promotions"):
            overview.view_all.click()
        with timed("sort all promotions"):
            overview.table.sortByColumn(number % 11, Qt.SortOrder(number % 2))
        with timed("filter all promotions"):
            overview.search.setText(("can", "", "1.5 l", "")[number % 4])
    return steps.percentiles()


def plan(window: Window) -> dict[str, float]:
    """Each round opens the way to a SKU, types over its total, and goes on to the next unit."""
    document, steps, random = window.document, Steps(), np.random.default_rng(0)

    def is_shown() -> bool:
        return window.current.ui.save.isEnabled() and not document.jobs.are_running

    def type_more() -> None:
        QTest.keyClicks(grid, "+")
        QTest.keyClicks(window.focusWidget(), "7")

    def enter() -> None:
        QTest.keyClick(window.focusWidget(), Qt.Key.Key_Return)

    document.workspace.undo_steps.clear()
    seconds, stall = until(lambda: window.go(Place("demand_plan")), is_shown)
    figures = {"open the plan, s": seconds, "longest stall in opening the plan, ms": 1000 * stall}
    screen = window.current
    grid, grouping = screen.ui.grid, screen.rows.plan.grouping
    now = grid.currentIndex().column()
    for number in range(ROUNDS):
        path = [()]
        for level in ("category", "brand", "sku"):
            children = grouping.children(path[-1], level)
            path.append(children[random.integers(len(children))])
            grid.go_to(screen.rows.keys.index((path[-1], "latest")), now + number % 8)
            with steps.timed("expand a row of the plan"):
                QTest.keyClick(grid, Qt.Key.Key_Space)
        type_more()
        with steps.timed("save a total of the plan"):
            enter()
        with steps.timed("switch the plan's unit"):
            document.count_in(list(Unit)[(number + 1) % len(Unit)])
        with steps.timed("switch the plan's columns or breakdown"):
            box = screen.ui.view if number % 2 else screen.ui.period
            box.setCurrentIndex(1 + number // 2 % (box.count() - 1))
        box.setCurrentIndex(0)
        for group in path[:0:-1]:
            grid.folded.emit(screen.rows.keys.index((group, "latest")))
    screen.ui.period.setCurrentText("Years")
    for number in range(ROUNDS // 6):
        with steps.timed("select the grand total of a year"):
            grid.go_to(0, number % 2)
    screen.ui.period.setCurrentIndex(0)
    grid.go_to(0, now + 10)
    type_more()
    for name, action in (("save", enter), ("undo", window.ui.undo_action.trigger)):
        seconds, stall = until(action, is_shown)
        figures[f"{name} the grand total of a week, s"] = seconds
        figures[f"longest stall meanwhile ({name}), ms"] = 1000 * stall
    if len(document.workspace.undo_steps) != ROUNDS:
        raise SystemExit("Not every total was saved.")
    document.count_in(Unit.AS_IMPORTED)
    return figures | steps.percentiles()


def results(window: Window) -> dict[str, float]:
    """The first opening builds the screen, and reads every finished promotion."""
    steps = Steps()

    def is_shown() -> bool:
        return window.current.ui.report.isVisible() and not window.document.jobs.are_running

    seconds, stall = until(lambda: window.go(Place("results")), is_shown)
    figures = {"open the results, s": seconds, "longest stall in opening them, ms": 1000 * stall}
    ui = window.current.ui
    ui.period.setCurrentIndex(0)
    seconds, stall = until(lambda: ui.period.activated.emit(0), is_shown)
    figures |= {
        "results of all weeks, s": seconds,
        "longest stall in reading them, ms": 1000 * stall,
    }
    for number in range(1, 2 * ui.by.count() + 1):
        with steps.timed("total the results another way"):
            ui.by.setCurrentIndex(number % ui.by.count())
        for row in (1, 0):
            with steps.timed("narrow the results"):
                ui.totals.select(row)
    return figures | steps.percentiles()


def calendar(window: Window) -> dict[str, float]:
    """Each round comes to the calendar, scrolls it both ways, and gives it other rows."""
    steps = Steps()
    seconds, stall = until(
        lambda: window.go(Place("calendar")), lambda: bool(window.current.ui.timeline.lanes.bars)
    )
    settle(window)
    ui = window.current.ui
    for number in range(ROUNDS // 3):
        window.go(THIS_WEEK)
        settle(window)
        with steps.timed("come back to the calendar"):
            window.go(Place("calendar"))
        for bar in (ui.timeline.horizontalScrollBar(), ui.timeline.verticalScrollBar()):
            with steps.timed("scroll the calendar"):
                bar.setValue(bar.value() + bar.pageStep() * (-1) ** number)
        with steps.timed("regroup the calendar"):
            ui.level.setCurrentIndex((number + 1) % ui.level.count())
            ui.level.activated.emit(ui.level.currentIndex())
    figures = {"open the calendar, s": seconds, "longest stall in opening it, ms": 1000 * stall}
    return figures | steps.percentiles()


def places(window: Window) -> dict[str, float]:
    """Go to every place twice. A screen is built at the first visit, and its reading is a job."""
    steps, deaf = Steps(), []

    for name in ("go to a place for the first time", "go to it again"):
        for place in PLACES:
            with steps.timed(name):
                window.go(place)
            deaf.append(until(lambda: None, lambda: not window.document.jobs.are_running)[1])
    window.go(THIS_WEEK)
    return steps.percentiles() | {"longest stall while a place is read, ms": 1000 * max(deaf)}


def until(action: Callable[[], object], is_over: Callable[[], bool]) -> tuple[float, float]:
    """How long something takes, and the longest that the window is deaf meanwhile."""
    beats = [time.perf_counter()]
    heart = QTimer(interval=5)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start()
    action()
    quiet = 0
    while quiet < PASSES_TO_PAINT:
        idle(2)
        quiet = quiet + 1 if is_over() else 0
    beats.append(time.perf_counter())
    heart.stop()
    return beats[-1] - beats[0], float(np.diff(beats).max())


def jobs(window: Window) -> dict[str, float]:
    def export(workspace: Workspace, progress: Progress) -> None:
        request = exporting.Request(exporting.horizon(workspace), presets()[0])
        prepared = in_worker_process_if_large(exporting.prepare, request)(workspace, progress)
        exporting.write(workspace, prepared, workspace.path.with_name("erp.csv"))

    train = in_worker_process(training.train, "best")
    return stalls(window, "train", train) | stalls(window, "export", export)


def reimport(window: Window, sales: Path) -> dict[str, float]:
    """Import the whole history of sales once more."""

    def work(workspace: Workspace, progress: Progress) -> None:
        rows = importing.read(workspace, sales, SALES, ReadOptions(), progress).rows
        importing.commit(workspace, SALES, rows, sales.name, progress)

    return stalls(window, "import", work)


def stalls(window: Window, name: str, work: Work) -> dict[str, float]:
    """Run a job to its end, and then cancel it at several points."""
    seconds, stall = watch(window, work)
    waits = [watch(window, work, part * seconds)[0] - part * seconds for part in CANCEL_AT]
    return {
        f"longest stall during {name}, ms": 1000 * stall,
        f"slowest Cancel of {name}, ms": 1000 * max(waits),
    }


def dialog(window: Window, ledger: Path) -> dict[str, float]:
    """Import a sheet of a million rows through the dialog, with three steps made on its preview."""
    figures, shown = {}, ImportDialog(window.document)

    def add_steps() -> None:
        for step in LEDGER_STEPS:
            shown.ui.step_editor.finished.emit(step)
            idle(PAUSE_MS)

    shown.open()
    for name, action in (
        ("preview a million rows", partial(shown._start, ledger)),
        ("add three steps", add_steps),
        ("import them", shown.ui.commit.click),
    ):
        seconds, stall = until(action, lambda: not shown.ui.job_bar.is_busy)
        figures[f"{name} ({ledger.suffix}), s"] = seconds
        figures[f"longest stall meanwhile ({name}, {ledger.suffix}), ms"] = 1000 * stall
    if not shown.ui.done_page.isVisible():
        raise SystemExit(f"The ledger was not imported. {shown.ui.notice.text}")
    shown.reject()
    return figures


def watch(window: Window, work: Work, cancel_after: float | None = None) -> tuple[float, float]:
    """How long a job takes, and the longest that the window is deaf meanwhile."""
    while window.document.jobs.are_running:
        idle(50)
    beats = [time.perf_counter()]
    job = window.document.start(work)
    window.document.follow("Working", job, lambda _: None)
    job.failed.connect(sys.exit)
    while window.document.job_bar.is_busy:
        idle(5)
        beats.append(time.perf_counter())
        if cancel_after is not None and beats[-1] - beats[0] > cancel_after:
            job.cancel()
    return beats[-1] - beats[0], float(np.diff(beats).max())


def main(file: str, source: str, *names: str) -> None:
    """Run the named parts in turn. `source` is the file that `reimport` or `dialog` imports."""
    window = open_window(QApplication([]), Path(file))
    sys.excepthook = sys.__excepthook__
    window.resize(1366, 700)
    idle(1500)
    parts = {part.__name__: part for part in (results, clicks, plan, calendar, places, jobs)}
    parts["reimport"] = partial(reimport, sales=Path(source))
    parts["dialog"] = partial(dialog, ledger=Path(source))
    figures = {}
    for name in names:
        settle(window)
        figures |= parts[name](window)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        figures[f"peak of the window after {name}, MB"] = megabytes
    window.close()
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
