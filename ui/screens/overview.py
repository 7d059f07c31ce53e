"""The list of promotions, opening on those that need attention."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from promotool.domain.flags import Flag
from promotool.domain.schema import STATUSES, TAGS
from promotool.domain.weeks import week_label
from promotool.workspace import file_status
from promotool.workspace.promotions import editing, entering, flags, list_cache, overview
from promotool.workspace.promotions.list_cache import CachedList

from .. import formats, forms, searching
from ..dialogs.promotions.in_bulk import BulkDialog, Operation
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.columns import TableColumn, days, figures, moments, width_for
from ..widgets.retailer_box import list_retailers
from .screen import Screen

# These are the positions of the views in their drop-down list.
_ATTENTION = 0
_OPEN = 1
_ALL = 2

_MS_BEFORE_READING_AHEAD = 200
"""The list on show gets this many milliseconds to be painted before all of it is read."""
_DAY = partial(formats.day, pattern="d MMM")  # The week beside it has the year.


class OverviewScreen(Screen):
    ui: "forms.parts.OverviewForm"
    follows_unit = True
    hint = (
        "Enter opens a promotion · D marks the selected ones done · C clears their flags · "
        "Ctrl+F searches · Ctrl+K goes anywhere · F1 explains"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._rows = pd.DataFrame()
        self._columns: list[TableColumn] = []
        self._cached: CachedList | None = None
        self._reading_ahead = QTimer(self, singleShot=True, interval=_MS_BEFORE_READING_AHEAD)
        self._reading_ahead.timeout.connect(self._read_ahead)
        ui.view.currentIndexChanged.connect(lambda: document.changed.emit())
        for signal in (ui.retailer.currentIndexChanged, ui.status.currentIndexChanged):
            signal.connect(self._show_rows)
        ui.retailer.currentIndexChanged.connect(self._show_budget)
        ui.owner.chosen.connect(self._show_rows)
        ui.search.textChanged.connect(self._show_rows)
        ui.search.returnPressed.connect(self.arrive)
        ui.table.chosen.connect(self._follow_selection)
        ui.table.opened.connect(self._open)
        ui.table.ticked.connect(lambda row, done: self._mark([row], done))
        ui.accept.clicked.connect(self._accept)
        ui.new_promotion.clicked.connect(self._new_promotion)
        ui.clear_flags.clicked.connect(self._clear_flags)
        self.on_key("D", self._accept)
        self.on_key("C", self._clear_flags)
        self.on_key("Del", partial(self._set_status, "Deleted"))
        self.on_key("Ctrl+F", ui.search.setFocus)
        for status in STATUSES:
            action = QAction("&Delete" if status == "Deleted" else f"Set to {status}", ui.table)
            action.triggered.connect(partial(self._set_status, status))
            ui.table.addAction(action)
        menu = QMenu(ui.change_selected)
        for operation in Operation:
            action = ui.table.addAction(operation.value)
            action.triggered.connect(partial(self._change_selected, operation))
            menu.addAction(action)
        ui.change_selected.setMenu(menu)

    def present(self, place: Place) -> None:
        ui, workspace, is_first = self.ui, self.document.workspace, self._rows.empty
        self.document.store_totals()
        finished_too = ui.view.currentIndex() == _ALL
        cached = self._cached = self._cached and self._cached.patched(workspace)
        rows = overview.promotions(
            workspace, self.document.visit, finished_too=finished_too, cached=cached
        )
        if list_cache.is_worth_it(workspace) and (not cached or cached.is_behind(workspace)):
            self._reading_ahead.start()
        conversion = self.document.conversion
        rows, lacking = overview.in_unit(workspace, rows, conversion)
        self._rows, self._columns = rows, _columns(rows)
        notes = file_status.caveats(workspace)
        if lacking:
            notes.append(f"Some volumes are blank: {conversion.lacking(lacking)}.")
        ui.banner.say(" ".join(notes), "info")
        if is_first and len(rows) and not finished_too and not rows["attention"].any():
            with QSignalBlocker(ui.view):
                ui.view.setCurrentIndex(_OPEN)
        list_retailers(ui.retailer, sorted(set(rows["retailer"].tolist())))
        ui.owner.offer(set(rows["owner"].tolist()), workspace.person)
        attention = rows["attention"].to_numpy()
        ui.summary.setText(
            f"{int((rows['open'] & (rows['status'] != 'Deleted')).sum()):,} open · "
            f"{int((attention > overview.CLEAR).sum()):,} to look at · "
            f"{int((attention == overview.THOUGHT).sum()):,} worth a closer look"
        )
        self._show_rows()
        self._show_budget()

    def _read_ahead(self) -> None:
        """Read the whole list in the background, if it is on show and no other work runs."""
        document = self.document
        if self.isVisible() and document.has_file and not document.is_lost:
            if document.jobs.are_running:
                self._reading_ahead.start()
            else:
                document.start(list_cache.read).succeeded.connect(self._keep)

    def _keep(self, cached: CachedList) -> None:
        was_shown, self._cached = self._cached is not None, cached
        if was_shown and self.isVisible():
            self.document.changed.emit()

    def _show_budget(self) -> None:
        self.ui.budget.present(self.document, self.ui.retailer.currentData())

    def arrive(self) -> None:
        table = self.ui.table
        table.setFocus()
        if not table.selected_rows() and table.shown_rows():
            table.select(table.shown_rows()[0])

    def narrow_to(self, place: Place) -> None:
        ui = self.ui
        ui.view.setCurrentIndex(_ALL)
        ui.status.setCurrentIndex(0)
        ui.owner.setCurrentIndex(0)
        ui.retailer.setCurrentIndex(max(ui.retailer.findData(place.retailer), 0))
        ui.search.setText("" if ui.retailer.currentIndex() else place.sku or place.retailer)
        self.arrive()

    def _show_rows(self) -> None:
        self.ui.table.fill(
            self._columns, keys=self._rows["promo_id"], wanted=self._wanted(), empty=self._advice()
        )
        self._follow_selection()

    def _follow_selection(self) -> None:
        """Show the selected row's reasons in full, since their column is too narrow."""
        why = ""
        for row in self.ui.table.selected_rows()[:1]:
            reasons = self._rows["reasons"].iat[row] or "Nothing needs your attention"
            (promo_id,) = self._ids([row])
            why = f"{promo_id}: {reasons}"
            self.document.expect(promo_id)
        self.ui.why.setText(why)
        self.ui.change_selected.setEnabled(bool(why))
        self.ui.clear_flags.setEnabled(any(self._selected_flags().values()))

    def _selected_flags(self) -> dict[str, tuple[Flag, ...]]:
        rows = self.ui.table.selected_rows()
        return dict(zip(self._ids(rows), self._rows["flags"].to_numpy()[rows], strict=True))

    def _clear_flags(self) -> None:
        self.document.attempt(lambda: flags.clear(self.document.workspace, self._selected_flags()))

    def _wanted(self) -> np.ndarray:
        ui, rows = self.ui, self._rows
        wanted = np.full(len(rows), True)
        if ui.view.currentIndex() == _ATTENTION:
            wanted &= rows["attention"].to_numpy() > overview.CLEAR
        for box, column in ((ui.retailer, "retailer"), (ui.status, "status")):
            if box.currentIndex() > 0:
                wanted &= rows[column].to_numpy() == box.currentText()
        wanted &= ui.owner.includes(rows["owner"])
        if typed := ui.search.text():
            wanted &= searching.matching(typed, rows["words"].tolist())
        return wanted

    def _advice(self) -> str:
        ui = self.ui
        if self.document.workspace.is_empty:
            return (
                "This file is empty.\n\nImport your products, sales, shipments and promotions "
                "(Ctrl+I), or drop a file on this window. Then Train."
            )
        if ui.search.text() or any(b.currentIndex() for b in (ui.retailer, ui.status, ui.owner)):
            return "No promotion here matches. Clear the filters, or show All promotions."
        if len(self._rows):
            return "Nothing needs your attention.\n\nExport (Ctrl+E) sends the forecast to the ERP."
        return "There are no open promotions. Add one (Ctrl+N), or import a list (Ctrl+I)."

    def _ids(self, rows: list[int]) -> list[str]:
        return list(self._rows["promo_id"].to_numpy()[rows])

    def _open(self, row: int) -> None:
        waiting = (~self._rows["done"] & (self._rows["status"] != "Deleted")).to_numpy()
        self.document.queue = self._ids([r for r in self.ui.table.shown_rows() if waiting[r]])
        self.document.go(Place("promotion", self._ids([row])[0]))

    def _accept(self) -> None:
        table = self.ui.table
        chosen, shown = table.selected_rows(), table.shown_rows()
        following = self._ids(shown[shown.index(chosen[-1]) + 1 :][:1]) if chosen else []
        if self._mark(chosen, True) and following:
            for row in np.flatnonzero(self._rows["promo_id"].to_numpy() == following[0]):
                table.select(int(row))

    def _mark(self, rows: list[int], done: bool) -> bool:
        lines = dict.fromkeys(self._ids(rows))
        return self.document.attempt(
            lambda: editing.mark_done(self.document.workspace, lines, done)
        )

    def _set_status(self, status: str) -> None:
        ids = self._ids(self.ui.table.selected_rows())
        self.document.attempt(lambda: entering.set_status(self.document.workspace, ids, status))

    def _change_selected(self, operation: Operation) -> None:
        def open_dialog() -> None:
            if ids := self._ids(self.ui.table.selected_rows()):
                BulkDialog(self.document, ids, operation).open()

        self.document.quietly(open_dialog)

    def _new_promotion(self) -> None:
        from ..dialogs.promotions.promotion import PromotionDialog

        PromotionDialog(self.document).open()


def _columns(rows: pd.DataFrame) -> list[TableColumn]:
    thought = rows["attention"].to_numpy() == overview.THOUGHT
    deleted = np.where(rows["status"] == "Deleted", "muted", "")
    reasons = np.where(thought, "▲ ", "").astype(object) + rows["reasons"].to_numpy()
    tags = [
        TableColumn(tag.label, rows[tag.name], width=width_for(rows[tag.name], 64, 110))
        for tag in TAGS
        if (rows[tag.name] != "").any()
    ]
    return [
        TableColumn("Done", rows["done"], width=44, tick=True),
        TableColumn("Id", rows["promo_id"], width=width_for(rows["promo_id"], 56, 150)),
        TableColumn("Week", rows["week"], week_label, 76),
        replace(days("Start", rows["start"], 58), text=_DAY),
        replace(days("End", rows["end"], 58), text=_DAY),
        TableColumn("Retailer", rows["retailer"], width=width_for(rows["retailer"], 70, 150)),
        TableColumn("Status", rows["status"], width=60, colours=deleted),
        *tags,
        TableColumn("Description", rows["description"], colours=deleted),
        figures("Incremental", rows["incremental"], formats.signed, 84),
        TableColumn("Needs attention", reasons, colours=np.where(thought, "warning", "muted")),
        moments("Last change", rows["changed_at"], 122),
    ]
