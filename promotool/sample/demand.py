"""What shoppers buy.

Effects are worked out in each retailer's own promotion weeks, as multiples of the baseline, and
only then spread over calendar weeks.
"""

import numpy as np
import pandas as pd

from promotool.domain.weeks import first_days

from .market import Grid, Market

DIP = 0.10
"""The fraction of the baseline that is lost in the week after a promotion."""
DAYS_A_YEAR = 365.25
"""The mean length of a year, with its leap days."""
HOTTEST_DAY = 200
"""The day of the year on which the summer season peaks, in mid-July."""
ASSORTMENT_SPREAD = 0.2
"""The standard deviation of the log of a SKU's level from one retailer to another."""
YEARLY_GROWTH = 0.02
"""The mean rise in a year of the log of a SKU's baseline."""
GROWTH_SPREAD = 0.03
"""The standard deviation of that growth from one SKU to another."""


def baselines(market: Market, rng: np.random.Generator) -> Grid:
    """Draw the baselines with level, season and trend: zero before a launch and for in-outs."""
    products = market.products
    level = np.outer(market.retailers["size"], products["weekly_units"])
    level = level * rng.lognormal(0, ASSORTMENT_SPREAD, level.shape)
    days = first_days(market.weeks)
    summer = np.cos(2 * np.pi * (days - HOTTEST_DAY) / DAYS_A_YEAR)
    years = (days - days[market.now]) / DAYS_A_YEAR
    growth = rng.normal(YEARLY_GROWTH, GROWTH_SPREAD, len(products))
    course = np.exp(np.outer(products["summer_peak"], summer) + np.outer(growth, years))
    launched = np.less_equal.outer(products["launch"].to_numpy(), np.arange(len(days)))
    return np.asarray(level[:, :, np.newaxis] * course * launched)


def on_grid(promo_weeks: pd.DataFrame, values: object, market: Market) -> Grid:
    """Add a value for each promotion week up by retailer, SKU and week."""
    grid = np.zeros(market.shape)
    np.add.at(
        grid, (promo_weeks["at"], promo_weeks["product"], promo_weeks["week"]), np.asarray(values)
    )
    return grid


def uplift(promo_weeks: pd.DataFrame, lift_factor: Grid, market: Market) -> Grid:
    """Return the extra volume, with cannibalization, as a multiple of the (reference) baseline."""
    has_baseline = (market.products["weekly_units"] > 0).to_numpy()
    extra = on_grid(promo_weeks, lift_factor - has_baseline[promo_weeks["product"]], market)
    promoted = on_grid(promo_weeks, 1, market) > 0
    for source, victim, alone, together in market.pairs.itertuples(index=False):
        factor = np.where(promoted[:, source], np.where(promoted[:, victim], together, alone), 1)
        extra[:, victim] = (1 + extra[:, victim]) * factor - 1
    return extra


def dips(promo_weeks: pd.DataFrame, market: Market) -> Grid:
    """Return the share of the baseline lost in the week after a promotion: cupboards are full."""
    promoted = on_grid(promo_weeks, 1, market) > 0
    return np.asarray(DIP * (delayed(promoted, 1) & ~promoted))


def in_calendar_weeks(grid: Grid, market: Market) -> Grid:
    """Spread promotion weeks over calendar weeks by their days.

    Of a week from Wednesday to Tuesday, two sevenths lie in the next calendar week.
    """
    late = market.retailers["start_day"].to_numpy()[:, np.newaxis, np.newaxis] / 7
    return np.asarray((1 - late) * grid + late * delayed(grid, 1))


def delayed(grid: Grid, weeks: int) -> Grid:
    """Return the grid moved some weeks later, or earlier if `weeks` is negative.

    Nothing wraps around, since no promotion lies near either end of the market's weeks.
    """
    return np.roll(grid, weeks, axis=-1)
