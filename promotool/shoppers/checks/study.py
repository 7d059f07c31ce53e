"""The paper's tables, for a model that knows each household's demand."""

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from ..coupons import GAIN, Coupon, targeting
from ..demand import Demand
from ..evaluation import outcomes
from ..evaluation.trials import Trial
from ..interface import Tables
from ..panel.data import PanelData
from ..weekly_demand import Change, WeeklyDemand
from .filters import category_filters
from .placebo import placebo_tests

_NUDGE = 0.1
"""Percent of a price."""
_PRICE_OFF = 30.0


def tables_of(data: PanelData, trials: list[Trial], progress: Progress) -> Tables:
    """A table that the panel or the model cannot fill is left out."""
    tables = _held_out(data, trials)
    elasticities, coupons, placebos = [], [], []
    for i, tried in enumerate(trials):
        part = progress.part(i / len(trials), (i + 1) / len(trials))
        demand, weekly = tried.trained.demand, WeeklyDemand(tried.panel)
        if demand and demand.sensitivity.any():
            elasticities.append(_elasticities(demand, weekly))
            coupons.append(_coupon(demand, weekly, data))
            if tried.panel.diary:
                placebos.append(placebo_tests(tried.panel, tried.split.learn, part))
    filters = category_filters(data)
    fitted = filters["Category"].isin([tried.panel.category for tried in trials])
    tables |= {
        "Elasticities of households": pd.DataFrame(elasticities),
        "Coupons: gain over uniform %": pd.DataFrame(coupons),
        "Category filters": filters[fitted].reset_index(drop=True),
        "Placebo tests: p-values": pd.DataFrame(placebos),
    }
    return {title: table for title, table in tables.items() if len(table)}


def _held_out(data: PanelData, trials: list[Trial]) -> Tables:
    """On trips if the model knows them, or else given a purchase in the category."""
    dated = [tried for tried in trials if tried.split.test.any() and tried.panel.diary]
    trips = [its for tried in dated if (its := outcomes.of_trips(tried, data.everyone))]
    if not (held_out := trips or [outcomes.of_purchases(tried, data.everyone) for tried in dated]):
        return {}
    tables = {
        f"Held-out {'trips' if trips else 'purchases'} by week": outcomes.by_kind_of_week(held_out),
        "First-time buyers of a SKU": outcomes.first_time_buyers(held_out),
    }
    if trips:
        tables["First-time buyers of a category"] = outcomes.first_time_buyers(
            trips, of_category=True
        )
    return tables


def _elasticities(demand: Demand, weekly: WeeklyDemand) -> dict[str, object]:
    """Their Table 5, over the category's buyers on the usual shelf."""
    assortment, on = weekly.panel.assortment, np.flatnonzero(weekly.usual.available[0])
    before = demand.per_trip(demand.buyers, weekly.usual, 0 * demand.buyers)[:, on]
    own, cross = np.zeros(before.shape), np.zeros((len(on), len(on)))
    for k, j in enumerate(on):
        shelf = weekly.shelf({assortment.skus[j]: Change(price_off=_NUDGE)})
        after = demand.per_trip(demand.buyers, shelf, 0 * demand.buyers)[:, on]
        each = (1 - after / before) * 100 / _NUDGE
        own[:, k], cross[k] = each[:, k], each.mean(axis=0)
    others = pd.DataFrame(cross).mask(np.eye(len(on), dtype=bool))
    alike = assortment.variant[on, np.newaxis] == assortment.variant[on]
    return {
        "Category": weekly.panel.category,
        "Own, median": np.median(own),
        "Spread by SKU": own.mean(axis=0).std(),
        "Spread by household": own.std(axis=0).mean(),
        "Cross, same variant": others.where(alike).stack().mean(),
        "Cross, other": others.where(~alike).stack().mean(),
    }


def _coupon(demand: Demand, weekly: WeeklyDemand, data: PanelData) -> dict[str, object]:
    """Their Table 6: for the most bought SKU, and the profit on the whole category."""
    panel = weekly.panel
    sku = panel.assortment.skus[np.bincount(panel.chosen).argmax()]
    ways = targeting(
        demand, weekly, data.everyone, Coupon(sku, _PRICE_OFF), panel.assortment.skus
    ).ways
    gains = ways.set_index("Targeting")[GAIN].drop(["No coupon", "Uniform"])
    return {"Category": panel.category, "SKU": sku, **gains}
