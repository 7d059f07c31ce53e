"""Puts the products' prices and costs to the volumes of promotions."""

import pandas as pd

from promotool.domain.economics import Economics, Sale, own_baseline

_FIELDS = ["sku", "promoted", "volume", "baseline", "list_price", "unit_cost"]
TERMS = ["rebate", "fixed_cost"]


def by_promotion(lines: pd.DataFrame, products: pd.DataFrame) -> dict[str, Economics]:
    """`lines` has promo_id, sku, promoted, volume, consumer_baseline, in_out and the `TERMS`.

    It may have the `dip` too, and the `factor` to the unit in which volumes are wanted.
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
