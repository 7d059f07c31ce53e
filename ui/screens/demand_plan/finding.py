"""The Find box, which narrows the plan to the series that have its words."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit

from promotool.demand_plan.grouping import Group
from promotool.demand_plan.plan import DemandPlan

from .rows import Outline

_PAUSE_MS = 200
"""The plan follows once the planner has not typed for this long."""
_MOST_REVEALED = 60
"""With more matching rows than this, the outline stays as it was folded."""


class Finder:
    def __init__(self, box: QLineEdit, changed: Callable[[], object]) -> None:
        self._box, self._changed, self._words = box, changed, ""
        self._before: tuple[set[Group], set[Group]] | None = None
        """What was expanded and broken down before the search."""
        self._pause = QTimer(box, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(changed)
        box.textChanged.connect(lambda: self._pause.start())
        box.returnPressed.connect(self._hurry)
        escape = QShortcut(QKeySequence("Esc"), box, context=Qt.ShortcutContext.WidgetShortcut)
        escape.activated.connect(self.clear)

    def clear(self) -> None:
        self._box.clear()
        self._hurry()

    def _hurry(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            self._changed()

    def narrowed(self, plan: DemandPlan) -> DemandPlan:
        """Return the plan of the rows that were found, or all of it if none were."""
        found = plan.narrowed(self._words)
        return found if len(found.grouping.members(())) else plan

    def follow(self, plan: DemandPlan, outline: Outline) -> str:
        """Take the box's words and unfold the outline down to them. Return any warning."""
        self._words = " ".join(self._box.text().split())
        if self._before:
            (outline.expanded, outline.exceptions), self._before = self._before, None
        if not (found := self.narrowed(plan)).find:
            return "No row has those words, so all are shown." if self._words else ""
        self._before = outline.expanded, outline.exceptions
        outline.expanded, outline.exceptions = outline.expanded | {()}, set()
        groups: list[Group] = [()]
        for level in outline.levels[: found.grouping.depth_of(self._words, outline.levels)]:
            below = [child for group in groups for child in found.grouping.children(group, level)]
            if len(below) > _MOST_REVEALED:
                break
            outline.expanded.update(groups)
            groups = below
        return ""
