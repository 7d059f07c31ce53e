"""The models and all that they have learnt, a tab for each question."""

from functools import partial
from typing import cast

from promotool.domain.errors import InputError

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ..screen import Screen
from .backtest import BacktestTab
from .diagnostics import DiagnosticsTab
from .drivers import DriversTab
from .in_use import InUseTab
from .loading import LoadingTab
from .pairs import PairsTab
from .replay import ReplayTab
from .weights import WeightsTab

_TABS = {
    "In use": InUseTab,
    "Replay": ReplayTab,
    "Backtest": BacktestTab,
    "Weights": WeightsTab,
    "Drivers": DriversTab,
    "Loading profiles": LoadingTab,
    "Cannibalization": PairsTab,
    "Diagnostics": DiagnosticsTab,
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
        try:
            self.tab.present(place)
        except InputError as unreadable:  # The screen stays: it is where a new model is trained.
            self.document.tell(str(unreadable), "warning")

    def arrive(self) -> None:
        self.tab.arrive()

    def _turn(self, step: int) -> None:
        if self.finish_typing():
            self.ui.tabs.setCurrentIndex((self.ui.tabs.currentIndex() + step) % len(_TABS))
            self.arrive()
