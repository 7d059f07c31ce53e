"""Simulates a company: its promotions, and the sales and shipments that follow from them."""

from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.schema import EAN, PRODUCTS, PROMOTIONS
from promotool.domain.weeks import week_of

from . import demand, orders
from .company import Company, Truth
from .drivers import CUSTOM_DRIVER, coefficients, lift_factors, with_drivers
from .market import Grid, Market, lay_out
from .schedule import promotion_weeks, schedule
from .size import SAMPLE, Size
from .terms import with_terms

COUNTRY = "NL"


LIFT_NOISE = 0.10
"""The standard deviation of the log of a line's lift factor around the planted one."""
SALES_NOISE = 0.06
"""The standard deviation of the log of a week's sales."""
SHIPMENT_NOISE = 0.12
"""The standard deviation of the log of a week's shipments."""


def simulate(today: date, seed: int = 0, size: Size = SAMPLE) -> Company:
    """Simulate a company whose history ends last week. Any day of a week gives the same."""
    rng = np.random.default_rng(seed)
    market = lay_out(week_of(today), size)
    baseline = demand.baselines(market, rng)
    lines = with_drivers(schedule(market, size.lines, rng), market, rng)
    promo_weeks = promotion_volumes(lines, baseline, market)
    totals = promo_weeks.groupby(level=0)[["baseline", "volume"]].sum()
    lines = with_terms(lines.join(totals), market, rng)

    final = promo_weeks[promo_weeks["status"] == "Final"]
    consumer, shipment = weekly_volumes(final, baseline, market)
    surprise = _noise(LIFT_NOISE, (len(lines),), rng)[final.index]
    happened = final.assign(lift_factor=final["lift_factor"] * surprise)
    sold, ordered = weekly_volumes(happened, baseline, market)
    sold = np.rint(sold * _noise(SALES_NOISE, market.shape, rng))
    ordered = np.rint(ordered * _noise(SHIPMENT_NOISE, market.shape, rng))

    past = np.arange(len(market.weeks)) < market.now
    listed = baseline > 0
    return Company(
        products=market.products[[column.name for column in PRODUCTS.columns if column is not EAN]],
        sales=market.frame(past & (listed | (sold > 0)), units=sold, price=_prices(final, market)),
        shipments=market.frame(past & (listed | (ordered > 0)), units=ordered),
        promotions=lines[[*(c.name for c in PROMOTIONS.columns if c.name in lines), CUSTOM_DRIVER]],
        preloads=orders.preloads(lines, shipment, market),
        country=COUNTRY,
        truth=Truth(
            coefficients=coefficients(market),
            profiles=orders.profiles(market),
            pairs=market.pairs.assign(
                source=market.products["sku"].array.take(market.pairs["source"]),
                victim=market.products["sku"].array.take(market.pairs["victim"]),
            ),
            dip=demand.DIP,
            lines=lines[["promo_id", "sku", "baseline", "volume"]].assign(
                lift_factor=lines["volume"] / lines["baseline"]
            ),
            volumes=market.frame(
                np.ones(market.shape, dtype=bool),
                baseline=baseline,
                consumer=consumer,
                shipment=shipment,
            ),
        ),
    )


def promotion_volumes(lines: pd.DataFrame, baseline: Grid, market: Market) -> pd.DataFrame:
    """Return each promotion week with its baseline, lift factor and volume."""
    promo_weeks = promotion_weeks(lines)
    reference = market.products["reference"].to_numpy()[promo_weeks["product"]]
    normal = baseline[promo_weeks["at"], reference, promo_weeks["week"]]
    lift_factor = lift_factors(promo_weeks, market)
    return promo_weeks.assign(baseline=normal, lift_factor=lift_factor, volume=normal * lift_factor)


def weekly_volumes(promo_weeks: pd.DataFrame, baseline: Grid, market: Market) -> tuple[Grid, Grid]:
    """Return the consumer volumes and the shipments that these promotion weeks lead to."""
    reference = baseline[:, market.products["reference"]]
    uplift = demand.uplift(promo_weeks, promo_weeks["lift_factor"].to_numpy(), market)
    consumer = baseline * (1 - demand.in_calendar_weeks(demand.dips(promo_weeks, market), market))
    consumer += reference * demand.in_calendar_weeks(uplift, market)
    return consumer, orders.shipped(baseline, reference * uplift, market)


def _prices(promo_weeks: pd.DataFrame, market: Market) -> Grid:
    """Return the shelf price, averaged over the days of each week."""
    discount = demand.on_grid(
        promo_weeks, promo_weeks["regular_price"] - promo_weeks["promo_price"], market
    )
    prices = market.shelf_prices[:, :, np.newaxis] - demand.in_calendar_weeks(discount, market)
    return prices.round(2)


def _noise(spread: float, shape: tuple[int, ...], rng: np.random.Generator) -> Grid:
    """Draw factors with a mean of 1, so that the planted truth stays the expected value."""
    return rng.lognormal(-(spread**2) / 2, spread, shape)
