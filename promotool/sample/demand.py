"""What shoppers buy.

Effects are worked out in each retailer's own promotion weeks, as multiples of the baseline, and
only then spread over calendar weeks.
"""

import numpy as np
import pandas as pd

from promotool.domain.weeks import first_days

from .market import Grid, Market

DIP = 0.10
DAYS_A_YEAR = 365.25
HOTTEST_DAY = 200
ASSORTMENT_SPREAD = 0.2
YEARLY_GROWTH = 0.02
GROWTH_SPREAD = 0.03


def baselines(market: Market, rng: np.random.Generator) -> Grid:
    """Level, season and trend. Zero before a launch, and for in-out articles."""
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
    """The sum of the values that fall on each retailer, SKU and week."""
    grid = np.zeros(market.shape)
    np.add.at(
        grid, (promo_weeks["at"], promo_weeks["product"], promo_weeks["week"]), np.asarray(values)
    )
    return grid


def uplift(promo_weeks: pd.DataFrame, lift_factor: Grid, market: Market) -> Grid:
    """Extra volume as a multiple of the (reference) baseline, cannibalization included."""
    has_baseline = (market.products["weekly_units"] > 0).to_numpy()
    extra = on_grid(promo_weeks, lift_factor - has_baseline[promo_weeks["product"]], market)
    promoted = on_grid(promo_weeks, 1, market) > 0
    for source, victim, alone, together in market.pairs.itertuples(index=False):
        factor = np.where(promoted[:, source], np.where(promoted[:, victim], together, alone), 1)
        extra[:, victim] = (1 + extra[:, victim]) * factor - 1
    return extra


def dips(promo_weeks: pd.DataFrame, market: Market) -> Grid:
    """The share of the baseline lost in the week after a promotion: cupboards are full."""
    promoted = on_grid(promo_weeks, 1, market) > 0
    return np.asarray(DIP * (delayed(promoted, 1) & ~promoted))


def in_calendar_weeks(grid: Grid, market: Market) -> Grid:
    """Of a week from Wednesday to Tuesday, two sevenths lie in the next calendar week."""
    late = market.retailers["start_day"].to_numpy()[:, np.newaxis, np.newaxis] / 7
    return np.asarray((1 - late) * grid + late * delayed(grid, 1))


def delayed(grid: Grid, weeks: int) -> Grid:
    """The grid some weeks later, or earlier when negative.

    Nothing wraps around, since no promotion lies near either end of the market's weeks.
    """
    return np.roll(grid, weeks, axis=-1)
