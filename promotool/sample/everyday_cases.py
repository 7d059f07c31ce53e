"""Adds to a simulated company the irregular series that any real file has, for the demo.

These are a launch, a delisting, a SKU that is ordered by the pallet, a late retailer, a promotion
that was loaded early, more shops, a price rise and a successor. The company's `truth` has none.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY, SERIES
from promotool.domain.weeks import day_numbers, first_days, monday, weeks_of_days

from .company import Company

LAUNCH = ("Marktwold", "000104")
LAUNCH_LIKE = "000103"
"""The SKU from which the launch's product and promotion are copied."""
DELISTED = "Dagwaard", "000403"
BY_THE_PALLET = "Buurtmand", "000542"
LATE_RETAILER = "Prijsvos"
MORE_SHOPS = ("Korfhuys", "000301")
PRICE_RISE = "000101"
REPLACED = "000302"
SUCCESSOR = "000303"

_LAUNCH_SALES = (900, 1750, 2050, 1900, 2100, 2000)
"""The launch's consumer units in each of its weeks, up to last week."""
_LAUNCH_ORDERS = (16_000, 0, 0, 0, 600, 1500, 1950)
"""The units shipped from a week earlier: a pipeline fill, a pause, and repeat orders."""
_WEEKS_TO_THE_INTRODUCTION = 5
"""The weeks from now to the launch's first promotion."""
_WEEKS_DELISTED = 9
"""The weeks since the delisted SKU last sold."""
_WEEKS_LATE = 3
"""The last weeks that the late retailer has not reported."""
_WEEKS_ON_A_PALLET = 6
"""The weeks of mean shipments that one pallet holds."""
_LOADED_EARLY = 0.3
"""The fraction of a coming promotion's extra volume that was shipped last week."""
_WEEKS_IN_MORE_SHOPS = 11
"""The weeks since the SKU came into more shops."""
_MORE_SOLD = 0.3
"""The fraction by which its volumes really rose. The planner's adjustment says less."""
WEEKS_TO_THE_PRICE_RISE = 6
"""The weeks from now to the price rise."""
_WEEKS_TO_THE_SUCCESSOR = 16
"""The weeks from now until the successor replaces the old SKU."""


def with_everyday_cases(company: Company, now: int) -> Company:
    """Add the cases to a company, which must be at least as large as `SAMPLE`."""
    company = _loaded_early(_launched(company, now), now)
    sales, shipments = (
        rows[
            ~(_is(rows, DELISTED) & (rows["week"] >= now - _WEEKS_DELISTED))
            & ~((rows["retailer"] == LATE_RETAILER) & (rows["week"] >= now - _WEEKS_LATE))
        ]
        for rows in (
            _in_more_shops(r, now) for r in (company.sales, _by_the_pallet(company.shipments))
        )
    )
    lines = company.promotions
    since_delisting = np.isin(_starts(lines), range(now - _WEEKS_DELISTED - 1, now))
    lines = lines[~(_is(lines, DELISTED) & since_delisting)]
    old = company.products[company.products["sku"] == REPLACED]
    new = old.assign(sku=SUCCESSOR, description=old["description"] + ", new bottle")
    products = pd.concat([company.products, new], ignore_index=True)
    return replace(company, products=products, sales=sales, shipments=shipments, promotions=lines)


def listings(now: int) -> pd.DataFrame:
    """Return the launch and the successor, with the columns of an import of listings."""
    rows = [
        (*LAUNCH, _monday(now - len(_LAUNCH_SALES)), None, 1800.0),
        (EVERY, SUCCESSOR, _monday(now + _WEEKS_TO_THE_SUCCESSOR), REPLACED, None),
    ]
    return pd.DataFrame(rows, columns=[*SERIES, "start", "replaces", "weekly_units"])


def adjustments(now: int) -> pd.DataFrame:
    """Return the extra shops and the price rise, with the columns of an import of adjustments."""
    rows = [
        (*MORE_SHOPS, _monday(now - _WEEKS_IN_MORE_SHOPS), 25.0, "In 40 more shops"),
        (EVERY, PRICE_RISE, _monday(now + WEEKS_TO_THE_PRICE_RISE), -6.0, "Price rise"),
    ]
    return pd.DataFrame(rows, columns=[*SERIES, "start", "percent", "reason"])


def _monday(week: int) -> pd.Timestamp:
    return pd.Timestamp(monday(week))


def _in_more_shops(rows: pd.DataFrame, now: int) -> pd.DataFrame:
    more = _is(rows, MORE_SHOPS) & (rows["week"] >= now - _WEEKS_IN_MORE_SHOPS)
    return rows.assign(units=(rows["units"] * (1 + _MORE_SOLD * more)).round())


def _is(rows: pd.DataFrame, series: tuple[str, str]) -> pd.Series:
    return (rows["retailer"] == series[0]) & (rows["sku"] == series[1])


def _starts(lines: pd.DataFrame) -> np.ndarray:
    return weeks_of_days(day_numbers(lines["start"]))


def _launched(company: Company, now: int) -> Company:
    retailer, sku = LAUNCH
    like = company.products[company.products["sku"] == LAUNCH_LIKE]
    names = {n: like[n].str.replace("Cherry", "Vanilla") for n in ("description", "sub_brand")}
    start = first_days(np.array([now + _WEEKS_TO_THE_INTRODUCTION])).astype("datetime64[D]")
    line = company.promotions[_is(company.promotions, (retailer, LAUNCH_LIKE))].tail(1)
    end = start + np.timedelta64(6, "D")
    line = line.assign(sku=sku, start=start, end=end, status="Final", account_volume=np.nan)

    def weekly(units: tuple[int, ...]) -> pd.DataFrame:
        weeks = range(now - len(units), now)
        return pd.DataFrame({"retailer": retailer, "sku": sku, "week": weeks, "units": units})

    additions = {
        "products": like.assign(sku=sku, **names),
        "sales": weekly(_LAUNCH_SALES),
        "shipments": weekly(_LAUNCH_ORDERS),
        "promotions": line.assign(promo_id="P2990", description="Fizzora Vanilla introduction"),
    }
    return replace(
        company,
        **{
            n: pd.concat([getattr(company, n), new], ignore_index=True)
            for n, new in additions.items()
        },
    )


def _by_the_pallet(shipments: pd.DataFrame) -> pd.DataFrame:
    """Ship one series a pallet whenever the last is used up, with no row in between."""
    weekly = shipments[_is(shipments, BY_THE_PALLET)]
    pallet = round(_WEEKS_ON_A_PALLET * weekly["units"].mean(), -1)
    orders = weekly.assign(
        units=pallet * np.diff(np.ceil(weekly["units"].cumsum() / pallet), prepend=0)
    )
    return pd.concat([shipments.drop(weekly.index), orders[orders["units"] > 0]], ignore_index=True)


def _loaded_early(company: Company, now: int) -> Company:
    """Ship a part of the next promotion's volume last week, which is sooner than usual."""
    lines = company.promotions[_starts(company.promotions) >= now]
    lines = lines[(lines["status"] == "Final") & (lines["retailer"] != LATE_RETAILER)]
    lines = lines[lines["promo_id"] == lines["promo_id"].iloc[0]].merge(company.truth.lines)
    early = lines.assign(week=now - 1, early=_LOADED_EARLY * (lines["volume"] - lines["baseline"]))
    rows = company.shipments.merge(early[[*SERIES, "week", "early"]], how="left")
    units = rows["units"] + rows.pop("early").fillna(0).clip(lower=0).round()
    return replace(company, shipments=rows.assign(units=units))
