"""How much waits for the planner, as the side bar counts it."""

from PySide6.QtCore import QObject, Signal


class Waiting(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.promotions = 0
        """This many promotions are worth a closer look."""
        self.findings: int | None = None
        """The last data check found this many things. None until one has run."""

    def note_promotions(self, count: int) -> None:
        self.promotions = count
        self.changed.emit()

    def note_findings(self, count: int | None) -> None:
        self.findings = count
        self.changed.emit()
