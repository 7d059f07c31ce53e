"""A promotion's figures in the unit that the planner has chosen."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from promotool.domain.units import Conversion

from .review import PromotionPlan, SkuPlan

_SHIPMENTS = ("baseline", "model", "dp", "others", "erp", "stock", "effect")
_SHIPMENT_TOTALS = ("baseline", "incremental", "dp_incremental", "latest_incremental", "surplus")


def converted(plan: PromotionPlan, wanted: Conversion, skus: Collection[str] = ()) -> PromotionPlan:
    """Convert a plan. If one of these SKUs, by default any, cannot be, it stays and says why."""
    codes = skus or [sku.sku for sku in plan.skus]
    conversion = wanted.if_possible(plan.promotion.retailer, codes)
    if not conversion.unit:
        return replace(plan, conversion=conversion)
    scaled = tuple(_converted(sku, plan.promotion.retailer, conversion) for sku in plan.skus)
    return replace(plan, skus=scaled, conversion=conversion)


def _converted(sku: SkuPlan, retailer: str, conversion: Conversion) -> SkuPlan:
    sales, shipments = conversion.of_sales(sku.sku), conversion.of_shipments(retailer, sku.sku)

    def scaled(figures: Mapping[str, Any], of_shipments: Collection[str]) -> dict[str, Any]:
        factors = dict.fromkeys(of_shipments, shipments) | {
            name: sales for name in figures if name.startswith(("consumer", "sold", "dip"))
        }
        return {n: v * factors[n] if n in factors else v for n, v in figures.items()}

    return replace(
        sku,
        **{name: getattr(sku, name) * shipments for name in _SHIPMENTS},
        consumer=sku.consumer * sales,
        totals=scaled(sku.totals, _SHIPMENT_TOTALS),
        state=scaled(sku.state, _SHIPMENT_TOTALS),
        series=scaled(sku.series, sku.series),
        factor=shipments,
    )
