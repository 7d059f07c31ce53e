"""What the account manager expects of each line, and what the retailer is paid for it."""

import numpy as np
import pandas as pd

from .market import Market

OPTIMISM = 1.12
"""An account manager's estimate is typically this multiple of the true volume."""
ESTIMATE_NOISE = 0.15
"""The standard deviation of the log of that estimate."""
FAR_OFF_SHARE = 0.13
"""The fraction of the coming Final promotions whose estimate is far off, to be caught in review."""
FAR_OFF_FACTORS = (2.5, 0.35, 3.0)
"""The multiples of the true volume that those estimates are, in turn."""
FUNDED_SHARE = (0.35, 0.75)
"""The least and the most of a discount that the rebate pays for, as fractions."""

# A line's fixed cost and what each driver adds to it, as fractions of its normal turnover.
BASE_FEE = 0.05
FEES = {"gondola_end": 0.15, "instore": 0.05, "tv": 0.25, "premium": 0.10}


def with_terms(lines: pd.DataFrame, market: Market, rng: np.random.Generator) -> pd.DataFrame:
    """Add each line's account volume, rebate and fixed cost.

    `lines` must have the `baseline` and the expected `volume` of its shop-floor days.
    """
    promotion = lines["promotion"].to_numpy()
    count = lines["promotion"].nunique()
    misjudgement = OPTIMISM * rng.lognormal(0, ESTIMATE_NOISE, count)
    upcoming = lines.loc[(lines["week"] >= market.now) & (lines["status"] == "Final"), "promotion"]
    far_off = rng.permutation(upcoming.unique())[: round(upcoming.nunique() * FAR_OFF_SHARE)]
    misjudgement[far_off] = np.resize(FAR_OFF_FACTORS, len(far_off))
    funded = rng.uniform(*FUNDED_SHARE, count)[promotion]
    return lines.assign(
        account_volume=(lines["volume"] * misjudgement[promotion]).round(-1),
        rebate=((lines["regular_price"] - lines["promo_price"]) * funded).round(2),
        fixed_cost=fixed_costs(lines, market).round(-1),
    )


def fixed_costs(lines: pd.DataFrame, market: Market) -> pd.Series:
    turnover = lines["baseline"] * market.products["list_price"].to_numpy()[lines["product"]]
    return turnover * (BASE_FEE + sum(share * lines[driver] for driver, share in FEES.items()))
