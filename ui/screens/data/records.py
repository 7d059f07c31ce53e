"""The list of one kind of record, such as the products or the prices."""

from collections.abc import Sequence

from promotool.workspace import warehouses
from promotool.workspace.master_data import RETAILERS, Record

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn
from ...wording.kinds_text import ADVICE
from ..screen import Screen
from .record_list import RecordList

_KINDS = {kind.name: kind for kind in ADVICE}


class RecordsScreen(Screen):
    """Each kind's list is made when it is first visited, and keeps its search and its order."""

    ui: "forms.parts.DataRecordsForm"
    hint = "Alt+A adds · Enter changes · Delete removes · Ctrl+F searches"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._lists: dict[str, RecordList] = {}

    def present(self, place: Place) -> None:
        if place.kind not in self._lists:
            kind = _KINDS[place.kind]
            self._lists[place.kind] = records = RecordList(self)
            records.serve(
                self.document,
                kind,
                ADVICE[kind],
                self._warehouses if kind is RETAILERS else lambda rows: [],
            )
            self.ui.lists.addWidget(records)
        self.ui.lists.setCurrentWidget(self._lists[place.kind])
        self._lists[place.kind].present()

    def arrive(self) -> None:
        self.ui.lists.currentWidget().setFocus()

    def _warehouses(self, retailers: Sequence[Record]) -> list[TableColumn]:
        workspace = self.document.workspace
        names = [", ".join(warehouses.erp_codes(workspace, row["retailer"])) for row in retailers]
        return [TableColumn("Warehouses", names)]
