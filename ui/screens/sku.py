"""Shows one SKU in one promotion: its editable DP forecast, its history and its explanation."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from promotool.domain import driver_text
from promotool.domain.errors import InputError
from promotool.domain.schema import Kind
from promotool.domain.weeks import YEAR, week_label, week_of
from promotool.workspace.promotions import earlier_promotions, editing
from promotool.workspace.promotions.earlier_promotions import PastLine
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan, Weekly

from .. import formats, forms, theme
from ..charts.weeks import Band
from ..dialogs.data import listings_and_adjustments
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.cells import Cell, Heading
from ..tables.columns import TableColumn, figures
from ..wording import series_text
from . import reviewing

_STOCK_TIP = (
    "What the last weeks' orders change in the next ones: a gap against the forecast is made up, "
    "or goes on, as far as such gaps have at this retailer."
)
_DP_TIP = "What has shipped so far, and then your forecast, which is the model's until edited."
_OVERRIDE_TIP = "What totals typed in the demand plan add or take away."
_ADJUSTMENT_TIP = "The part of the baseline that comes from your adjustments."
_WEEKS_OF_HISTORY = 2 * YEAR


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
        ui.reset.clicked.connect(lambda: self.save(lambda: editing.resetting(self.plan, self.sku)))
        ui.reason.editingFinished.connect(self._give_reason)
        ui.reason.returnPressed.connect(ui.grid.setFocus)
        ui.earlier.opened.connect(self._open_earlier)
        ui.training.clicked.connect(self._toggle_training)
        ui.exclude_weeks.clicked.connect(
            lambda: self._exclude(_known_weeks(self.plan, self.sku)[-1:])
        )
        menu = QMenu(self)
        for kind, text in listings_and_adjustments.ACTIONS.items():
            menu.addAction(text, partial(self._tell, kind))
        ui.baseline.setMenu(menu)
        # Qt paints an opaque widget by itself, and then once more with the screen around it.
        for backdrop in (ui.page_contents, ui.page.viewport()):
            backdrop.setAutoFillBackground(False)
        ui.history.allow_choosing(self._exclude)
        self.on_key("Alt+Up", lambda: self._step(-1))
        self.on_key("Alt+Down", lambda: self._step(1))

    def present(self, place: Place) -> None:
        ui, plan = self.ui, self.load(place)
        if not (sku := plan.sku(place.sku)):
            raise InputError(f"SKU {place.sku} is no longer part of {place.promo_id}.")
        self.sku = sku
        self._show_facts(plan, sku)
        totals = (
            Heading("Total", 78),
            Heading("Incremental\nvolume", 84),
            Heading("Lift\nfactor", 54),
        )
        headings = [
            Heading("Shipments", right=False),
            *reviewing.week_headings(plan, [sku], 46),
            *totals,
        ]
        ui.grid.fill(headings, _rows(plan, sku))
        self.settle_layout()
        series = {"baseline": sku.baseline, "model": sku.model, "dp": sku.dp}
        spread = [plan.in_window(sku, f"shipment_{end}") for end in ("low", "high")]
        # The range is that of the week's total: move it onto this promotion's figure.
        shift = sku.model - plan.in_window(sku, "shipment")
        low, high = ((end + shift).clip(min=0) for end in spread)
        ui.chart.draw(plan.conversion.label, plan.weeks, series, reviewing.bands(plan), (low, high))
        ui.chart.mark(plan.marks([sku]))
        # An edit changes neither the past nor the explanation, and must be quick.
        workspace, shown_as = (
            self.document.workspace,
            (place, theme.colour("text"), plan.conversion),
        )
        is_same_view = shown_as == self._explained_as
        seen = self._explained if is_same_view else None
        if not seen or earlier_promotions.is_outdated(workspace, seen):
            self._earlier = earlier_promotions.earlier(workspace, plan, sku.sku)
            empty = "This SKU has had no earlier promotion at this retailer."
            ui.earlier.fill(_earlier_columns(self._earlier), empty=empty)
            ui.waterfall.draw(plan.explanation(sku.sku))
            self._explained, self._explained_as = plan, shown_as
        self._show_history(plan, sku)

    def arrive(self) -> None:
        self.ui.reason.clear()
        sku = self.sku
        effect = (sku.model - sku.baseline - sku.stock) * np.sign(sku.totals["incremental"])
        to_come = np.array(self.plan.weeks) >= self.document.workspace.planning_week()
        peak = int(np.argmax(np.where(to_come, effect, -np.inf) if to_come.any() else effect))
        above = _has_stock_row(self.sku) + _has_adjustment_row(self.plan, self.sku)
        self.ui.grid.go_to(2 + above, 1 + peak)
        self.ui.grid.setFocus()

    def _show_facts(self, plan: PromotionPlan, sku: SkuPlan) -> None:
        ui, line, totals = self.ui, sku.line, sku.totals
        state = " (cannibalized)" if not line else " ✓ done" if line.done else ""
        ui.title.setText(f"{sku.sku} {sku.description} at {plan.promotion.retailer}{state}")
        volume, low, high = (
            formats.number(totals[f"consumer{end}"]) for end in ("", "_low", "_high")
        )
        ui.consumer.setText(f"{volume} ({low} – {high})" if low else volume)
        claimed = line.number("account_volume") if line else None
        claimed = claimed and claimed * plan.conversion.of_sales(sku.sku)
        ui.account_volume.setText(formats.number(claimed) or "Not given")
        ui.drivers.setText(" · ".join(driver_text.driver_phrases(line) if line else ()) or "None")
        ui.profile.setText(totals["profile"])
        ui.state.setText(f"{sku.why_state} {sku.basis}")
        ui.stock.setText(series_text.stock(sku))
        self.show_so_far([sku])
        ui.exclude_weeks.setEnabled(bool(_known_weeks(plan, sku)))
        ui.reset.setEnabled(bool(sku.edits))
        excluded = line and line.excluded
        ui.training.setVisible(bool(line and (excluded or np.isfinite(totals["sold"]))))
        ui.training.setText("Include in &training" if excluded else "Exclude from &training…")
        note = f"Left out of training: {excluded}" if excluded else ""
        reasons = dict.fromkeys(edit.reason for edit in sku.edits.values() if edit.reason)
        ui.reason.setPlaceholderText("; ".join(reasons) or "Reason for your edit (optional)")
        self.show_flags(sku, note)

    def _show_history(self, plan: PromotionPlan, sku: SkuPlan) -> None:
        known = plan.outlook.forecast.weeks
        last = min(plan.weeks.stop, known.stop)
        until = min([last, *_known_weeks(plan, sku)[-1:]])
        weeks = range(max(known.start, until - _WEEKS_OF_HISTORY), last)
        part = slice(weeks.start - known.start, weeks.stop - known.start)
        series = {name: sku.series[name][part] for name in ("shipped", "sold")}
        series["baseline"] = sku.series["consumer_baseline"][part]
        series["dp"] = np.interp(weeks, plan.weeks, sku.dp, left=np.nan)
        bands = [
            Band(past.promotion.week, week_of(past.promotion.end), _name(past))
            for past in self._earlier
        ]
        bands += [
            Band(excluded[0], excluded[-1], "Excluded", greyed=True)
            for excluded in plan.excluded_weeks(sku)
        ]
        title = "History, promotions shaded"
        self.ui.history.draw(title, weeks, series, [*bands, reviewing.shop_floor(plan)])
        self.ui.history.mark(plan.marks([sku]))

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
            _known_weeks(self.plan, self.sku),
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


def _known_weeks(plan: PromotionPlan, sku: SkuPlan) -> range:
    """Return the weeks from a SKU's first actual to its last."""
    seen = np.flatnonzero(np.isfinite(sku.series["sold"]) | np.isfinite(sku.series["shipped"]))
    return plan.outlook.forecast.weeks[seen[0] : seen[-1] + 1] if len(seen) else range(0)


def _has_stock_row(sku: SkuPlan) -> bool:
    return bool(np.abs(sku.stock).max() >= 0.5)


def _has_adjustment_row(plan: PromotionPlan, sku: SkuPlan) -> bool:
    return bool(np.abs(plan.in_window(sku, "adjustment")).max() >= 0.5)


def _rows(plan: PromotionPlan, sku: SkuPlan) -> list[list[Cell]]:
    decimals = plan.conversion.decimals(sku.dp)

    def row(title: str, tip: str, weekly: Weekly, *ends: Cell, bold: bool = False) -> list[Cell]:
        units = [*weekly.tolist(), float(np.nansum(weekly))]
        cells = [
            Cell(title, tip=tip, bold=bold),
            *(Cell(value, decimals, bold=bold) for value in units),
        ]
        return cells + list(ends or (Cell(), Cell()))

    model = Cell(float(sku.totals["incremental"])), Cell(float(sku.totals["lift_factor"]), 2)
    total = Cell(
        float(sku.dp.sum()),
        decimals,
        key=(sku.sku, "total"),
        tip="Type a total to scale the weeks that have not shipped.",
    )
    rows = [row("Baseline", "Shipments without any promotion.", sku.baseline)]
    if _has_adjustment_row(plan, sku):
        rows.append(row("  adjusted by", _ADJUSTMENT_TIP, plan.in_window(sku, "adjustment")))
    if _has_stock_row(sku):
        rows.append(row("Recent orders", _STOCK_TIP, sku.stock))
    rows += [
        row("Model forecast", "The rows above, plus this promotion's effect.", sku.model, *model),
        [
            Cell("DP forecast", bold=True, tip=_DP_TIP),
            *reviewing.dp_cells(plan, sku),
            total,
            reviewing.incremental_cell(sku),
            reviewing.lift_cell(sku),
        ],
        row("Other promotions", "What other Final promotions are still to add.", sku.others),
    ]
    if plan.is_overridden(sku):
        rows.append(row("Overrides", _OVERRIDE_TIP, plan.overrides(sku)))
    rows.append(row("To the ERP", "The DP forecast plus the rows under it.", sku.erp, bold=True))
    shipped = plan.in_window(sku, "actual")
    return rows + ([row("Actually shipped", "", shipped)] if np.isfinite(shipped).any() else [])


def _name(past: PastLine) -> str:
    return " · ".join([past.promotion.promo_id, *driver_text.driver_phrases(past.line)])


def _drivers(past: PastLine) -> str:
    phrases = driver_text.driver_phrases(past.line)
    return " · ".join(["Excluded", *phrases] if past.line.excluded else phrases)


def _earlier_columns(earlier: list[PastLine]) -> list[TableColumn]:
    return [
        TableColumn("Id", [past.promotion.promo_id for past in earlier], width=62),
        TableColumn("Week", [past.promotion.week for past in earlier], week_label, 76),
        TableColumn("Drivers", [_drivers(past) for past in earlier]),
        figures("Forecast", [past.forecast for past in earlier], width=66),
        TableColumn("From", [past.source for past in earlier], width=62),
        figures("Actual", [past.sold for past in earlier], width=62),
        figures("Lift", [past.lift_factor for past in earlier], formats.factor, 46),
        figures("Accuracy", [past.accuracy for past in earlier], formats.percent, 68),
    ]
