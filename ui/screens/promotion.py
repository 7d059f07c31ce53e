"""One promotion: its key figures, a row for each SKU, their weeks in a chart, and the deal."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu, QSizePolicy

from promotool.domain.offers import driver_text
from promotool.domain.schema import STATUSES
from promotool.workspace.promotions import in_units, pricing
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from .. import forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.cells import Cell, Heading
from ..tags import STATUS_TONES
from . import reviewing
from .reviewing import cells, charts, deal, figures
from .screen import Header

_ROWS_IN_VIEW = 6
"""The grid has room for this many rows above the chart, on the smallest screen."""


class PromotionScreen(reviewing.ReviewScreen):
    ui: "forms.parts.PromotionForm"
    hint = (
        "Enter opens a SKU · type over a week, a lift or an incremental volume · "
        "D marks all done and opens the next promotion"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        ui.grid.freeze(2)
        ui.grid.opened.connect(self._open_sku)
        ui.grid.ticked.connect(self._tick)
        ui.change.clicked.connect(self._change)
        ui.what_if.clicked.connect(self._what_if)
        ui.all_rows.clicked.connect(self._toggle_all_rows)
        self._wants_all_rows = False
        ui.sources.serve(document)
        menu = QMenu(self)
        menu.addAction("&Copy to other weeks or retailers…", self._copy)
        menu.addAction("Save a &proposal as PDF…", self._propose)
        menu.addAction("Show its change &log", self._show_log)
        menu.addSeparator()
        for status in STATUSES:
            text = "&Delete" if status == "Deleted" else f"Set to {status}"
            menu.addAction(text, partial(self._set_status, status))
        ui.more.setMenu(menu)

    def present(self, place: Place) -> None:
        ui, plan = self.ui, self.load(place)
        promotion, summed = plan.promotion, in_units.addable(plan)
        named = [promotion.retailer, promotion.promo_id if promotion.description else ""]
        self.header = Header(
            promotion.description or promotion.promo_id,
            " · ".join(filter(None, named)),
            promotion.status,
            STATUS_TONES[promotion.status],
        )
        money, currency = pricing.of_plan(self.unconverted), self.document.workspace.units.currency
        ui.figures.show_figures(figures.of_promotion(summed, money, currency))
        ui.deal.show_facts(deal.of_promotion(plan, money, currency))
        ui.sources.present(promotion, money)
        self.show_attention()
        headings = [
            Heading("Done", 44, right=False),
            Heading("SKU", right=False),
            *cells.week_headings(plan, plan.skus),
            Heading("Lift\nfactor", 54),
            Heading("Incremental\nvolume", 84),
            Heading("Baseline\nin week n", 72),
        ]
        ui.grid.fill(headings, [*(_sku_row(plan, sku) for sku in plan.skus), *_total_rows(summed)])
        self._share_the_height()
        lines = {"usual": np.sum([sku.without_promotion for sku in summed.promoted], axis=0)}
        if changes := [sku.effect for sku in summed.skus if not sku.line]:
            lines["cannibalized"] = np.sum(changes, axis=0)
        title = f"{plan.conversion.label} a week" + (", promoted SKUs" if changes else "")
        charts.draw_weeks(ui.chart, title, summed, summed.promoted, lines)

    def _toggle_all_rows(self) -> None:
        self._wants_all_rows = not self._wants_all_rows
        self._share_the_height()
        self.ui.grid.setFocus()

    def _share_the_height(self) -> None:
        """Give a long grid the room of the chart and the deal, if the planner asked for that."""
        ui = self.ui
        is_long = len(ui.grid.cells.rows) > _ROWS_IN_VIEW
        ui.lower.setHidden(is_alone := is_long and self._wants_all_rows)
        policy = QSizePolicy.Policy
        ui.grid.setSizePolicy(policy.Preferred, policy.Expanding if is_alone else policy.Maximum)
        ui.all_rows.setVisible(is_long)
        ui.all_rows.setText("Show the ch&art" if self._wants_all_rows else "Show more &rows")

    def arrive(self) -> None:
        waiting = [row for row, sku in enumerate(self.plan.skus) if sku.line and not sku.line.done]
        self.ui.reason.clear()
        self.ui.grid.go_to(waiting[0] if waiting else 0, 1)
        self.ui.grid.setFocus()

    def accept(self) -> None:
        if self.mark_done(None):
            self.open_next_promotion()

    def _tick(self, sku: str, done: bool) -> None:
        self.mark_done([sku], done)
        self.document.changed.emit()

    def _open_sku(self, row: int) -> None:
        if row < len(self.plan.skus):
            self.document.go(Place("sku", self.plan.promotion.promo_id, self.plan.skus[row].sku))

    def _set_status(self, status: str) -> None:
        ids = [self.plan.promotion.promo_id]
        self.document.attempt(lambda: entering.set_status(self.document.workspace, ids, status))

    def _show_log(self) -> None:
        self.document.go(Place("change_log", self.plan.promotion.promo_id))

    def _change(self) -> None:
        from ..dialogs.promotions.promotion import PromotionDialog

        PromotionDialog(self.document, self.plan.promotion).open()

    def _copy(self) -> None:
        from ..dialogs.promotions.copying import CopyDialog

        CopyDialog(self.document, self.plan.promotion).open()

    def _what_if(self) -> None:
        from ..dialogs.promotions.what_if import WhatIfDialog

        WhatIfDialog(self.document, self.plan.promotion).open()

    def _propose(self) -> None:
        from ..dialogs.exports.trade_documents import save_proposal

        save_proposal(self.document, self.plan)


def _sku_row(plan: PromotionPlan, sku: SkuPlan) -> list[Cell]:
    name = f"{sku.sku}  {sku.description}"
    if sku.line:
        drivers = " · ".join(driver_text.driver_phrases(sku.line))
        start = [Cell(sku.line.done, key=sku.sku), Cell(name, tip=f"{name}\n{drivers}")]
    else:
        name = f"{name} (cannibalized)"
        tip = f"{name}\nNot in the promotion, but its volume changes because of it."
        start = [Cell(), Cell(name, colour="muted", tip=tip)]
    return [
        *start,
        *cells.dp_cells(plan, sku),
        cells.lift_cell(sku),
        cells.incremental_cell(sku),
        Cell(float(sku.totals["baseline"])),
    ]


def _total_rows(plan: PromotionPlan) -> list[list[Cell]]:
    tip = "Type a volume for the whole promotion to spread it over SKUs and weeks in proportion."
    has_display = plan.outlook.data.components["sku"].isin([sku.sku for sku in plan.skus]).any()
    counted = ", as loose articles" if has_display else ""
    whole = Cell(key=(reviewing.WHOLE_PROMOTION, "incremental"), tip=tip)
    own = (
        [_total_row(f"Promoted SKUs{counted}", plan.promoted, Cell())]
        if plan.promoted != plan.skus
        else []
    )
    return [*own, _total_row(f"Whole promotion{counted}", plan.skus, whole)]


def _total_row(title: str, skus: Sequence[SkuPlan], incremental: Cell) -> list[Cell]:
    weekly = np.sum([sku.dp for sku in skus], axis=0).tolist()
    return [
        Cell(),
        Cell(title, bold=True),
        *(Cell(units, bold=True) for units in weekly),
        Cell(),
        replace(incremental, value=sum(sku.incremental for sku in skus), bold=True),
        Cell(float(sum(sku.totals["baseline"] for sku in skus)), bold=True),
    ]
