"""A promotion's figures in the unit that the planner has chosen."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from promotool.domain.arrays import Floats, Texts, filled, ratio
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import PlanningData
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
    retailer = plan.promotion.retailer
    scaled = tuple(
        _scaled(sku, conversion.of_sales(sku.sku), conversion.of_shipments(retailer, sku.sku))
        for sku in plan.skus
    )
    return replace(plan, skus=scaled, conversion=conversion)


def addable(plan: PromotionPlan) -> PromotionPlan:
    """Return the plan with each display as the articles in it, so that its SKUs can be added up."""
    data, skus = plan.outlook.data, np.array([sku.sku for sku in plan.skus], object)
    if data.components.empty:
        return plan
    retailers = np.full(len(skus), plan.promotion.retailer, object)
    sales, shipments = articles_per_piece(data, plan.conversion, retailers, skus)
    return replace(plan, skus=tuple(map(_scaled, plan.skus, sales.tolist(), shipments.tolist())))


def articles_per_piece(
    data: PlanningData, conversion: Conversion, retailers: Texts, skus: Texts
) -> tuple[Floats, Floats]:
    """Return what a SKU's converted sales and shipments come to in loose articles.

    That is 1 but for a display in units or cases. Its litres and money are its articles' already.
    """
    if conversion.unit:
        sizes = ratio(conversion.as_articles.sales_factors(skus), conversion.sales_factors(skus), 1)
        return sizes, sizes
    packs = Packs.of(data.components)
    units = packs.sizes(skus)
    cases = filled(packs.in_cases(data.products).sizes(skus), units)
    return units, np.where(np.isin(retailers, list(data.in_cases or ())), cases, units)


def _scaled(sku: SkuPlan, sales: float, shipments: float) -> SkuPlan:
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
        factor=sku.factor * shipments,
        sales_factor=sku.sales_factor * sales,
    )
