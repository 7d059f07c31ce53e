"""The tables of the SKU view: how each week's figure comes about, and the earlier promotions."""

import numpy as np

from promotool.domain.offers import driver_text
from promotool.domain.weeks import week_label
from promotool.workspace.promotions.details.earlier_promotions import PastLine
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan, Weekly

from ... import formats
from ...tables.cells import Cell, Heading
from ...tables.columns import TableColumn, figures
from . import cells

_STOCK_TIP = (
    "What the last weeks' orders change in the next ones: a gap against the forecast is made up, "
    "or goes on, as far as such gaps have at this retailer."
)
_DP_TIP = "What has shipped so far, and then your forecast, which is the model's until edited."
_OVERRIDE_TIP = "What totals typed in the demand plan add or take away."
_ADJUSTMENT_TIP = "The part of the baseline that comes from your adjustments."


def headings(plan: PromotionPlan, sku: SkuPlan) -> list[Heading]:
    return [
        Heading("Shipments", right=False),
        *cells.week_headings(plan, [sku]),
        Heading("Total", 72),
        Heading("Incremental\nvolume", 84),
        Heading("Lift\nfactor", 54),
    ]


def dp_row(plan: PromotionPlan, sku: SkuPlan) -> int:
    """Return the place of the DP forecast among the `rows`."""
    return 2 + _has_stock_row(sku) + _has_adjustment_row(plan, sku)


def _has_stock_row(sku: SkuPlan) -> bool:
    return bool(np.abs(sku.stock).max() >= 0.5)


def _has_adjustment_row(plan: PromotionPlan, sku: SkuPlan) -> bool:
    return bool(np.abs(plan.in_window(sku, "adjustment")).max() >= 0.5)


def rows(plan: PromotionPlan, sku: SkuPlan) -> list[list[Cell]]:
    decimals = plan.conversion.decimals(sku.dp)

    def row(title: str, tip: str, weekly: Weekly, *ends: Cell, bold: bool = False) -> list[Cell]:
        units = [*weekly.tolist(), float(np.nansum(weekly))]
        shown = [
            Cell(title, tip=tip, bold=bold),
            *(Cell(value, decimals, bold=bold) for value in units),
        ]
        return shown + list(ends or (Cell(), Cell()))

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
            *cells.dp_cells(plan, sku),
            total,
            cells.incremental_cell(sku),
            cells.lift_cell(sku),
        ],
        row("Other promotions", "What other Final promotions are still to add.", sku.others),
    ]
    if plan.is_overridden(sku):
        rows.append(row("Overrides", _OVERRIDE_TIP, plan.overrides(sku)))
    rows.append(row("To the ERP", "The DP forecast plus the rows under it.", sku.erp, bold=True))
    shipped = plan.in_window(sku, "actual")
    return rows + ([row("Actually shipped", "", shipped)] if np.isfinite(shipped).any() else [])


def _drivers(past: PastLine) -> str:
    phrases = driver_text.driver_phrases(past.line)
    return " · ".join(["Excluded", *phrases] if past.line.excluded else phrases)


def earlier_columns(earlier: list[PastLine]) -> list[TableColumn]:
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
