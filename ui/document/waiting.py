"""How much waits for the planner, as the side bar counts it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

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
