"""Does a category suit the model? The paper's filters (appendix 8.1), reported and not enforced."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ..interface import SEED
from ..panel import splits
from ..panel.category import Ints, Panel, day_keys, normalised, sums
from ..panel.data import PanelData
from ..panel.pool import pool_of

TOP = 10
MOST_SEVERAL, MOST_SEVERAL_OF_TOP = 15.0, 10.0
"""Percent of the trips with a purchase."""
HIGHEST_CORRELATION = 0.75
FEWEST_REPRICED, LEAST_WEEKS_REPRICED = 2, 10.0
SEASONAL_SHARE = 0.15


@lru_cache(maxsize=1)  # Seasonality is a rank among all categories, and each one's fit asks.
def category_filters(data: PanelData) -> pd.DataFrame:
    """A row for each category with dates."""
    panels = [its for its in pool_of(data, splits.everything, SEED).panels if its.diary]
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
    failed = (", ".join(name for name, its in failures.items() if its[i]) for i in table.index)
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
    """The Herfindahl index of each top SKU's purchases over the days."""
    days, day = np.unique(panel.dated.day, return_inverse=True)
    daily = sums(day, panel.chosen[:, np.newaxis] == _top(panel), len(days))
    return pd.Series((normalised(daily.T) ** 2).sum(axis=1))
