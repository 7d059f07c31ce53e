"""A retailer's warehouses with their ERP codes, and their shares in a grid to type over."""

from collections.abc import Callable, Mapping
from typing import cast

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QKeySequence, QShortcut

from promotool.domain.planning import EVERY
from promotool.domain.schema import PRODUCTS
from promotool.domain.weeks import YEAR, week_label
from promotool.workspace import master_data, warehouses
from promotool.workspace.master_data import WAREHOUSES, Record
from promotool.workspace.warehouses import RecentShares, TypedShare

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...searching import matching
from ...tables.cells import Cell, Heading
from ...tables.columns import TableColumn
from ...tables.entries import Entries
from ..dialog import Dialog
from .record import RecordDialog

_MOST_SHOWN = 200
"""The grid shows this many SKUs, so that typing stays quick. The search finds the others."""
_NAMING_COLUMNS = 2
"""The columns before the shares: SKU and description."""


class WarehousesDialog(Dialog):
    """Each change is saved at once, and Ctrl+Z takes back those that were made here."""

    ui: "forms.parts.WarehousesForm"

    def __init__(self, document: OpenDocument, retailer: str) -> None:
        super().__init__(document, "warehouses")
        ui, workspace = self.ui, document.workspace
        self._retailer, self._steps_before = retailer, len(workspace.undo_steps)
        self._recent: RecentShares | None = None
        self._typed: list[TypedShare] = []
        self._records: list[Record] = []
        products = master_data.records(workspace, PRODUCTS)
        self._descriptions = {row["sku"]: row["description"] or "" for row in products}
        self.setWindowTitle(f"Warehouses of {retailer}")
        first = workspace.planning_week() + 1
        for week in (None, *range(first, first + YEAR)):
            ui.week.addItem("", week)
        ui.grid.enter = self._enter
        ui.week.currentIndexChanged.connect(self._show_shares)
        ui.search.textChanged.connect(self._show_shares)
        ui.table.chosen.connect(self._enable)
        ui.table.opened.connect(self._change)
        ui.add.clicked.connect(self._add)
        ui.change.clicked.connect(self._change)
        ui.remove.clicked.connect(self._remove)
        ui.buttons.rejected.connect(self.reject)
        QShortcut(QKeySequence.StandardKey.Undo, self).activated.connect(self._undo)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(ui.search.setFocus)
        self._read()
        ui.grid.setFocus()

    def _read(self) -> None:
        """Show the file as it is. The shipments are read only if the warehouses have changed."""
        workspace, retailer = self.document.workspace, self._retailer
        self._typed = warehouses.typed_shares(workspace, retailer)
        self._records = [
            {"retailer": retailer, "ship_to": name, "erp_code": code}
            for name, code in warehouses.erp_codes(workspace, retailer).items()
        ]
        if not self._recent or self._recent.warehouses != [r["ship_to"] for r in self._records]:
            self._recent = None
            self.run("Reading", lambda own, _: warehouses.recent(own, retailer), self._show)
        self._show(self._recent)

    def _show(self, recent: RecentShares | None) -> None:
        self._recent = recent
        names = [record["ship_to"] for record in self._records]
        self.ui.table.fill(
            [
                TableColumn("Warehouse", names, width=200),
                TableColumn("ERP code", [r["erp_code"] or "" for r in self._records], width=150),
                TableColumn("Shipments", [_standing(recent, name) for name in names]),
            ],
            keys=names,
            empty="No warehouses yet. Import shipments with a warehouse column, or add one.",
        )
        starts = {one.first_week for one in self._typed}
        with QSignalBlocker(box := self.ui.week):
            for place in range(box.count()):
                week = box.itemData(place)
                name = "Now" if week is None else week_label(week)
                box.setItemText(place, f"{name} (typed)" if week and week in starts else name)
        self._enable()
        self._show_shares()

    def _show_shares(self) -> None:
        ui, recent = self.ui, self._recent
        if not (recent and recent.warehouses):
            ui.grid.fill([], [])
            return
        week = ui.week.currentData() or self.document.workspace.planning_week()
        skus = sorted({*recent.by_sku, *(one.sku for one in self._typed)} - {EVERY})
        if ui.search.text():
            texts = [f"{sku} {text}" for sku, text in self._descriptions.items()]
            found = zip(self._descriptions, matching(ui.search.text(), texts), strict=True)
            skus = [sku for sku, is_found in found if is_found]
        ui.more.setText(f"The first {_MOST_SHOWN} SKUs" if len(skus) > _MOST_SHOWN else "")
        skus = [EVERY, *skus[:_MOST_SHOWN]]
        typed = warehouses.in_force(self._typed, week)
        figures = zip(skus, warehouses.shares(recent, self._typed, skus, week), strict=True)
        headings = [Heading("SKU", 90, right=False), Heading("Description", right=False)]
        headings += [
            Heading(f"{name} %", 30 + 8 * len(name[:20]), tip=name) for name in recent.warehouses
        ]
        ui.grid.fill(
            headings, [self._row(recent, sku, row.tolist(), typed) for sku, row in figures]
        )
        if not ui.grid.currentIndex().isValid():
            ui.grid.go_to(0, _NAMING_COLUMNS)

    def _row(
        self,
        recent: RecentShares,
        sku: str,
        shares: list[float],
        typed: Mapping[tuple[str, str], TypedShare],
    ) -> list[Cell]:
        description = self._descriptions.get(sku, "And any SKU without shipments")
        cells = [Cell(sku or "All SKUs", bold=not sku), Cell(description, tip=description)]
        usual = recent.by_sku.get(sku, recent.overall)
        for name, share, before in zip(recent.warehouses, shares, usual, strict=True):
            is_typed = (sku, name) in typed
            tip = f"Recent shipments give {formats.number(100 * before)}%." if is_typed else ""
            ink = "text" if share or is_typed else "muted"
            cells.append(
                Cell(
                    100 * share,
                    1,
                    (sku, name),
                    is_typed,
                    bold=not sku,
                    colour=ink,
                    tip=tip,
                    percent=True,
                )
            )
        return cells

    def _enter(self, read: Callable[[], Entries]) -> bool:
        def save() -> None:
            percents = cast(dict[tuple[str, str], float | None], read())
            workspace, week = self.document.workspace, self.ui.week.currentData()
            warehouses.set_shares(workspace, self._retailer, percents, week, self._typed)

        return self._write(save)

    def _write(self, action: Callable[[], object]) -> bool:
        is_made = self.attempt(action)
        self._read()
        return is_made

    def _undo(self) -> None:
        if len(self.document.workspace.undo_steps) > self._steps_before:
            self._write(self.document.workspace.undo)

    def _enable(self) -> None:
        for button in (self.ui.change, self.ui.remove):
            button.setEnabled(len(self.ui.table.selected_rows()) == 1)

    def _chosen(self) -> Record:
        return self._records[self.ui.table.selected_rows()[0]]

    def _add(self) -> None:
        self._open(None).propose({"retailer": self._retailer})

    def _change(self) -> None:
        self._open(self._chosen())

    def _open(self, seen: Record | None) -> RecordDialog:
        dialog = RecordDialog(self.document, WAREHOUSES, seen, self)
        dialog.saved.connect(self._read)
        dialog.open()
        return dialog

    def _remove(self) -> None:
        workspace, ship_to = self.document.workspace, self._chosen()["ship_to"]
        self._write(lambda: warehouses.remove(workspace, self._retailer, ship_to))

    def done(self, result: int) -> None:
        if self.ui.grid.finish_typing():
            super().done(result)
            self.document.changed.emit()


def _standing(recent: RecentShares | None, name: str) -> str:
    if recent is None or name not in recent.warehouses:
        return ""
    place = recent.warehouses.index(name)
    if (week := recent.last_weeks[place]) is None:
        return "None recently. It gets only a share that you type."
    if recent.is_closed[place]:
        return f"None since {week_label(week)}, so it counts as closed."
    return f"Up to {week_label(week)}"
