"""The products of a file, to be ticked by search or by brand."""

from collections.abc import Collection, Sequence

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from promotool.workspace.master_data import Record
from promotool.workspace.shoppers import panel

from ... import forms
from ...searching import matching
from ...tables.columns import TableColumn
from ...tables.sheet import ENTER_KEYS
from ..dialog import Dialog

_SEARCHED = ("sku", "description", "brand", "sub_brand", "category")


class SkuPicker(QWidget):
    ui: "forms.parts.SkuPickerForm"
    picked = Signal(list, bool)
    """Emitted with a list of SKUs, and True to add them or False to remove them."""
    range_picked = Signal(list)
    """Emitted with all the SKUs that a brand or a search has brought up."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = ui = forms.load("sku_picker", self)
        self._products: Sequence[Record] = ()
        self._skus = np.empty(0, object)
        self._texts: list[str] = []
        self._rivals: Collection[str] = ()
        self._ticked: Collection[str] = ()
        ui.sku_search.textChanged.connect(self._list)
        ui.brand.currentIndexChanged.connect(self._list)
        ui.add_shown.clicked.connect(self._add_shown)
        ui.products.ticked.connect(self._toggle)
        ui.products.opened.connect(self._toggle)

    def offer(self, products: Sequence[Record]) -> None:
        """List the products. Rivals' SKUs from a panel show only if their code is typed."""
        if isinstance(dialog := self.window(), Dialog):
            self._rivals = panel.rivals(dialog.document.workspace)
        brands = {p["brand"] for p in products if p["sku"] not in self._rivals} - {None}
        self._products = products
        self._skus = np.array([product["sku"] for product in products], object)
        self._texts = [" ".join(p[name] or "" for name in _SEARCHED) for p in products]
        with QSignalBlocker(self.ui.brand):
            self.ui.brand.clear()
            self.ui.brand.addItems(["All brands", *sorted(brands)])
        self._list()

    def tick(self, skus: Collection[str]) -> None:
        self._ticked = skus
        self._list()

    def _list(self) -> None:
        ui, products, skus = self.ui, self._products, self._skus
        typed = ui.sku_search.text()
        if codes := self._typed_codes():
            wanted = np.array([sku in codes for sku in skus])
        else:
            wanted = matching(typed, self._texts)
            wanted &= np.array([sku not in self._rivals for sku in skus], bool)
        if ui.brand.currentIndex() > 0:
            wanted &= [product["brand"] == ui.brand.currentText() for product in products]
        columns = [
            TableColumn("", [sku in self._ticked for sku in skus], width=26, tick=True),
            TableColumn("SKU", skus, width=78),
            TableColumn("Description", [product["description"] for product in products]),
        ]
        first = "This file has no products yet. Add one with New product, or import a list first."
        empty = "No product matches." if products else first
        ui.products.fill(columns, keys=skus, wanted=wanted, empty=empty)

    def _typed_codes(self) -> set[str]:
        """Return the search as whole codes, typed or pasted from Excel, if that is all it has."""
        codes = set(self.ui.sku_search.text().replace(",", " ").split())
        return codes if codes <= set(self._skus.tolist()) else set()

    def _toggle(self, row: int) -> None:
        self.picked.emit([self._skus[row]], self._skus[row] not in self._ticked)

    def _add_shown(self) -> None:
        if rows := self.ui.products.shown_rows():
            if self._typed_codes():
                self.picked.emit(self._skus[rows].tolist(), True)
            else:
                self.range_picked.emit(self._skus[rows].tolist())
            self.ui.sku_search.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter adds the SKUs on show instead of saving the dialog, and Down goes to the list."""
        ui = self.ui
        if event.key() in ENTER_KEYS:
            if ui.sku_search.text().strip() or ui.brand.currentIndex() > 0:
                self._add_shown()
        elif event.key() == Qt.Key.Key_Down and ui.sku_search.hasFocus():
            ui.products.setFocus()
            for row in ui.products.shown_rows()[:1]:
                ui.products.select(row)
        else:
            super().keyPressEvent(event)
