"""How much waits for the planner, as the side bar counts it."""

from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, Signal

from promotool.domain.progress import Progress
from promotool.workspace import Workspace

from ..jobs.worker_process import in_worker_process_if_large

if TYPE_CHECKING:
    from promotool.workspace.data_check.checking import Report


class Waiting(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.promotions = 0
        """This many promotions need the planner, for a flag or a conflict."""
        self.check: Report | None = None
        """The last data check, on which the next one builds. None until one has run."""

    @property
    def findings(self) -> int | None:
        return len(self.check.findings) if self.check else None

    def note_promotions(self, count: int) -> None:
        self.promotions = count
        self.changed.emit()

    def note_check(self, report: "Report | None") -> None:
        self.check = report
        self.changed.emit()


def check_data(earlier: "Report | None", workspace: Workspace, progress: Progress) -> "Report":
    """Run the data check as a job, building on the earlier report while that is still good."""
    from promotool.workspace.data_check import checking  # Slow to import.

    if earlier and not checking.is_outdated(workspace, earlier):
        return checking.report(workspace, progress, earlier)
    return cast("Report", in_worker_process_if_large(checking.report)(workspace, progress))
