"""One promotion: its dates and drivers, a row for each SKU, and their volumes in a chart."""

from datetime import timedelta
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from promotool.domain import driver_text
from promotool.domain.schema import STATUSES
from promotool.domain.weeks import monday, week_label
from promotool.workspace.promotions import entering
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from .. import formats, forms
from ..navigation import Place
from ..open_document import OpenDocument
from ..tables.cells import Cell, Heading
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
        promotion, loading = plan.promotion, plan.loading_weeks
        ui.title.setText(f"{promotion.promo_id}  {promotion.description}")
        ui.retailer.setText(promotion.retailer[:40])
        ui.status.setText(promotion.status)
        floor = formats.period(promotion.start, promotion.end)
        ui.shop_floor.setText(f"{floor} ({week_label(promotion.week)})")
        ui.loading.setText(
            formats.period(monday(loading.start), monday(loading.stop) - timedelta(1))
        )
        ui.drivers.setText(_drivers(plan))
        self.show_so_far(plan.skus)
        ui.banner.say(reviewing.warnings(plan, plan.skus), "warning")
        headings = [
            Heading("Done", 44, right=False),
            Heading("SKU", right=False),
            *reviewing.week_headings(plan, 64),
            Heading("Lift\nfactor", 54),
            Heading("Incremental\nvolume", 84),
            Heading("Baseline\nin week n", 72),
        ]
        ui.grid.fill(headings, [*(_sku_row(plan, sku) for sku in plan.skus), _total_row(plan)])
        series = {
            name: np.sum([getattr(sku, name) for sku in plan.skus], axis=0)
            for name in ("baseline", "consumer", "model", "dp")
        }
        if not any(sku.edits for sku in plan.skus):
            del series["model"]
        ui.chart.draw(
            f"{plan.conversion.label} per week, all SKUs",
            plan.weeks,
            series,
            [reviewing.shop_floor(plan)],
        )
        ui.chart.mark(plan.marks(plan.skus))
        ui.sources.present(promotion)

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
        from ..dialogs.promotion import PromotionDialog

        PromotionDialog(self.document, self.plan.promotion).open()

    def _copy(self) -> None:
        from ..dialogs.copying import CopyDialog

        CopyDialog(self.document, self.plan.promotion).open()

    def _what_if(self) -> None:
        from ..dialogs.what_if import WhatIfDialog

        WhatIfDialog(self.document, self.plan.promotion).open()

    def _propose(self) -> None:
        from ..trade_documents import save_proposal

        save_proposal(self.document, self.plan)


def _drivers(plan: PromotionPlan) -> str:
    lines = plan.promotion.lines
    shared = driver_text.shared_phrases(lines)
    if any(driver_text.driver_phrases(line) != shared for line in lines):
        shared.append("others differ by SKU" if shared else "They differ by SKU")
    return " · ".join(shared) or "None"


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


def _total_row(plan: PromotionPlan) -> list[Cell]:
    weekly = np.sum([sku.dp for sku in plan.skus], axis=0).tolist()
    tip = "Type a volume for the whole promotion to spread it over SKUs and weeks in proportion."
    key = reviewing.WHOLE_PROMOTION, "incremental"
    return [
        Cell(),
        Cell("Whole promotion", bold=True),
        *(Cell(units, bold=True) for units in weekly),
        Cell(),
        Cell(sum(sku.incremental for sku in plan.skus), key=key, bold=True, tip=tip),
        Cell(float(sum(sku.totals["baseline"] for sku in plan.skus)), bold=True),
    ]
