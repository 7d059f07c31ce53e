"""Which households a promotion wins, by what they bought before."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from .panel.data import PanelData
from .results import Fit
from .scenarios import household_volumes, weekly_demand_of
from .weekly_demand import Change

KINDS = ("loyal", "occasional", "ours", "rivals")
"""The kinds of household, by what they bought before.

A loyal one bought mostly the promoted SKUs, and an occasional one sometimes. The other two never
did, and bought mostly our other SKUs or mostly rivals'.
"""


def switchers(
    fit: Fit, data: PanelData, category: str, promoted: Mapping[str, Change], own: Collection[str]
) -> pd.DataFrame:
    """Return, by `KINDS`, the `households` and their `usual` and `promoted` volume on offer."""
    weekly = weekly_demand_of(fit, data, category)
    panel = weekly.panel
    on_offer, is_ours = (np.isin(panel.assortment.skus, list(skus)) for skus in (promoted, own))
    purchases = np.bincount(panel.household)
    share, ours = (
        np.bincount(panel.household, skus[panel.chosen]) / purchases for skus in (on_offer, is_ours)
    )
    usual, during = (
        household_volumes(fit, weekly, shelf)[0][:, on_offer].sum(axis=1)
        for shelf in (weekly.usual, weekly.shelf(dict(promoted)))
    )
    kind = np.select([share > 0.5, share > 0, ours > 0.5], KINDS[:3], KINDS[3])
    rows = pd.DataFrame({"households": 1, "usual": usual, "promoted": during})
    return rows.groupby(kind).sum().reindex(KINDS, fill_value=0)
