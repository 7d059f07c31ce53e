"""Turns the volumes of many lines into money at once."""

import numpy as np
import pandas as pd

from promotool.domain.economics import extra_units, own_baseline, spend


def valued(lines: pd.DataFrame, products: pd.DataFrame) -> pd.DataFrame:
    """Add the incremental `volume`, `revenue` and `margin`, the `spend` and `per_unit` to lines.

    `lines` has sku, promoted, consumer, consumer_baseline, in_out, dip, rebate and fixed_cost.
    `per_unit` is what one more unit sold in the promotion earns. What cannot be known is NaN.
    """
    prices = products.set_index("sku")[["list_price", "unit_cost"]].reindex(lines["sku"])
    price, cost = prices.to_numpy().T
    baseline = own_baseline(lines["consumer_baseline"], lines["in_out"])
    volume = extra_units(lines["consumer"], baseline, lines["dip"])
    rebate, fixed_cost = (
        np.where(lines["promoted"], lines[n], 0.0) for n in ("rebate", "fixed_cost")
    )
    paid = spend(rebate, lines["consumer"], fixed_cost)
    return lines.assign(
        volume=volume,
        revenue=volume * price,
        spend=paid,
        margin=volume * (price - cost) - paid,
        per_unit=price - cost - rebate,
        list_price=price,
        rebate=rebate,
    )
