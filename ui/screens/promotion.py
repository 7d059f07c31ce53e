"""One promotion: its dates and drivers, a row for each SKU, and their volumes in a chart."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from promotool.domain import driver_text
from promotool.domain.schema import STATUSES
from promotool.domain.weeks import week_label
from promotool.domain.wording import in_currency
from promotool.workspace.promotions import entering, in_units, pricing
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from .. import formats, forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.cells import Cell, Heading
from ..wording import economics_text, loading_text
from . import reviewing


class PromotionScreen(reviewing.ReviewScreen):
    ui: "forms.parts.PromotionForm"
    hint = (
        "Enter opens a SKU · type over a week, a lift or an incremental volume · "
        "D marks all done and opens the next promotion"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        ui.grid.opened.connect(self._open_sku)
        ui.grid.ticked.connect(self._tick)
        ui.change.clicked.connect(self._change)
        ui.what_if.clicked.connect(self._what_if)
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
        promotion = plan.promotion
        ui.title.setText(f"{promotion.promo_id}  {promotion.description}")
        ui.retailer.setText(promotion.retailer[:40])
        ui.status.setText(promotion.status)
        floor = formats.period(promotion.start, promotion.end)
        ui.shop_floor.setText(f"{floor} ({week_label(promotion.week)})")
        ui.loading.setText(loading_text.period(*plan.loading_dates, plan.loading_basis))
        ui.drivers.setText(_drivers(plan))
        summed = in_units.addable(plan)
        self.show_so_far(summed.skus)
        self._show_figures(summed)
        self.show_flags()
        headings = [
            Heading("Done", 44, right=False),
            Heading("SKU", right=False),
            *reviewing.week_headings(plan, plan.skus, 64),
            Heading("Lift\nfactor", 54),
            Heading("Incremental\nvolume", 84),
            Heading("Baseline\nin week n", 72),
        ]
        ui.grid.fill(headings, [*(_sku_row(plan, sku) for sku in plan.skus), *_total_rows(summed)])
        series = {
            name: np.sum([getattr(sku, name) for sku in summed.promoted], axis=0)
            for name in ("baseline", "consumer", "model", "dp")
        }
        if np.allclose(series["model"], series["dp"]):
            del series["model"]
        if changes := [sku.effect for sku in summed.skus if not sku.line]:
            series["cannibalized"] = np.sum(changes, axis=0)
        title = f"{plan.conversion.label} per week, promoted SKUs"
        ui.chart.draw(title, plan.weeks, series, reviewing.bands(plan))
        ui.chart.mark(plan.marks(plan.skus))

    def _show_figures(self, plan: PromotionPlan) -> None:
        ui, money = self.ui, pricing.of_plan(self.unconverted)
        ui.consumer.setText(formats.number(sum(sku.dp_consumer for sku in plan.promoted)) or "–")
        is_edited, is_over = any(sku.edits for sku in plan.promoted), plan.is_actual
        forecast = "Consumer forecast" + (", with your edits" if is_edited else "")
        ui.consumer_caption.setText("Sold to shoppers" if is_over else forecast)
        ui.account_volume.setText(_account_volume(plan))
        currency = self.document.workspace.units.currency
        ui.spend_caption.setText(
            in_currency("Spend on actual sales" if is_over else "Spend", currency)
        )
        ui.margin_range.setText(economics_text.margin_range(money) or "–")
        ui.retailer_margin.setText(formats.percent(money.retailer_share) or "–")
        ui.spend.setText(formats.number(money.spend) or "–")
        ui.margin.setText(formats.signed(money.margin) or "–")
        ui.sources.present(plan.promotion, money)
        lacking = economics_text.missing([money])
        ui.roi.setText(formats.percent(money.roi) or (f"Needs the {lacking}" if lacking else "–"))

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


def _drivers(plan: PromotionPlan) -> str:
    lines = plan.promotion.lines
    shared = driver_text.shared_phrases(lines)
    if any(driver_text.driver_phrases(line) != shared for line in lines):
        shared.append("others differ by SKU" if shared else "They differ by SKU")
    return " · ".join(shared) or "None"


def _account_volume(plan: PromotionPlan) -> str:
    given = [
        volume * sku.sales_factor
        for sku in plan.promoted
        if sku.line and (volume := sku.line.number("account_volume")) is not None
    ]
    if not given:
        return "Not given"
    total = formats.number(sum(given))
    if len(given) < len(plan.promoted):
        return f"{total} for {len(given)} of {len(plan.promoted)} SKUs"
    return total


def _sku_row(plan: PromotionPlan, sku: SkuPlan) -> list[Cell]:
    name = f"{sku.sku}  {sku.description}"
    if sku.line:
        drivers = " · ".join(driver_text.driver_phrases(sku.line))
        start = [Cell(sku.line.done, key=sku.sku), Cell(name, tip=f"{name}\n{drivers}")]
    else:
        tip = f"{name}\nNot in the promotion, but its volume changes because of it."
        start = [Cell(), Cell(f"{name} (cannibalized)", colour="muted", tip=tip)]
    return [
        *start,
        *reviewing.dp_cells(plan, sku),
        reviewing.lift_cell(sku),
        reviewing.incremental_cell(sku),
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
