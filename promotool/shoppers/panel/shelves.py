"""What was on offer: from a shelf file, and where that is silent from the prices paid."""

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.weeks import first_days, weeks_of_days

from .category import Assortment, Floats, Ints, Mask, Shelf
from .data import numbers

USUAL_SITUATIONS = 8
"""The usual shelf is taken from this many latest situations, which are mostly weeks."""


def shelf_of(
    assortment: Assortment,
    price: Floats,
    regular: Floats,
    feature: Floats,
    display: Floats,
    on: Mask,
) -> Shelf:
    level = (regular / assortment.amount).mean(axis=1)
    return Shelf(price, regular, feature, display, on, np.where(level > 0, level, 1.0))


def situation_starts(rows: pd.DataFrame, days: Ints) -> Ints:
    """Return each situation's first day: every Monday, and each date of the shelf file."""
    dates = numbers(rows, "date")
    mondays = first_days(np.unique(weeks_of_days(days)))
    return np.union1d(mondays, dates[~np.isnan(dates)].astype(np.int64))


def dated_shelf(
    assortment: Assortment, rows: pd.DataFrame, starts: Ints, bought: pd.DataFrame
) -> Shelf:
    """Build the shelf from its `rows`, and else from the prices paid.

    `bought` has each purchase's `situation`, `chosen` and `price`.
    """
    holding = _rows_that_hold(assortment, rows, starts)

    def listed(column: str, blank: float = np.nan) -> Floats:
        return np.append(numbers(rows, column, blank), blank)[holding]

    paid = bought.groupby(["situation", "chosen"])["price"].mean().unstack()
    paid = paid.reindex(index=range(len(starts)), columns=range(len(assortment.skus)))
    price = pd.DataFrame(listed("price")).fillna(paid)
    available = price.notna().to_numpy() & (listed("available", 1.0) > 0)
    available[bought["situation"], bought["chosen"]] = True
    prices = price.ffill().bfill().to_numpy()
    if np.isnan(prices).any():
        sku = assortment.skus[np.isnan(prices[0]).argmax()]
        raise InputError(f"SKU {sku} has no price. Import its shelf prices, or the prices paid.")
    regular = np.fmax(listed("regular_price"), prices)
    return shelf_of(
        assortment, prices, regular, listed("feature", 0), listed("display", 0), available
    )


def usual_shelf(assortment: Assortment, shelf: Shelf, situations: Ints) -> Shelf:
    """Return one situation without promotions: all that these offer, at median regular prices."""
    price = np.median(shelf.regular_price[situations], axis=0, keepdims=True)
    available = shelf.available[situations].sum(axis=0, keepdims=True) > 0
    return shelf_of(assortment, price, price, 0 * price, 0 * price, available)


def _rows_that_hold(assortment: Assortment, rows: pd.DataFrame, starts: Ints) -> Ints:
    """Return the row of the shelf file that holds for each situation and SKU, or -1."""
    holding = np.full((len(starts), len(assortment.skus)), -1)
    if rows.empty:
        return holding
    date = numbers(rows, "date")
    monday = first_days(numbers(rows, "week", 0).astype(np.int64))
    begins = np.where(np.isnan(date), monday, date)
    ends = np.where(np.isnan(date), monday + 7, np.inf)
    sku = pd.Index(assortment.skus).get_indexer(rows["sku"])
    for column in np.unique(sku):
        own = np.flatnonzero(sku == column)
        own = own[np.argsort(begins[own], kind="stable")]
        latest = own[np.searchsorted(begins[own], starts, side="right") - 1]
        holds = (begins[latest] <= starts) & (starts < ends[latest])
        holding[holds, column] = latest[holds]
    return holding
