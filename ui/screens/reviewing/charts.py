"""The charts of a promotion's weeks, and of a SKU's history up to them."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.offers import driver_text
from promotool.domain.weeks import YEAR, week_of
from promotool.workspace.promotions.details import shipment_weeks
from promotool.workspace.promotions.details.earlier_promotions import PastLine
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan, Weekly

from ...charts.weeks import Band, WeekChart

_WEEKS_OF_HISTORY = 2 * YEAR
"""Two years show each season twice, and still leave a bar for each week."""


def draw_weeks(
    chart: WeekChart,
    title: str,
    plan: PromotionPlan,
    skus: Sequence[SkuPlan],
    more_lines: dict[str, Weekly] | None = None,
) -> None:
    """Draw the sum of some SKUs. The model gets a line if the bars differ from it."""
    lines = {"consumer": shipment_weeks.sold(plan, skus), **(more_lines or {})}
    if not all(np.allclose(sku.model, sku.dp) for sku in skus):
        lines["model"] = np.sum([sku.model for sku in skus], axis=0)
    has_sales = any(np.isfinite(sku.series["sold"]).any() for sku in skus)
    chart.labels["consumer"] = "Sold in shops" if has_sales else "Sold, estimated"
    chart.labels["promotions"] = "Promotion"
    spread = shipment_weeks.model_range(plan, skus)
    chart.draw(
        title,
        plan.weeks,
        lines,
        [_shop_floor(plan, is_named=True)],
        spread if np.isfinite(spread).any() else None,
        shipment_weeks.parts(plan, skus),
        plan.first_open_week if plan.first_open_week in plan.weeks[1:] else None,
    )
    chart.mark(plan.marks(plan.skus if "cannibalized" in lines else skus))


def draw_history(
    chart: WeekChart, plan: PromotionPlan, sku: SkuPlan, earlier: Sequence[PastLine]
) -> None:
    known = plan.outlook.forecast.weeks
    last = min(plan.weeks.stop, known.stop)
    until = min([last, *known_weeks(plan, sku)[-1:]])
    weeks = range(max(known.start, until - _WEEKS_OF_HISTORY), last)
    part = slice(weeks.start - known.start, weeks.stop - known.start)
    lines = {"sold": sku.series["sold"][part], "baseline": sku.series["consumer_baseline"][part]}
    shipped = sku.series["shipped"][part]
    to_come = np.where(np.isnan(shipped), np.interp(weeks, plan.weeks, sku.dp, left=0), 0)
    bands = [
        Band(past.promotion.week, week_of(past.promotion.end), _name(past)) for past in earlier
    ]
    bands += [Band(own[0], own[-1], "Excluded", greyed=True) for own in plan.excluded_weeks(sku)]
    chart.labels["promotions"] = "DP forecast"
    chart.draw(
        "History, promotions shaded",
        weeks,
        lines,
        [*bands, _shop_floor(plan, is_named=False)],
        stack={"shipped": shipped, "promotions": to_come},
    )
    chart.mark(plan.marks([sku]))


def known_weeks(plan: PromotionPlan, sku: SkuPlan) -> range:
    """Return the weeks from a SKU's first actual to its last."""
    seen = np.flatnonzero(np.isfinite(sku.series["sold"]) | np.isfinite(sku.series["shipped"]))
    return plan.outlook.forecast.weeks[seen[0] : seen[-1] + 1] if len(seen) else range(0)


def _shop_floor(plan: PromotionPlan, *, is_named: bool) -> Band:
    promotion = plan.promotion
    return Band(promotion.week, week_of(promotion.end), "On the shop floor", is_named=is_named)


def _name(past: PastLine) -> str:
    return " · ".join([past.promotion.promo_id, *driver_text.driver_phrases(past.line)])
