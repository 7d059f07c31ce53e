"""What any calendar would really earn at the simulated company, free of noise."""

from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.weeks import day_numbers, week_of, weeks_of_days

from . import demand, terms
from .drivers import FLAG_SHARES
from .market import lay_out
from .simulation import promotion_volumes, weekly_volumes
from .size import SAMPLE, Size


def true_margin(
    plan: pd.DataFrame, today: date, seed: int = 0, size: Size = SAMPLE
) -> tuple[float, float]:
    """Return a plan's spend and incremental margin, on the retailers' average terms.

    `plan` has the columns of an import of promotions, and runs in the quarter from `today`.
    """
    market = lay_out(week_of(today), size)
    baseline, products = demand.baselines(market, np.random.default_rng(seed)), market.products
    start, end = day_numbers(plan["start"]), day_numbers(plan["end"])
    at = pd.Index(market.retailers["name"]).get_indexer(plan["retailer"])
    product = pd.Index(products["sku"]).get_indexer(plan["sku"])
    lines = plan.reindex(columns=[*FLAG_SHARES, "price_off"]).astype(float).fillna(0)
    lines = lines.join(plan.reindex(columns=["retailer", "leaflet", "theme"])).assign(
        at=at,
        product=product,
        week=weeks_of_days(start) - market.weeks[0],
        weeks=(end - start + 7) // 7,
    )
    promo_weeks = promotion_volumes(lines, baseline, market)
    consumer, _ = weekly_volumes(promo_weeks, baseline, market)
    lines = lines.join(promo_weeks.groupby(level=0)[["baseline", "volume"]].sum())
    rebate = (
        market.shelf_prices[at, product] * lines["price_off"] / 100 * np.mean(terms.FUNDED_SHARE)
    )
    spend = float((rebate * lines["volume"] + terms.fixed_costs(lines, market)).sum())
    extra = (consumer - baseline).sum(axis=(0, 2))
    return spend, float(extra @ (products["list_price"] - products["unit_cost"])) - spend
