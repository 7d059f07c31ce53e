"""Puts the products' prices and costs to the volumes of promotions."""

from math import isnan, nan

import pandas as pd

from promotool.domain.economics import Economics, Sale, own_baseline

from .review import PromotionPlan

_FIELDS = ["sku", "promoted", "volume", "baseline", "list_price", "unit_cost"]
TERMS = ["rebate", "fixed_cost"]


def by_promotion(lines: pd.DataFrame, products: pd.DataFrame) -> dict[str, Economics]:
    """Return the economics of each promotion among these lines.

    `lines` has promo_id, sku, promoted, volume, consumer_baseline, in_out and the `TERMS`. It may
    have the `dip` too, and the `factor` to the unit in which volumes are wanted.
    """
    priced = lines.merge(products[["sku", "list_price", "unit_cost"]], on="sku", how="left")
    priced["baseline"] = own_baseline(priced["consumer_baseline"], priced["in_out"])
    priced["dip"] = priced.get("dip", 0.0)
    priced["factor"] = priced.get("factor", 1.0)
    sales: dict[str, list[Sale]] = {}
    columns = (priced[name].tolist() for name in ("promo_id", *_FIELDS, *TERMS, "dip", "factor"))
    for promo_id, *fields in zip(*columns, strict=True):
        sales.setdefault(promo_id, []).append(Sale(*fields))
    return {promo_id: Economics.of(found) for promo_id, found in sales.items()}


def of_plan(plan: PromotionPlan) -> Economics:
    """Price an unconverted plan with the planner's edits, or by its sales once those are in."""
    products, sales = plan.outlook.data.products, []
    codes, prices, costs = (
        products[name].to_numpy() for name in ("sku", "list_price", "unit_cost")
    )
    for sku in plan.skus:
        totals, terms = sku.totals, (sku.line.number(name) if sku.line else None for name in TERMS)
        rebate, fixed_cost = (nan if term is None else term for term in terms)
        volume = sku.dp_consumer if isnan(totals["sold"]) else totals["sold"]
        baseline = float(own_baseline(totals["consumer_baseline"], totals["in_out"]))
        row = (codes == sku.sku).argmax()
        price, cost = float(prices[row]), float(costs[row])
        sales.append(
            Sale(
                sku.sku,
                bool(sku.line),
                volume,
                baseline,
                price,
                cost,
                rebate,
                fixed_cost,
                totals["dip"],
            )
        )
    return Economics.of(sales)
