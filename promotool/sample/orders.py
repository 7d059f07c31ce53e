"""What retailers order from the factory."""

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES

from .demand import delayed
from .market import Grid, Market

OFFSETS = range(-2, 4)

# Percentages from n-2 on, after Kock 2012 (appendix VII), by whether the retailer orders early.
PROFILES = {
    (False, "Bottles"): (0, 86, 29, -15, 0, 0),
    (False, "Small packs"): (0, 94, 31, -25, 0, 0),
    (False, "In-out"): (0, 45, 55, 0, 0, 0),
    (True, "Bottles"): (37, 80, 37, -22, -20, -12),
    (True, "Small packs"): (42, 55, 25, -11, -11, 0),
    (True, "In-out"): (63, 30, 7, 0, 0, 0),
}

PRELOADS = 3
"""The number of orders that have been announced, each by another retailer."""
PRELOAD_EXCESS = 1.2
"""An announced order is this multiple of the usual one, so that it shows."""


def profiles(market: Market) -> pd.DataFrame:
    groups = market.products["loading_group"].unique()
    return pd.DataFrame(
        [
            (retailer.name, group, offset, percent / 100)
            for retailer in market.retailers.itertuples()
            for group in groups
            for offset, percent in zip(OFFSETS, PROFILES[retailer.orders_early, group], strict=True)
        ],
        columns=["retailer", "loading_group", "offset", "share"],
    )


def shipped(baseline: Grid, incremental: Grid, market: Market) -> Grid:
    """Return the shipments: the baseline, plus the extra volume spread over the loading weeks."""
    groups = market.products["loading_group"].tolist()
    percents = np.array(
        [[PROFILES[early, group] for group in groups] for early in market.retailers["orders_early"]]
    )
    orders = baseline.copy()
    for index, offset in enumerate(OFFSETS):
        orders += percents[:, :, [index]] / 100 * delayed(incremental, offset)
    # Nobody orders less than nothing: stock that is left over lowers the next orders instead.
    for week in range(len(market.weeks) - 1):
        orders[:, :, week + 1] += np.minimum(orders[:, :, week], 0)
    return np.maximum(orders, 0)


def preloads(lines: pd.DataFrame, shipments: Grid, market: Market) -> pd.DataFrame:
    """Return announced orders for week n-1 of the next few promotions."""
    upcoming = lines[(lines["status"] == "Final") & (lines["week"] > market.now + 1)]
    announced = upcoming.drop_duplicates("at").head(PRELOADS)
    week = announced["week"].to_numpy() - 1
    usual = shipments[announced["at"], announced["product"], week]
    orders = announced.assign(week=market.weeks[week], units=np.round(usual * PRELOAD_EXCESS, -1))
    return orders[[*SERIES, "week", "units", "promo_id"]].reset_index(drop=True)
