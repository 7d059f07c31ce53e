"""Restates some of a simulated company's terms as deals are made, and dates its prices.

This is for the demo. A restated deal costs about what it did, so the company's budgets still fit.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY, SERIES
from promotool.domain.schema import SHIPPED
from promotool.domain.weeks import day_numbers, monday, weeks_of_days

from .company import Company
from .everyday_cases import PRICE_RISE, WEEKS_TO_THE_PRICE_RISE

OFF_INVOICE = "Korfhuys"
"""This retailer's coming promotions have a rebate per case, on all that is loaded."""
IN_PERCENT = "Marktwold"
"""This retailer's rebates are a percentage of the list price, and it has everyday terms."""
LUMP_SUMS = "Dagwaard"
"""This retailer is paid a lump sum for each promotion, in place of a fixed cost for each SKU."""

_FIRST_WEEK_OFF_INVOICE = 4
"""In weeks from now. The loading of earlier promotions has begun, or has been announced."""
_LOADING_DAYS = 14
"""Loading starts so many days before the promotion, and ends with it."""
_WEEKS_TO_INVOICE = 10
"""Promotions that ended so many weeks ago have been invoiced."""
_EVERYDAY_TERMS = 2.0
"""In percent of the list price."""
_VAT = 9.0
"""In percent: the Dutch rate on food."""
_RISE = 1.05
"""The factor by which the price rise lifts the list price."""


def with_deals(company: Company, now: int) -> Company:
    """Return the company with rebates off the invoice and in percent, lump sums and invoices."""
    lines = company.promotions
    product = lines[["sku"]].merge(company.products, how="left").set_axis(lines.index)
    truth = lines[["promo_id", "sku"]].merge(company.truth.lines, how="left").set_axis(lines.index)
    first, last = (weeks_of_days(day_numbers(lines[name])) for name in ("start", "end"))
    days = (lines["end"] - lines["start"]).dt.days + 1

    shipped = (lines["retailer"] == OFF_INVOICE) & (first >= now + _FIRST_WEEK_OFF_INVOICE)
    loaded = truth["volume"] + truth["baseline"] * _LOADING_DAYS / days
    per_case = lines["rebate"] * product["case_pack"] * truth["volume"] / loaded
    in_percent, lumped = (lines["retailer"] == name for name in (IN_PERCENT, LUMP_SUMS))
    percent = (100 * lines["rebate"] / product["list_price"]).round()
    rebate = lines["rebate"].mask(in_percent, percent / 100 * product["list_price"])
    other_days = 7 * (last - first + 1) - days
    sold = _sold_in(company.sales, lines, first, last) - truth["baseline"] * other_days / days
    lump_sum = lines["fixed_cost"].groupby(lines["promo_id"]).transform("sum")
    share = sold / sold.groupby(lines["promo_id"]).transform("sum")
    fixed = lines["fixed_cost"].mask(lumped, lump_sum * share)
    is_invoiced = (last < now - _WEEKS_TO_INVOICE) & (lines["status"] == "Final")
    restated = lines.assign(
        rebate=lines["rebate"].mask(shipped | in_percent),
        rebate_per_case=per_case.round(2).where(shipped),
        rebate_percent=percent.where(in_percent),
        rebate_on=shipped.map({True: SHIPPED, False: None}),
        load_start=(lines["start"] - pd.Timedelta(days=_LOADING_DAYS)).where(shipped),
        load_end=lines["end"].where(shipped),
        fixed_cost=lines["fixed_cost"].mask(lumped),
        lump_sum=lump_sum.where(lumped),
        invoiced=(rebate * sold + fixed).round(2).where(is_invoiced),
    )
    return replace(company, promotions=restated)


def _sold_in(
    sales: pd.DataFrame, lines: pd.DataFrame, first: np.ndarray, last: np.ndarray
) -> pd.Series:
    """Return what each line's SKU sold from a first to a last week."""
    weeks = lines[SERIES].assign(line=lines.index, first=first, last=last).merge(sales)
    inside = weeks[weeks["week"].between(weeks["first"], weeks["last"])]
    return inside.groupby("line")["units"].sum().reindex(lines.index)


def prices(company: Company, now: int) -> pd.DataFrame:
    """Return the shelf prices, everyday terms and a price rise, as an import of prices."""
    shelf = company.promotions.groupby(SERIES, as_index=False)["regular_price"].last()
    shelf = shelf.rename(columns={"regular_price": "shelf_price"}).assign(
        start=pd.Timestamp(monday(company.sales["week"].min())),
        discount=np.where(shelf["retailer"] == IN_PERCENT, _EVERYDAY_TERMS, np.nan),
        vat=_VAT,
    )
    before = company.products.loc[company.products["sku"] == PRICE_RISE, ["sku", "list_price"]]
    rise = before.assign(
        retailer=EVERY,
        start=pd.Timestamp(monday(now + WEEKS_TO_THE_PRICE_RISE)),
        list_price=(before["list_price"] * _RISE).round(2),
    )
    return pd.concat([shelf, rise], ignore_index=True)
