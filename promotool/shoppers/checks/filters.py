"""Checks whether a category suits the model, by the filters of Donnelly et al. (appendix 8.1).

The results are reported, and not enforced.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from ..interface import SEED
from ..panel import splits
from ..panel.category import Ints, Panel, day_keys, normalised, sums
from ..panel.data import PanelData
from ..panel.pool import pool_of

TOP = 10
"""The filters look at this many of a category's most bought SKUs."""
MOST_SEVERAL = 15.0
"""The most percent of the trips with a purchase that may hold several of the category's items."""
MOST_SEVERAL_OF_TOP = 10.0
"""The same limit, for several of the top SKUs."""
HIGHEST_CORRELATION = 0.75
"""The highest mean absolute correlation between the prices of the top SKUs."""
FEWEST_REPRICED = 2
"""At least this many of the top SKUs must have had a change of price."""
LEAST_WEEKS_REPRICED = 10.0
"""The price of some top SKU must have changed in at least this percent of the weeks."""
SEASONAL_SHARE = 0.15
"""This fraction of the categories, the most seasonal ones, fails."""


@lru_cache(maxsize=1)  # Seasonality is a rank among all categories, and each one's fit asks.
def category_filters(data: PanelData) -> pd.DataFrame:
    """Return the filters' figures and verdict, with a row for each category that has dates."""
    panels = [panel for panel in pool_of(data, splits.everything, SEED).panels if panel.diary]
    if not panels:
        return pd.DataFrame({"Category": []})
    table = pd.DataFrame([_measured(panel) for panel in panels])
    peaks = pd.concat({i: _concentration(panel) for i, panel in enumerate(panels)})
    table["Seasonality"] = 100 * peaks.rank(pct=True).groupby(level=0).mean()
    failures = {
        "several items": (table["Several items %"] > MOST_SEVERAL)
        | (table.pop("top") > MOST_SEVERAL_OF_TOP),
        "prices move together": table["Price correlation"] > HIGHEST_CORRELATION,
        "few price changes": (table.pop("repriced") < FEWEST_REPRICED)
        | (table["Weeks repriced %"] < LEAST_WEEKS_REPRICED),
        "seasonal": table["Seasonality"].rank(ascending=False) <= SEASONAL_SHARE * len(table),
    }
    failed = (", ".join(name for name, fails in failures.items() if fails[i]) for i in table.index)
    return table.assign(Note=[f"Fails: {names}" if names else "Passes" for names in failed])


def _top(panel: Panel) -> Ints:
    return np.argsort(-np.bincount(panel.chosen), kind="stable")[:TOP]


def _measured(panel: Panel) -> dict[str, object]:
    top, trip = _top(panel), pd.factorize(day_keys(panel.household, panel.dated.day))[0]
    situations = np.unique(panel.situation)
    correlation = pd.DataFrame(panel.shelf.price[situations][:, top]).corr().abs()
    changes = panel.shelf.repriced[:, top].sum(axis=0)
    return {
        "Category": panel.category,
        "Several items %": 100 * (np.bincount(trip) > 1).mean(),
        "top": 100 * (np.bincount(trip, np.isin(panel.chosen, top)) > 1).mean(),
        "Price correlation": correlation.mask(np.eye(len(top), dtype=bool)).stack().mean(),
        "repriced": np.count_nonzero(changes),
        "Weeks repriced %": min(100 * changes.max() / (np.ptp(panel.week) + 1), 100.0),
    }


def _concentration(panel: Panel) -> pd.Series:
    """Return the Herfindahl index of each top SKU's purchases over the days."""
    days, day = np.unique(panel.dated.day, return_inverse=True)
    daily = sums(day, panel.chosen[:, np.newaxis] == _top(panel), len(days))
    return pd.Series((normalised(daily.T) ** 2).sum(axis=1))
