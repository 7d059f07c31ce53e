"""The retailer's margin on a promotion, and the least that it has put up with."""

from math import floor

import pandas as pd

from promotool import valuation


def shares(lines: pd.DataFrame, by: str = "promo_id") -> pd.Series:
    """Return each promotion's retailer margin as a part of its sales, or NaN if it is unknown."""
    sums = valuation.totals(lines, by)
    return sums["retailer_margin"] / sums["retailer_sales"].where(sums["retailer_sales"] > 0)


def least_accepted(lines: pd.DataFrame) -> float | None:
    """Return the lowest share of these valued lines' promotions, down to a whole percent.

    One loss leader is no licence for more: the result is negative only if most made a loss.
    """
    known = shares(lines).dropna()
    if known.empty:
        return None
    least = known.min() if known.median() < 0 else max(known.min(), 0)
    return floor(round(100 * float(least), 6)) / 100
