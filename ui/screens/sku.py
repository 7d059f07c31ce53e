"""Shows one SKU in one promotion: its editable DP forecast, its history and its explanation."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from promotool.domain.errors import InputError
from promotool.domain.schema import Kind
from promotool.workspace.promotions import editing
from promotool.workspace.promotions.details import earlier_promotions
from promotool.workspace.promotions.details.earlier_promotions import PastLine
from promotool.workspace.promotions.reasons import Reason
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from .. import forms
from ..dialogs.data import listings_and_adjustments
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from . import reviewing
from .reviewing import charts, deal, figures, sku_tables
from .screen import Header


class SkuScreen(reviewing.ReviewScreen):
    ui: "forms.parts.SkuForm"
    hint = (
        "Type over the DP forecast · Delete goes back to the model · Ctrl+Z undoes · "
        "D marks this SKU done and opens the next · Alt+↑ and Alt+↓ change SKU"
    )
    sku: SkuPlan

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._earlier: list[PastLine] = []
        self._explained: PromotionPlan | None = None
        """The earlier promotions and the waterfall were drawn from this plan."""
        self._explained_as: tuple[object, ...] = ()
        ui.grid.freeze(1)
        ui.reset.clicked.connect(lambda: self.save(lambda: editing.resetting(self.plan, self.sku)))
        ui.reason.editingFinished.connect(self._give_reason)
        ui.reason.returnPressed.connect(ui.grid.setFocus)
        ui.earlier.opened.connect(self._open_earlier)
        ui.training.clicked.connect(self._toggle_training)
        ui.exclude_weeks.clicked.connect(
            lambda: self._exclude(charts.known_weeks(self.plan, self.sku)[-1:])
        )
        menu = QMenu(self)
        for kind, text in listings_and_adjustments.ACTIONS.items():
            menu.addAction(text, partial(self._tell, kind))
        ui.baseline.setMenu(menu)
        ui.show_earlier.clicked.connect(self._toggle_earlier)
        ui.earlier.hide()
        ui.history.allow_choosing(self._exclude)
        self.on_key("Alt+Up", lambda: self._step(-1))
        self.on_key("Alt+Down", lambda: self._step(1))

    def present(self, place: Place) -> None:
        ui, plan = self.ui, self.load(place)
        if not (sku := plan.sku(place.sku)):
            raise InputError(f"SKU {place.sku} is no longer part of {place.promo_id}.")
        self.sku = sku
        self.header = Header(
            sku.description or sku.sku,
            " · ".join(filter(None, [plan.promotion.retailer, sku.description and sku.sku])),
            "Cannibalized" if not sku.line else "Done" if sku.line.done else "",
            "good" if sku.line else "plain",
        )
        self._explain(place, plan, sku)
        ui.figures.show_figures(figures.of_sku(plan, sku, self._earlier))
        ui.grid.fill(sku_tables.headings(plan, sku), sku_tables.rows(plan, sku))
        ui.deal.show_facts(deal.of_sku(plan, sku))
        charts.draw_weeks(ui.chart, f"{plan.conversion.label} a week", plan, [sku])
        charts.draw_history(ui.history, plan, sku, self._earlier)
        self._offer_commands(plan, sku)
        excluded = sku.line and sku.line.excluded
        note = Reason("Left out of training", f"Left out of training: {excluded}")
        self.show_attention(sku, [note] if excluded else [])

    def _explain(self, place: Place, plan: PromotionPlan, sku: SkuPlan) -> None:
        """Show the earlier promotions and the waterfall, which an edit leaves as they are."""
        ui, workspace, shown_as = self.ui, self.document.workspace, (place, plan.conversion)
        seen = self._explained if shown_as == self._explained_as else None
        if not seen or earlier_promotions.is_outdated(workspace, seen):
            self._earlier = earlier_promotions.earlier(workspace, plan, sku.sku)
            empty = "This SKU has had no earlier promotion at this retailer."
            ui.earlier.fill(sku_tables.earlier_columns(self._earlier), empty=empty)
            self._name_the_toggle()
            ui.waterfall.draw(plan.explanation(sku.sku))
            self._explained, self._explained_as = plan, shown_as

    def _toggle_earlier(self) -> None:
        """Put the table of earlier promotions in the place of the charts, or take it away."""
        ui, is_wanted = self.ui, self.ui.earlier.isHidden()
        gone, shown = (ui.charts, ui.earlier) if is_wanted else (ui.earlier, ui.charts)
        gone.hide()
        shown.show()
        (ui.earlier if is_wanted else ui.grid).setFocus()
        self._name_the_toggle()

    def _name_the_toggle(self) -> None:
        earlier = f"Earlier &promotions ({len(self._earlier)})"
        self.ui.show_earlier.setText(earlier if self.ui.earlier.isHidden() else "Show the ch&arts")

    def arrive(self) -> None:
        self.ui.reason.clear()
        sku = self.sku
        effect = (sku.model - sku.baseline - sku.stock) * np.sign(sku.totals["incremental"])
        to_come = self.plan.open_weeks(sku)
        peak = int(np.argmax(np.where(to_come, effect, -np.inf) if to_come.any() else effect))
        self.ui.grid.go_to(sku_tables.dp_row(self.plan, sku), 1 + peak)
        self.ui.grid.setFocus()

    def _offer_commands(self, plan: PromotionPlan, sku: SkuPlan) -> None:
        ui, line, totals = self.ui, sku.line, sku.totals
        ui.exclude_weeks.setEnabled(bool(charts.known_weeks(plan, sku)))
        ui.reset.setEnabled(bool(sku.edits))
        excluded = line and line.excluded
        ui.training.setVisible(bool(line and (excluded or np.isfinite(totals["sold"]))))
        ui.training.setText("Include in &training" if excluded else "Exclude from &training…")
        reasons = dict.fromkeys(edit.reason for edit in sku.edits.values() if edit.reason)
        ui.reason.setPlaceholderText("; ".join(reasons) or "Reason for your edit (optional)")

    def accept(self) -> None:
        if self.sku.line and not self.mark_done([self.sku.sku]):
            return
        place = self.plan.skus.index(self.sku)
        others = self.plan.skus[place + 1 :] + self.plan.skus[:place]
        if waiting := [sku for sku in others if sku.line and not sku.line.done]:
            self.document.go(Place("sku", self.plan.promotion.promo_id, waiting[0].sku))
        else:
            self.open_next_promotion()

    def _step(self, step: int) -> None:
        codes = [sku.sku for sku in self.plan.skus]
        code = codes[(codes.index(self.sku.sku) + step) % len(codes)]
        self.document.go(Place("sku", self.plan.promotion.promo_id, code))

    def finish_typing(self) -> bool:
        self._give_reason()
        return super().finish_typing()

    def _give_reason(self) -> None:
        """Save the typed reason, which may come after the edits that it is for."""
        if self.ui.reason.isModified():
            self.ui.reason.setModified(False)
            workspace = self.document.workspace
            self.document.attempt(
                lambda: editing.give_reason(workspace, self.plan, self.sku, self.reason)
            )

    def _open_earlier(self, row: int) -> None:
        self.document.go(Place("sku", self._earlier[row].promotion.promo_id, self.sku.sku))

    def _exclude(self, chosen: range) -> None:
        from ..dialogs.models.excluding_weeks import ExcludeWeeksDialog

        known, series = (
            charts.known_weeks(self.plan, self.sku),
            (self.plan.promotion.retailer, self.sku.sku),
        )
        if known and chosen.start <= known[-1]:
            ExcludeWeeksDialog(self.document, series, known, chosen).open()

    def _tell(self, kind: Kind) -> None:
        listings_and_adjustments.enter(
            self.document, kind, self.plan.promotion.retailer, self.sku.sku
        )

    def _toggle_training(self) -> None:
        from ..dialogs.models.excluding import ExcludeDialog

        promo_id, sku = self.plan.promotion.promo_id, self.sku
        if sku.line and sku.line.excluded:
            self.document.attempt(
                lambda: editing.exclude(self.document.workspace, promo_id, sku.sku, None)
            )
        else:
            ExcludeDialog(self.document, promo_id, sku.sku).open()
