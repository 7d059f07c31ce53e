"""Ctrl+K: type a few letters of a command, promotion, SKU or retailer, and go there."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from promotool.workspace import directory
from promotool.workspace.directory import Names

from .. import forms, searching
from ..dialogs.dialog import Dialog
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.columns import TableColumn
from .command_list import Command

_MOST_OF_A_KIND = 50
"""At most this many retailers, SKUs or promotions are listed, to keep up with the typing."""
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_SCREENS = {"overview": "its promotions", "demand_plan": "in the demand plan"}


@dataclass(frozen=True)
class _Hit:
    code: str
    title: str
    kind: str
    run: Callable[[], object]


class GoToDialog(Dialog):
    ui: "forms.parts.GoToForm"

    def __init__(self, document: OpenDocument, commands: Sequence[Command]) -> None:
        super().__init__(document, "go_to")
        ui, self._commands = self.ui, commands
        self._hits: list[_Hit] = []
        self._retailers = self._skus = self._promotions = Names([], [])
        if document.has_file:
            self.attempt(self._read_names)
        ui.search.textChanged.connect(self._search)
        ui.search.returnPressed.connect(lambda: self._choose(*ui.hits.selected_rows()[:1]))
        ui.hits.opened.connect(self._choose)
        ui.hits.horizontalHeader().hide()
        self._search()

    def _read_names(self) -> None:
        workspace = self.document.workspace
        self._retailers, self._skus = directory.retailers(workspace), directory.skus(workspace)
        self._promotions = directory.promotions(workspace)

    def _search(self) -> None:
        typed = self.ui.search.text().strip()
        hits = [*self._of_commands(typed), *(self._of_file(typed) if typed else ())]
        self._hits = sorted(hits, key=lambda hit: hit.code.casefold() != typed.casefold())
        columns = [
            TableColumn("Name", [hit.title for hit in self._hits]),
            TableColumn(
                "Kind", [h.kind for h in self._hits], width=190, colours=["muted"] * len(hits)
            ),
        ]
        self.ui.hits.fill(columns, empty="Nothing has those words.")
        self.ui.hits.select(0)

    def _of_commands(self, typed: str) -> Iterator[_Hit]:
        titles = [command.title for command in self._commands]
        for command in compress(self._commands, searching.matching(typed, titles)):
            yield _Hit(command.title, command.title, command.keys, command.run)

    def _of_file(self, typed: str) -> Iterator[_Hit]:
        go = self.document.go
        for code, title in _matching(typed, self._retailers):
            for screen, what in _SCREENS.items():
                place = Place(screen, retailer=code)
                yield _Hit(code, title, f"Retailer, {what}", partial(go, place))
        for code, title in _matching(typed, self._skus):
            for screen, what in _SCREENS.items():
                yield _Hit(code, title, f"SKU, {what}", partial(go, Place(screen, sku=code)))
        for code, title in _matching(typed, self._promotions):
            yield _Hit(code, title, "Promotion", partial(go, Place("promotion", code)))

    def _choose(self, row: int | None = None) -> None:
        if row is not None:
            self.accept()
            self._hits[row].run()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _LIST_KEYS and not self.ui.hits.hasFocus():
            self.ui.hits.keyPressEvent(event)
        else:
            super().keyPressEvent(event)


def _matching(typed: str, names: Names) -> list[tuple[str, str]]:
    """Return the first codes that match, with their titles. An exact match comes first."""
    found = searching.matching(typed, names.titles).nonzero()[0].tolist()
    found.sort(key=lambda row: names.codes[row].casefold() != typed.casefold())
    return [(names.codes[row], names.titles[row]) for row in found[:_MOST_OF_A_KIND]]
