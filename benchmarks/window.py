"""The part of speed.py that runs inside a real window. Prints its figures as JSON."""

import json
import resource
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from promotool.domain.progress import Progress
from promotool.domain.schema import SALES
from promotool.files.erp import presets
from promotool.files.reading import ReadOptions
from promotool.ui.application import open_window
from promotool.ui.navigation import OVERVIEW, Place
from promotool.ui.open_document import Work
from promotool.ui.window import Window
from promotool.ui.worker_process import in_worker_process
from promotool.workspace import Workspace
from promotool.workspace.exports import exporting
from promotool.workspace.imports import importing
from promotool.workspace.models import training
from promotool.workspace.promotions import entering

ROUNDS = 60
PAUSE_MS = 60
PASSES_TO_PAINT = 5
CANCEL_AT = (0.1, 0.35, 0.6)


def idle(milliseconds: int) -> None:
    """Unlike QTest.qWait, an event loop lets jobs have Python's lock."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def clicks(window: Window) -> dict[str, float]:
    """The 95th percentile of each step, from the key to the end of painting."""
    times = defaultdict(list)

    @contextmanager
    def timed(name: str) -> Iterator[None]:
        idle(PAUSE_MS)
        started = time.perf_counter()
        yield
        for _ in range(PASSES_TO_PAINT):
            QApplication.processEvents()
        times[name].append(1000 * (time.perf_counter() - started))

    document, overview, random = window.document, window.current.ui, np.random.default_rng(0)
    ids = overview.table.cells.columns[1].values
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
    overview.view.setCurrentText("All promotions")
    for number in range(ROUNDS):
        with timed("sort all promotions"):
            overview.table.sortByColumn(number % 11, Qt.SortOrder(number % 2))
        with timed("filter all promotions"):
            overview.search.setText(("can", "", "1.5 l", "")[number % 4])
    return {f"{name}, p95 ms": float(np.percentile(ms, 95)) for name, ms in times.items()}


def jobs(window: Window, sales: Path) -> dict[str, float]:
    def import_sales(workspace: Workspace, progress: Progress) -> None:
        rows = importing.read(workspace, sales, SALES, ReadOptions(), progress).rows
        importing.commit(workspace, SALES, rows, sales.name, progress)

    def export(workspace: Workspace, progress: Progress) -> None:
        request = exporting.Request(exporting.horizon(workspace), presets()[0])
        prepared = exporting.prepare(workspace, request, progress)
        exporting.write(workspace, prepared, sales.with_name("erp.csv"))

    figures, waits = {}, []
    work: dict[str, Work] = {
        "import": import_sales,
        "train": in_worker_process(training.train, "best"),
        "export": export,
    }
    for name, job in work.items():
        seconds, stall = watch(window, job)
        figures[f"longest stall during {name}, ms"] = 1000 * stall
        for part in CANCEL_AT:
            waits.append(watch(window, job, cancel_after=part * seconds)[0] - part * seconds)
    return figures | {"slowest Cancel, ms": 1000 * max(waits)}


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


def main(part: str, file: str, sales: str) -> None:
    window = open_window(QApplication([]), Path(file))
    sys.excepthook = sys.__excepthook__
    window.resize(1366, 700)
    idle(1500)
    figures = clicks(window) if part == "clicks" else jobs(window, Path(sales))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    window.close()
    print(json.dumps(figures | {f"window during {part}, MB": megabytes}))


if __name__ == "__main__":
    main(*sys.argv[1:])
