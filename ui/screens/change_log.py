"""Who changed what and when, for the whole file or for one promotion."""

from promotool.domain.wording import counted
from promotool.workspace import change_log
from promotool.workspace.promotions import review

from .. import forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..searching import matching, row_texts
from ..tables.columns import TableColumn, moments, whole
from ..wording import change_text
from .screen import Header, Screen

_AT_A_TIME = 2_000
"""The number of changes that are read at first, so that a long log opens quickly."""


class ChangeLogScreen(Screen):
    ui: "forms.parts.ChangeLogForm"
    hint = "Enter opens the promotion or SKU · Ctrl+F searches · right-click saves it for Excel"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._limit = _AT_A_TIME
        self._has_older = False
        self._entries: list[change_log.Entry] = []
        self._columns: list[TableColumn] = []
        self._texts: list[str] = []
        ui.search.textChanged.connect(self._list)
        ui.search.returnPressed.connect(self.arrive)
        ui.moving.toggled.connect(lambda: document.changed.emit())
        ui.older.clicked.connect(self._show_older)
        ui.everything.clicked.connect(lambda: document.go(Place("change_log")))
        ui.table.opened.connect(self._open)
        self.on_key("Ctrl+F", ui.search.setFocus)

    def present(self, place: Place) -> None:
        ui, self._texts = self.ui, []
        self._entries, self._has_older = change_log.latest(
            self.document.workspace, self._limit, place.promo_id, moving=ui.moving.isChecked()
        )
        self._columns = _columns(self._entries)
        ui.everything.setVisible(bool(place.promo_id))
        ui.older.setVisible(self._has_older)
        count = counted(len(self._entries), "change")
        note = f"The latest {count}; the search covers these" if self._has_older else count
        self.header = Header(note=note)
        self._list()

    def arrive(self) -> None:
        self.ui.table.setFocus()
        for row in self.ui.table.shown_rows()[:1]:
            self.ui.table.select(row)

    def _list(self) -> None:
        typed = self.ui.search.text()
        if typed and not self._texts:
            self._texts = row_texts(self._columns[1:])
        if typed or self.ui.moving.isChecked():
            older = ", or show older changes." if self._has_older else "."
            empty = f"No change here matches. Clear the filters{older}"
        else:
            empty = (
                "Nothing has been changed yet. Every import, edit and export will be listed here."
            )
        wanted = matching(typed, self._texts) if typed else None
        self.ui.table.fill(self._columns, wanted=wanted, empty=empty)

    def _show_older(self) -> None:
        self._limit *= 2
        self.document.changed.emit()

    def _open(self, row: int) -> None:
        difference = self._entries[row].difference
        if promo_id := difference.promo_id:
            self.document.quietly(lambda: self._go(promo_id, difference.sku))

    def _go(self, promo_id: str, sku: str) -> None:
        """Open the SKU's view, or the promotion's if the SKU has left it since."""
        if review.plan(self.document.workspace, promo_id).sku(sku):
            self.document.go(Place("sku", promo_id, sku))
        else:
            self.document.go(Place("promotion", promo_id))


def _columns(entries: list[change_log.Entry]) -> list[TableColumn]:
    differences = [entry.difference for entry in entries]
    return [
        moments("When", [entry.at for entry in entries], 120),
        whole(TableColumn("Who", [entry.person for entry in entries]), 170),
        TableColumn("Action", list(map(_with_reason, entries))),
        whole(TableColumn("Promotion", [d.promo_id for d in differences]), 100),
        whole(TableColumn("SKU", [d.sku for d in differences]), 100),
        TableColumn("Change", list(map(change_text.from_old_to_new, differences))),
    ]


def _with_reason(entry: change_log.Entry) -> str:
    return f"{entry.action}: “{entry.reason}”" if entry.reason else entry.action
