"""A list of products, budgets or other records to search, add, change and remove."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cache, partial
from operator import itemgetter

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from promotool.domain import schema
from promotool.domain.schema import Kind, Type
from promotool.domain.weeks import week_of
from promotool.workspace import master_data
from promotool.workspace.master_data import Record
from promotool.workspace.models import pairs

from ... import formats, forms
from ...dialogs.data.record import RecordDialog
from ...dialogs.data.renaming import CodesDialog, MergeDialog, RemoveDialog, RenameDialog
from ...dialogs.data.warehouses import WarehousesDialog
from ...dialogs.fields import as_typed
from ...document.open_document import OpenDocument
from ...searching import matching, row_texts
from ...tables.columns import TableColumn, figures, whole
from ...wording import change_text


class RecordList(QWidget):
    ui: "forms.parts.RecordListForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("record_list", self)
        self._rows: list[Record] = []
        self._columns: list[TableColumn] = []
        self._keys: list[str] = []
        self._texts: list[str] = []
        """What each row shows, once it has been searched."""

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Pass the focus to the table. As a focus proxy, it would make Tab skip the controls."""
        self.ui.table.setFocus()

    def serve(
        self,
        document: OpenDocument,
        kind: Kind,
        advice: str,
        computed: Callable[[Sequence[Record]], list[TableColumn]] = lambda rows: [],
    ) -> None:
        """Set the list up for one kind of record. `computed` gives further, read-only columns."""
        self._computed = computed
        ui, self._document, self._plain_kind, self._kind = self.ui, document, kind, kind
        ui.advice.setText(advice)
        ui.table.setAccessibleName(kind.label)
        ui.search.textChanged.connect(self._list)
        ui.search.returnPressed.connect(self._go_to_list)
        ui.table.chosen.connect(self._enable)
        ui.table.opened.connect(lambda row: self._open(self._rows[row]))
        ui.add.clicked.connect(lambda: self._open(None))
        ui.change.clicked.connect(lambda: self._open(self._chosen()[0]))
        ui.remove.clicked.connect(self._remove)
        ui.rename.clicked.connect(lambda: self._open_on_codes(RenameDialog))
        ui.merge.clicked.connect(lambda: self._open_on_codes(MergeDialog))
        ui.warehouses.clicked.connect(self._open_warehouses)
        ui.warehouses.setVisible(kind is master_data.RETAILERS)
        for button in (ui.rename, ui.merge):
            button.setVisible(master_data.is_referred_to(kind))
        if master_data.is_referred_to(kind):
            ui.remove.setText(f"{ui.remove.text()}…")
        QShortcut(QKeySequence("Ctrl+F"), self).activated.connect(ui.search.setFocus)
        delete = QShortcut(QKeySequence("Del"), ui.table)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        delete.activated.connect(ui.remove.click)

    def present(self) -> None:
        self._rows = master_data.records(self._document.workspace, self._plain_kind)
        self._kind = kind = master_data.with_further_columns(self._plain_kind, self._rows)
        is_described = self._rows and kind.has("sku") and self._plain_kind is not schema.PRODUCTS
        names = pairs.sku_names(self._document.workspace) if is_described else {}
        self._columns = [_column(kind, column, self._rows, names) for column in kind.columns]
        self._columns += self._computed(self._rows)
        self._keys, self._texts = self._keys_of(self._rows), []
        self._list()

    def _list(self) -> None:
        ui, typed, wanted = self.ui, self.ui.search.text(), None
        if typed:
            self._texts = self._texts or row_texts(c for c in self._columns if not c.right)
            wanted = matching(typed, self._texts)
        none = f"No {self._kind.label.lower()} yet. Add one with Alt+A."
        empty = "Nothing matches your search." if self._rows else none
        ui.table.fill(self._columns, keys=np.array(self._keys, object), wanted=wanted, empty=empty)
        self._enable()

    def _keys_of(self, records: Sequence[Record]) -> list[str]:
        parts = (map(cache(repr), map(itemgetter(name), records)) for name in self._kind.key)
        return list(map("".join, zip(*parts, strict=True)))

    def _chosen(self) -> list[Record]:
        return [self._rows[row] for row in self.ui.table.selected_rows()]

    def _enable(self) -> None:
        count = len(self.ui.table.selected_rows())
        for button in (self.ui.change, self.ui.rename, self.ui.merge, self.ui.warehouses):
            button.setEnabled(count == 1)
        self.ui.remove.setEnabled(count > 0)

    def _go_to_list(self) -> None:
        self.ui.table.setFocus()
        for row in self.ui.table.shown_rows()[:1]:
            self.ui.table.select(row)

    def _open(self, record: Record | None) -> None:
        dialog = RecordDialog(self._document, self._kind, record)
        dialog.saved.connect(self._select)
        dialog.open()

    def _open_warehouses(self) -> None:
        WarehousesDialog(self._document, self._chosen()[0]["retailer"]).open()

    def _select(self, saved: Record) -> None:
        self.present()
        self.ui.table.select(self._keys.index(self._keys_of([saved])[0]))

    def _remove(self) -> None:
        document, chosen = self._document, self._chosen()
        if master_data.is_referred_to(self._kind):
            self._open_on_codes(RemoveDialog)
        else:
            document.attempt(lambda: master_data.remove(document.workspace, self._kind, chosen))

    def _open_on_codes(self, dialog: type[CodesDialog]) -> None:
        subject = master_data.subject_of(self._kind)
        if subject and self._document.is_free():
            dialog(self._document, subject, [row[subject] for row in self._chosen()]).open()


def _column(
    kind: Kind, column: schema.Column, rows: Sequence[Record], sku_names: Mapping[str, str]
) -> TableColumn:
    values = [row.get(column.name) for row in rows]
    if column.name in ("sku", "component"):
        values = [sku_names.get(code or "", code) for code in values]
    if column.type in (Type.NUMBER, Type.PERCENT):
        is_money = column.name in ("list_price", "unit_cost", "shelf_price")
        text = partial(change_text.figure, least=2 if is_money else 0)
        return whole(figures(column.label, values, text))
    if column.type is Type.DATE:
        return whole(TableColumn(column.label, list(map(cache(_sortable), values)), _day))
    if column.name in kind.key and not column.required:
        values = [value or "(all)" for value in values]
    texts = TableColumn(column.label, values, partial(as_typed, column))
    return texts if column.name == "reason" else whole(texts)


def _sortable(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _day(text: str | None) -> str:
    if not text:
        return ""
    day = date.fromisoformat(text)
    return f"{formats.day(day)} ({formats.short_week(week_of(day))})"
