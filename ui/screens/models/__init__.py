"""The model in use and what it has learnt. A statistician's screens lie one level down."""

from functools import partial
from typing import cast

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ..screen import Screen
from .drivers import DriversTab
from .in_use import InUseTab
from .loading import LoadingTab
from .pairs import PairsTab

_TABS = {
    "In use": InUseTab,
    "Drivers": DriversTab,
    "Loading profiles": LoadingTab,
    "Cannibalization": PairsTab,
}


class ModelsScreen(Screen):
    """Each tab is a screen of its own, and only the one on show is kept up to date."""

    ui: "forms.parts.ModelsForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        for title, tab in _TABS.items():
            self.ui.tabs.addTab(tab(document), title)
        self.ui.tabs.currentChanged.connect(lambda: document.changed.emit())
        for keys, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            self.on_key(keys, partial(self._turn, step))

    @property
    def tab(self) -> Screen:
        return cast(Screen, self.ui.tabs.currentWidget())

    def present(self, place: Place) -> None:
        turning = "Ctrl+PgDn and Ctrl+PgUp change tabs"
        self.hint = f"{self.tab.hint} · {turning}" if self.tab.hint else turning
        self.tab.present(place)

    def arrive(self) -> None:
        self.tab.arrive()

    def _turn(self, step: int) -> None:
        if self.finish_typing():
            self.ui.tabs.setCurrentIndex((self.ui.tabs.currentIndex() + step) % len(_TABS))
            self.arrive()
