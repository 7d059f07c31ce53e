"""The boxes in which the planner orders the plan's rows."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QComboBox

from promotool.demand_plan.grouping import LEVELS

_SETTING = "plan_levels"


class LevelBoxes:
    """Choosing a level that another box holds swaps the two boxes' levels."""

    def __init__(self, boxes: Sequence[QComboBox], changed: Callable[[], object]) -> None:
        self._boxes, self._changed = boxes, changed
        remembered = str(QSettings().value(_SETTING, "")).split()
        self.chosen = [level for level in remembered if level in LEVELS] or list(LEVELS)
        self._is_default = not remembered
        for place, box in enumerate(boxes):
            for level, label in (LEVELS | ({"": "—"} if place else {})).items():
                box.addItem(label, level)
            box.activated.connect(partial(self._choose, place))
        self._show()

    def start_with(self, levels: list[str]) -> None:
        """Use these levels, unless the planner has ever chosen an order."""
        if self._is_default:
            self.chosen = levels
            self._show()

    def include(self, level: str) -> None:
        """Make sure that the rows have this level, without saving that as the planner's choice.

        Retailers go first, since only then does a retailer's whole demand have a row.
        """
        others = [other for other in self.chosen if other != level]
        if level == "retailer":
            self.chosen = [level, *others]
        elif level not in self.chosen:
            self.chosen = [*others, level]
        self._is_default = False
        self._show()
        self._changed()

    def _choose(self, place: int, _: int) -> None:
        levels = self.chosen + [""] * (len(self._boxes) - len(self.chosen))
        level = self._boxes[place].currentData()
        if level and level in levels:
            levels[levels.index(level)] = levels[place]
        levels[place] = level
        self.chosen, self._is_default = [level for level in levels if level], False
        QSettings().setValue(_SETTING, " ".join(self.chosen))
        self._show()
        self._changed()

    def _show(self) -> None:
        for place, box in enumerate(self._boxes):
            box.setCurrentIndex(box.findData("".join(self.chosen[place : place + 1])))
