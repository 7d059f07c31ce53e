"""Long work whose steps the planner can undo, although it ran on a connection of its own."""

from collections.abc import Callable
from typing import Any

from promotool.domain.errors import ConflictError
from promotool.domain.progress import Progress
from promotool.workspace import Workspace
from promotool.workspace.open_file import Step

from .open_document import OpenDocument, Work

_REVERSED_AT_ONCE = 1_000
"""Reversing more changes than this on the window's thread would stall it."""


def undoable(
    document: OpenDocument, work: Work, then: Callable[[Any], object]
) -> tuple[Work, Callable[[Any], None]]:
    """Wrap work and what follows it, so that its steps join the window's own to undo."""

    def with_steps(workspace: Workspace, progress: Progress) -> tuple[Any, list[Step]]:
        return work(workspace, progress), workspace.undo_steps

    def adopt(outcome: tuple[Any, list[Step]]) -> None:
        result, steps = outcome
        document.workspace.undo_steps.extend(steps)
        document.workspace.redo_steps.clear()
        document.changed.emit()
        then(result)

    return with_steps, adopt


def undo(document: OpenDocument) -> None:
    _reverse(document, "Undoing", Workspace.undo, "undo_steps", "redo_steps")


def redo(document: OpenDocument) -> None:
    _reverse(document, "Redoing", Workspace.redo, "redo_steps", "undo_steps")


def _reverse(
    document: OpenDocument, title: str, verb: Callable[[Workspace], None], source: str, target: str
) -> None:
    """Undo or redo the last step, in the background if it has very many changes."""
    steps: list[Step] = getattr(document.workspace, source)
    if not steps or len(steps[-1].changes) <= _REVERSED_AT_ONCE:
        document.attempt(lambda: verb(document.workspace))
        return
    step = steps[-1]

    def work(workspace: Workspace, progress: Progress) -> tuple[list[Step], str]:
        setattr(workspace, source, [step])
        try:
            verb(workspace)
        except ConflictError as error:
            return [], str(error)
        return getattr(workspace, target), ""

    def adopt(outcome: tuple[list[Step], str]) -> None:
        steps[:] = [other for other in steps if other is not step]
        getattr(document.workspace, target).extend(outcome[0])
        document.changed.emit()
        document.tell(outcome[1], "error")

    document.run(title, work, adopt)
