"""The list of promotions, opening on those that need attention."""

from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QMenu

from promotool.domain.flags import Flag
from promotool.domain.schema import STATUSES
from promotool.domain.wording import counted
from promotool.workspace.promotions import editing, flags, list_cache, list_totals, overview
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.list_cache import CachedList

from ... import formats, forms, searching
from ...dialogs.promotions.in_bulk import BulkDialog, Operation
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.runner import Job
from ...widgets.retailer_box import list_names, list_retailers
from ..screen import Screen
from .columns import facts
from .listing import Listing, listing

_READING = "Reading the past…"
_MS_BEFORE_READING_AHEAD = 200
"""The list on show gets this many milliseconds to be painted before all of it is read."""
_MS_BEFORE_LAYING_OUT = 800
"""The other views wait for a pause of this many milliseconds, so as not to come between keys."""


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
        self._listing: Listing
        self._listings: dict[bool, Listing] = {}
        """The list without and with the past, as far as each was made since the last change."""
        self._cached: CachedList | None = None
        self._awaits_past = False
        """The view on show lacks the past promotions, of which there are too many for a click."""
        self._reading: Job | None = None
        self._reading_ahead = QTimer(self, singleShot=True)
        self._reading_ahead.timeout.connect(self._read_ahead)
        # A QButtonGroup would let Tab reach only the button that is checked.
        self._views = (
            ui.view_needs_you,
            ui.view_attention,
            ui.view_open,
            ui.view_mine,
            ui.view_past,
            ui.view_all,
        )
        for view in self._views:
            view.clicked.connect(partial(self._switch_view, view))
        ui.owner.introduced.connect(ui.view_mine.click)
        self._filters = (ui.retailer, ui.brand, ui.status, ui.owner)
        for box in self._filters:
            box.currentIndexChanged.connect(self._show_rows)
        for box in (ui.retailer, ui.brand):
            box.currentIndexChanged.connect(self._show_budget)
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
        workspace = self.document.workspace
        self.document.store_totals()
        self._cached = self._cached and self._cached.patched(workspace)
        if list_cache.is_worth_it(workspace):
            self._reading_ahead.start(
                _MS_BEFORE_LAYING_OUT if self._is_read() else _MS_BEFORE_READING_AHEAD
            )
        self._listings.clear()
        self._show_view()
        self._show_budget()

    def _is_read(self) -> bool:
        return self._cached is not None and not self._cached.is_behind(self.document.workspace)

    def _listed(self, *, with_past: bool) -> Listing:
        if with_past not in self._listings:
            self._listings[with_past] = listing(self.document, self._cached, with_past=with_past)
        return self._listings[with_past]

    def _show_view(self) -> None:
        ui, is_first = self.ui, self._rows.empty
        with_past = ui.view_past.isChecked() or ui.view_all.isChecked()
        self._awaits_past = (
            with_past and not self._cached and list_cache.is_worth_it(self.document.workspace)
        )
        if self._awaits_past:
            self._read()
        self._listing = self._listed(with_past=with_past and not self._awaits_past)
        rows = self._rows = self._listing.rows
        ui.banner.say(self._listing.notes, "info")
        self._offer_filters()
        is_clear = is_first and ui.view_attention.isChecked() and not rows["attention"].any()
        if (is_clear and len(rows)) or (ui.view_mine.isChecked() and not ui.owner.owners):
            self._check(ui.view_open)
        self._show_rows()

    def _offer_filters(self) -> None:
        ui, listed = self.ui, self._listing
        list_retailers(ui.retailer, listed.retailers)
        list_names(ui.brand, listed.brands, "All brands")
        ui.brand.setVisible(len(listed.brands) > 1 or ui.brand.currentIndex() > 0)
        ui.owner.offer(listed.owners, self.document.workspace.person)
        ui.view_mine.setVisible(bool(ui.owner.owners))
        self._count_views()

    def _count_views(self) -> None:
        ui, everything = self.ui, overview.count(self.document.workspace)
        pressing, open_, waiting, mine = (
            int(self._in_view(view).sum())
            for view in (ui.view_needs_you, ui.view_open, ui.view_attention, ui.view_mine)
        )
        ui.view_open.setText(f"&Open {formats.number(open_)}")
        ui.view_needs_you.setText(f"Needs &you {formats.number(pressing)}")
        ui.view_attention.setText(f"To re&view {formats.number(waiting)}")
        ui.view_mine.setText(f"M&ine {formats.number(mine)}" if ui.owner.knows_me else "M&ine")
        ui.view_past.setText(f"&Past {formats.number(everything - open_)}")

    def _in_view(self, view: QAbstractButton) -> np.ndarray:
        ui, rows = self.ui, self._rows
        is_open = rows["open"].to_numpy()
        if view is ui.view_needs_you:
            return np.asarray(rows["needs_you"])
        if view is ui.view_attention:
            return np.asarray(rows["attention"] > overview.CLEAR)
        if view is ui.view_mine:
            return np.asarray(is_open & ui.owner.is_me(rows["owner"]))
        if view is ui.view_all:
            return np.full(len(rows), True)
        return np.array(~is_open if view is ui.view_past else is_open)

    def _check(self, chosen: QAbstractButton) -> None:
        for view in self._views:
            view.setChecked(view is chosen)

    def _switch_view(self, view: QAbstractButton) -> None:
        ui = self.ui
        self._check(view)
        self.document.quietly(self._show_view)
        if not view.hasFocus():
            self.arrive()
        if view is ui.view_mine and not ui.owner.knows_me:
            ui.owner.ask_who()

    def _read_ahead(self) -> None:
        """Read a long list in the background, and then lay it out for the views not on show."""
        document = self.document
        if not (self.isVisible() and document.has_file and not document.is_lost):
            return
        if document.jobs.are_running:
            self._reading_ahead.start()
            return
        with document.workspace.store.if_possible():
            if not self._is_read():
                self._read()
            else:
                for with_past in (False, True):
                    self._listed(with_past=with_past)

    def _read(self) -> None:
        document = self.document
        if self._reading not in document.jobs.children():
            self._reading = document.start(list_cache.read)
            self._reading.succeeded.connect(self._keep)

    def _keep(self, cached: CachedList) -> None:
        self._cached = cached
        if self.isVisible():
            self.document.changed.emit()
            if self.ui.table.hasFocus():
                self.arrive()

    def _show_budget(self) -> None:
        ui = self.ui
        retailer, brand = ui.retailer.currentData(), ui.brand.currentData()
        ui.budget.present(self.document, retailer, brand, self._cached)

    def arrive(self) -> None:
        table = self.ui.table
        table.setFocus()
        if not table.selected_rows() and table.shown_rows():
            table.select(table.shown_rows()[0])

    def narrow_to(self, place: Place) -> None:
        ui = self.ui
        ui.view_all.click()
        for box in (ui.brand, ui.status, ui.owner):
            box.setCurrentIndex(0)
        ui.retailer.setCurrentIndex(max(ui.retailer.findData(place.retailer), 0))
        ui.search.setText("" if ui.retailer.currentIndex() else place.sku or place.retailer)
        self.arrive()

    def _show_rows(self) -> None:
        rows, wanted = self._rows, self._wanted()
        columns = self._listing.columns.with_totals(
            list_totals.of(rows, wanted),
            _READING if self._awaits_past else "",
            are_units_mixed=self._are_units_mixed(wanted),
        )
        self.ui.table.fill(columns, keys=rows["promo_id"], wanted=wanted, empty=self._advice())
        self._follow_selection()

    def _are_units_mixed(self, wanted: np.ndarray) -> bool:
        """Say whether some of these rows count cases, and others consumer units."""
        in_cases = () if self.document.unit else self.document.workspace.units.in_cases
        return bool(in_cases) and self._rows["retailer"][wanted].isin(in_cases).nunique() > 1

    def _follow_selection(self) -> None:
        """Show under the list what the selected row has no room for, with its reasons in full."""
        ui, chosen = self.ui, self.ui.table.selected_rows()
        said, why = "No promotion is selected.", ""
        if chosen:
            row = self._rows.iloc[chosen[0]]
            said, why = facts(row), row["reasons"] or "Nothing needs your attention."
            self.document.expect(row["promo_id"])
        ui.facts.setText(
            f"{counted(len(chosen), 'promotion')} selected · {said}" if chosen[1:] else said
        )
        ui.why.setText(why)
        for button in (ui.change_selected, ui.accept):
            button.setEnabled(bool(chosen))
        ui.clear_flags.setEnabled(any(self._selected_flags().values()))

    def _selected_flags(self) -> dict[str, tuple[Flag, ...]]:
        rows = self.ui.table.selected_rows()
        return dict(zip(self._ids(rows), self._rows["flags"].to_numpy()[rows], strict=True))

    def _clear_flags(self) -> None:
        self.document.attempt(lambda: flags.clear(self.document.workspace, self._selected_flags()))

    def _wanted(self) -> np.ndarray:
        ui, rows = self.ui, self._rows
        (view,) = (view for view in self._views if view.isChecked())
        wanted = self._in_view(view) & ui.owner.includes(rows["owner"])
        for box, column in ((ui.retailer, "retailer"), (ui.status, "status")):
            if box.currentIndex() > 0:
                wanted &= rows[column].to_numpy() == box.currentText()
        if brand := ui.brand.currentData():
            wanted &= np.array([brand in own.splitlines() for own in rows["brands"].tolist()], bool)
        if typed := ui.search.text():
            wanted &= searching.matching(typed, rows["words"].tolist())
        return np.asarray(wanted)

    def _advice(self) -> str:
        ui = self.ui
        if self.document.workspace.is_empty:
            return (
                "This file is empty.\n\nImport your products, sales, shipments and promotions "
                "(Ctrl+I), or drop a file on this window. Then train (Ctrl+T)."
            )
        if self._awaits_past:
            return _READING
        if ui.search.text() or any(box.currentIndex() for box in self._filters):
            return "No promotion here matches. Clear the filters, or choose All."
        if ui.view_mine.isChecked():
            return "No open promotion has you as its owner."
        if ui.view_past.isChecked():
            return "No promotion is over yet."
        if ui.view_needs_you.isChecked() and len(self._rows):
            return "No promotion needs you."
        if ui.view_attention.isChecked() and len(self._rows):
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
        from ...dialogs.promotions.promotion import PromotionDialog

        PromotionDialog(self.document).open()
