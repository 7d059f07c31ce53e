"""A row of cards that each lead to a place one level down, and say what is there."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QWidget

from .. import forms, theme
from ..document.navigation import PLACES, Place


class PlaceCard(QFrame):
    ui: "forms.parts.PlaceCardForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("place_card", self)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.ui.link.click()
        else:
            event.ignore()


class PlaceCards(QWidget):
    chosen = Signal(Place)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.cards: dict[Place, PlaceCard] = {}
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(theme.GAP)

    def offer(self, notes: Mapping[Place, str]) -> None:
        """Add a card for each place, with a few words about it."""
        for place, note in notes.items():
            self.cards[place] = card = PlaceCard(self)
            card.ui.link.setText(f"{PLACES[place].title} ›")
            card.ui.link.clicked.connect(lambda _=False, place=place: self.chosen.emit(place))
            card.ui.note.setText(note)
            self._row.addWidget(card, 1)
