"""A drop-down list of the Drafts that a plan or a budget can be seen with."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from promotool.domain.codes import folded
from promotool.domain.scenarios import FINAL, Scenario

from .elided_box import ElidedBox

_LETTERS = 18
"""The box is wide enough for so many letters. Its list shows longer names whole."""


class ScenarioBox(ElidedBox):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._choices: Sequence[Scenario] = ()
        self.setSizeAdjustPolicy(ElidedBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(_LETTERS)

    @property
    def scenario(self) -> Scenario:
        return self._choices[self.currentIndex()] if self._choices else FINAL

    def offer(self, choices: Sequence[Scenario]) -> None:
        """Fill the list without a signal. A choice that has gone gives way to the first."""
        if choices != self._choices:
            chosen, is_first = self.scenario, not self._choices
            self._choices = choices
            with QSignalBlocker(self):
                self.clear()
                self.addItems([one.name for one in choices])
                if not is_first:
                    self.choose(chosen)
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + self.height())

    def choose(self, wanted: Scenario) -> None:
        """Choose a scenario by its name, or by its Drafts if it has been renamed."""
        alike = [(k, one) for k, one in enumerate(self._choices) if one.is_named == wanted.is_named]
        by_name = (k for k, one in alike if folded(one.name) == folded(wanted.name))
        by_drafts = (k for k, one in alike if one.promo_ids == wanted.promo_ids)
        self.setCurrentIndex(next(by_name, next(by_drafts, 0)))
