"""A drop-down list that narrows promotions to one owner's, and knows which owner the planner is."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from PySide6.QtCore import QSettings, QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from promotool.domain.arrays import Flags
from promotool.domain.codes import folded

from ..prompts import texts
from .elided_box import ElidedBox

_SETTING = "owner"


class OwnerBox(ElidedBox):
    """It is hidden while no promotion has an owner."""

    introduced = Signal()
    """The planner has said which owner they are."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.owners: list[str] = []
        self._person = ""
        self.activated.connect(self._take)

    def offer(self, owners: Collection[str], person: str) -> None:
        """List the owners, of whom "" is nobody. `person` is the planner's login name."""
        spellings = {folded(name): name for name in sorted(owners, reverse=True) if name}
        self.owners, self._person = [spellings[key] for key in sorted(spellings)], person
        chosen = self.currentData()
        with QSignalBlocker(self):
            self.clear()
            self.addItem("All owners")
            for name in self.owners:
                self.addItem(name, name)
            self.addItem("No owner", "")
            self.addItem("Who am I…")
            if chosen is not None and self.owners:
                self.setCurrentIndex(max(self.findData(chosen), 0))
        self.setVisible(bool(self.owners))

    def includes(self, owners: pd.Series) -> Flags:
        """Mark the owners that the choice lets through."""
        wanted = self.currentData()
        return np.full(len(owners), True) if wanted is None else _same(owners, wanted)

    def is_me(self, owners: pd.Series) -> Flags:
        """Mark the owner that the planner has said they are, or else their login name."""
        return _same(owners, str(QSettings().value(_SETTING) or self._person))

    @property
    def knows_me(self) -> bool:
        return QSettings().contains(_SETTING) or folded(self._person) in map(folded, self.owners)

    def ask_who(self) -> None:
        question = "Which owner are you? This computer remembers it."
        texts.ask(self, question, self._remember, choices=self.owners)

    def _take(self, index: int) -> None:
        if index == self.count() - 1:
            self.setCurrentIndex(0)
            self.ask_who()

    def _remember(self, owner: str) -> None:
        QSettings().setValue(_SETTING, owner)
        self.introduced.emit()


def _same(owners: pd.Series, wanted: str) -> Flags:
    return np.asarray(
        owners.isin([name for name in owners.unique() if folded(name) == folded(wanted)])
    )
