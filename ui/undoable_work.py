"""Long work whose steps the planner can undo, although it ran on a connection of its own."""

from collections.abc import Callable
from typing import Any

from promotool.domain.progress import Progress
from promotool.workspace import Workspace
from promotool.workspace.open_file import Step

from .open_document import OpenDocument, Work


def undoable(
    document: OpenDocument, work: Work, then: Callable[[Any], object]
) -> tuple[Work, Callable[[Any], None]]:
    """The work and what follows it, to be passed on in their place."""

    def with_steps(workspace: Workspace, progress: Progress) -> tuple[Any, list[Step]]:
        return work(workspace, progress), workspace.undo_steps

    def adopt(outcome: tuple[Any, list[Step]]) -> None:
        result, steps = outcome
        document.workspace.undo_steps.extend(steps)
        document.workspace.redo_steps.clear()
        document.changed.emit()
        then(result)

    return with_steps, adopt
