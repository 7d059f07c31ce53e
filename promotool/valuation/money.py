"""Puts terms and prices to the volumes of lines.

    spend  = rebate * (volume sold, or all that is loaded) + fixed cost + its part of the lump sum
    margin = (volume - baseline + dip) * (net price - unit cost)
             + cannibalization * the margin of the SKUs that lose it - spend

All is at the prices of the promotion's shop-floor days, so a later price rise leaves it alone.
"""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, filled, frame, matching_rows, ratio, totals
from promotool.domain.money.prices import Prices, of_products
from promotool.domain.offers.drivers import DEPTH_DRIVERS, price_offs
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.schema import REBATES, SHIPPED
from promotool.forecast import Model

from . import sisters
from .volumes import LINE, VOLUMES

_DAYS = ("start", "end")
FUNDING = (*REBATES, "rebate_on", "load_start", "load_end", "fixed_cost", "lump_sum", "invoiced")
"""The columns of a line that its spend rests on."""
DEAL = (*FUNDING, *DEPTH_DRIVERS)
"""The columns of `PlanningData.lines` that money rests on, besides the start and the end."""
_NONE_IF_ABSENT = ("dip", "cannibalization", "net_under", "net_over")
_WORDS = ("mechanism", "rebate_on")

Columns = dict[str, np.ndarray]


def with_deals(volumes: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """Add to each line its promotion's `start` and `end` and its own `DEAL`, from `planned`."""
    head, own = (matching_rows(volumes, planned, key) for key in (["promo_id"], LINE))
    added = {name: planned[name].to_numpy()[head] for name in _DAYS}
    for name in DEAL:
        added[name] = np.where(own >= 0, planned[name].to_numpy()[own], _blank(name))
    return _with(volumes, added)


def valued(lines: pd.DataFrame, data: PlanningData, model: Model | None = None) -> pd.DataFrame:
    """Return the lines with their money. Of `data`, only products, prices and components count.

    `lines` has promo_id, retailer, sku, promoted, start and end, and all lines of each promotion.
    It has any of `VOLUMES` and `DEAL`. What it lacks is blank, and no dip or cannibalization is 0.
    What a promoted line takes from its sisters is its `cannibalization`, or else its `sisters`.
    The `model` knows who they are. Without one, they are taken to earn what the line does.
    These columns are added, and each is NaN if a figure that it rests on is unknown:

    articles: how many one unit holds, which is 1 unless the SKU is a display or mixed pack;
    extra: the units that the line adds, net of its dip and its cannibalization;
    list_price, net_price, unit_cost, unit_margin: those of its days;
    rebate_per_unit: all its rebates as one amount, by its case_pack and its rebated_price;
    rebate_paid: that times the rebated_units;
    per_unit: what one more unit sold adds to the margin; revenue: the volume at the net price;
    earned: what the terms come to; spend: that, or what was invoiced if that is more;
    known_spend: the part of the spend that is known, which is never NaN; margin: after the spend;
    retailer_sales: what shoppers pay, without VAT; retailer_margin: what the retailer keeps of
    that after paying the net price and receiving the spend.
    """
    given = _completed(lines)
    volume, promoted = given["volume"], given["promoted"]
    prices = _prices(data, given, given["start"], given["end"])
    unit_margin, lost = prices.unit_margin, given["cannibalization"]
    own_extra = volume - given["baseline"] + given["dip"]
    gained = np.where(promoted, own_extra * unit_margin, 0.0)
    given["articles"] = Packs.of(data.components).sizes(given["sku"])
    lost_margin = filled(_of_sisters(given, data, model) * given["articles"], unit_margin)
    gained += np.where(lost == 0, 0.0, lost * lost_margin)

    given |= of_products(data.products, given["sku"], "case_pack")
    given["rebated_price"] = _rebated_price(given, data, prices)
    rebate = np.where(promoted, _rebate_per_unit(given), 0.0)
    earning = np.where(given["rebate_on"] == SHIPPED, given["loaded"], volume)
    rebated = np.where(rebate == 0, 0.0, rebate * earning)
    fixed = filled(given["fixed_cost"]) + _lump_sum_shares(given)
    earned = rebated + fixed
    spend = np.fmax(earned, given["invoiced"])

    sales = np.where(promoted, volume * _paid(given, prices) / (1 + prices.vat / 100), 0.0)
    revenue = np.where(promoted, volume * prices.net_price, 0.0)
    money = {
        "extra": own_extra + lost,
        "list_price": prices.list_price,
        "net_price": prices.net_price,
        "unit_cost": prices.unit_cost,
        "unit_margin": unit_margin,
        "rebate_per_unit": rebate,
        "rebated_units": earning,
        "rebate_paid": rebated,
        "per_unit": unit_margin - rebate,
        "revenue": revenue,
        "earned": earned,
        "spend": spend,
        "known_spend": np.fmax(spend, fixed),
        "margin": gained - spend,
        "retailer_sales": sales,
        "retailer_margin": sales - revenue + spend,
    }
    return _with(lines, given | money)


def shares_by_volume(promotion: np.ndarray, promoted: np.ndarray, volume: Floats) -> Floats:
    """Return each promoted line's part of its promotion: by volume, or evenly if there is none."""
    count, own = promotion.max(initial=-1) + 1, np.where(promoted, volume, 0.0)
    evenly = ratio(promoted, totals(promotion, promoted, count)[promotion], 0.0)
    return filled(ratio(own, totals(promotion, own, count)[promotion]), evenly)


def _blank(name: str) -> float | None:
    return None if name in _WORDS else np.nan


def _completed(lines: pd.DataFrame) -> Columns:
    """Return the columns that `valued` reads, with blanks for those that the lines lack."""
    given = {name: values.to_numpy() for name, values in lines.items()}
    for name in (*VOLUMES, *DEAL):
        blank = 0.0 if name in _NONE_IF_ABSENT else _blank(name)
        values = given[name] if name in given else np.full(len(lines), blank)
        given[name] = values.astype(object if name in _WORDS else float, copy=False)
    promoted = given["promoted"] = given["promoted"].astype(bool)
    if "sisters" in given:
        given["cannibalization"] = np.where(promoted, given["sisters"], given["cannibalization"])
    return given


def _with(lines: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    kept = {name: lines[name].to_numpy() for name in lines.columns.tolist() if name not in columns}
    result = frame(kept | columns)
    result.index = lines.index
    return result


def _prices(data: PlanningData, lines: Columns, first: np.ndarray, last: np.ndarray) -> Prices:
    retailers, skus = (lines[name] for name in SERIES)
    days = first.astype(np.int64), last.astype(np.int64)
    return Prices.of(data, (retailers, skus), days)


def _of_sisters(lines: Columns, data: PlanningData, model: Model | None) -> Floats:
    """Return the unit margin of each line's sisters, where it takes from any that are priced."""
    found = np.full(len(lines["sku"]), np.nan)
    if model and len(rows := np.flatnonzero(lines["promoted"] & (lines["cannibalization"] < 0))):
        series = lines["retailer"][rows], lines["sku"][rows]
        found[rows] = sisters.unit_margins(model, data, series, lines["start"][rows].astype(int))
    return found


def _rebated_price(lines: Columns, data: PlanningData, prices: Prices) -> Floats:
    """Return the list price for a rebate in percent. On the invoice it is the loading dates'."""
    found = prices.list_price.copy()
    is_dated = (lines["rebate_on"] == SHIPPED) & ~np.isnan(lines["load_start"])
    if len(rows := np.flatnonzero(is_dated & (lines["rebate_percent"] > 0))):
        some = {name: values[rows] for name, values in lines.items()}
        found[rows] = _prices(data, some, some["load_start"], some["load_end"]).list_price
    return found


def _rebate_per_unit(lines: Columns) -> Floats:
    """Add up the rebates. Without any it is unknown, unless the deal is a lump sum."""
    per_unit, per_case, percent = (filled(lines[name]) for name in REBATES)
    per_unit += np.where(per_case > 0, ratio(per_case, lines["case_pack"]), 0.0)
    per_unit += np.where(percent > 0, percent / 100 * lines["rebated_price"], 0.0)
    stated = [lines[name] for name in REBATES] + [_lump_sums(lines)[1]]
    return np.where(np.isnan(stated).all(axis=0), np.nan, per_unit)


def _lump_sums(lines: Columns) -> tuple[np.ndarray, Floats]:
    """Return a number for each line's promotion, and that promotion's lump sum or NaN."""
    promotion, promo_ids = pd.factorize(lines["promo_id"])
    whole = np.full(len(promo_ids), np.nan)
    np.fmax.at(whole, promotion, lines["lump_sum"])
    return promotion, whole[promotion]


def _lump_sum_shares(lines: Columns) -> Floats:
    promotion, whole = _lump_sums(lines)
    return filled(whole) * shares_by_volume(promotion, lines["promoted"], lines["volume"])


def _paid(lines: Columns, prices: Prices) -> Floats:
    """Return what a shopper pays for a unit. A multi-buy leaves the price on the shelf alone."""
    regular, promo = filled(lines["regular_price"], prices.shelf_price), lines["promo_price"]
    rows = np.flatnonzero(lines["promoted"] & ~np.isnan(regular))
    drivers = {name: lines[name][rows] for name in DEPTH_DRIVERS} | {"regular_price": regular[rows]}
    paid = promo.copy()
    by_depth = regular[rows] * (1 - filled(price_offs(drivers)) / 100)
    paid[rows] = np.where(promo[rows] < regular[rows], promo[rows], by_depth)
    return paid
