"""A drop-down list that narrows promotions to one owner's, or to the planner's own."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from PySide6.QtCore import QSettings, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QWidget

from promotool.domain.arrays import Flags
from promotool.domain.codes import folded

from ..prompts import texts
from .elided_box import ElidedBox

# These are the positions of the first two entries.
_ALL = 0
_MINE = 1

_SETTING = "owner"


class OwnerBox(ElidedBox):
    """It is hidden while no promotion has an owner."""

    chosen = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._owners: list[str] = []
        self._person = ""
        self.activated.connect(self._take)
        self.currentIndexChanged.connect(self.chosen)

    def offer(self, owners: Collection[str], person: str) -> None:
        """List the owners, of whom "" is nobody. `person` is the planner's login name."""
        spellings = {folded(name): name for name in sorted(owners, reverse=True) if name}
        self._owners, self._person = [spellings[key] for key in sorted(spellings)], person
        self._fill(self.currentText() if self.currentIndex() > _MINE else "")
        self.setVisible(bool(self._owners))

    def includes(self, owners: pd.Series) -> Flags:
        """Mark the owners that the choice lets through."""
        if (wanted := self.currentData()) is None:
            return np.full(len(owners), True)
        same = [name for name in owners.unique() if folded(name) == folded(wanted)]
        return np.asarray(owners.isin(same))

    @property
    def _me(self) -> str:
        """The owner that the planner has said they are, or else their login name."""
        return str(QSettings().value(_SETTING) or self._person)

    def _fill(self, chosen: str) -> None:
        is_mine = self.currentIndex() == _MINE and bool(self._owners)
        with QSignalBlocker(self):
            self.clear()
            self.addItem("All owners")
            self.addItem("Mine", self._me)
            self.setItemData(_MINE, "Those whose owner you are", Qt.ItemDataRole.ToolTipRole)
            for name in self._owners:
                self.addItem(name, name)
            self.addItem("No owner", "")
            self.addItem("Who am I…")
            self.setCurrentIndex(_MINE if is_mine else max(self.findText(chosen), _ALL))

    def _take(self, index: int) -> None:
        is_known = folded(self._me) in map(folded, self._owners)
        has_said = QSettings().contains(_SETTING)
        if index == self.count() - 1 or (index == _MINE and not (is_known or has_said)):
            self.setCurrentIndex(_ALL)
            question = "Which owner are you? This computer remembers it."
            texts.ask(self, question, self._remember, choices=self._owners)

    def _remember(self, owner: str) -> None:
        QSettings().setValue(_SETTING, owner)
        self._fill("")
        self.setCurrentIndex(_MINE)
