"""Runs a job's work in a process of its own.

Training needs gigabytes at a large maker, and keeps Python's lock for seconds. There it neither
swells nor stalls the window, and Cancel need not wait for it: a promo file survives a kill.
"""

import multiprocessing
import traceback
from collections.abc import Callable
from pathlib import Path
from time import monotonic
from typing import Any

from promotool.domain.errors import PromotoolError
from promotool.domain.progress import Progress
from promotool.workspace import Workspace, file_status

MOST_SERIES_ON_A_THREAD = 5_000
"""Work on more series than this is worth the start of a process."""
_SECONDS_BETWEEN_LOOKS = 0.05
"""Progress and Cancel pass between the processes this many seconds apart."""


def in_worker_process(
    verb: Callable[..., Any], *arguments: Any
) -> Callable[[Workspace, Progress], Any]:
    """Return work that calls `verb(workspace, *arguments, progress)` in a new process."""

    def work(workspace: Workspace, progress: Progress) -> Any:
        context = multiprocessing.get_context("spawn")
        reader, writer = context.Pipe(duplex=False)
        child = context.Process(target=_serve, args=(writer, workspace.path, verb, arguments))
        with writer:
            child.start()
        try:
            return _listen(reader, progress)
        finally:
            child.kill()
            child.join()
            reader.close()

    return work


def is_large(workspace: Workspace) -> bool:
    """Say whether work on every series of this file is worth the start of a process."""
    return file_status.count_series(workspace) > MOST_SERIES_ON_A_THREAD


def in_worker_process_if_large(
    verb: Callable[..., Any], *arguments: Any
) -> Callable[[Workspace, Progress], Any]:
    """Return work on every series, which stays on the job's thread unless the file is large.

    At a large maker such work takes half a gigabyte, which only the end of a process surely frees.
    """

    def work(workspace: Workspace, progress: Progress) -> Any:
        if is_large(workspace):
            return in_worker_process(verb, *arguments)(workspace, progress)
        return verb(workspace, *arguments, progress)

    return work


def _listen(reader: Any, progress: Progress) -> Any:
    fraction, step = 0.0, ""
    while True:
        progress(fraction, step)
        try:
            if not reader.poll(_SECONDS_BETWEEN_LOOKS):
                continue
            kind, content = reader.recv()
        except (EOFError, OSError) as error:
            raise PromotoolError(
                "The work was cut off, perhaps for lack of memory. Nothing was changed."
            ) from error
        if kind == "error":
            raise content
        if kind == "result":
            return content
        fraction, step = content


def _serve(writer: Any, path: Path, verb: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    reported = 0.0

    def report(fraction: float, step: str) -> None:
        nonlocal reported
        if monotonic() - reported > _SECONDS_BETWEEN_LOOKS:
            reported = monotonic()
            writer.send(("progress", (fraction, step)))

    try:
        with Workspace(path) as workspace:
            outcome = "result", verb(workspace, *arguments, Progress(report))
    except PromotoolError as error:
        outcome = "error", error
    except Exception:
        outcome = "error", RuntimeError(traceback.format_exc())
    writer.send(outcome)
