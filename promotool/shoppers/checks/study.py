"""The tables of Donnelly et al., for any model that knows each household's demand."""

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from ..coupons import GAIN, Coupon, targeting
from ..demand import HouseholdDemand
from ..evaluation import outcomes
from ..evaluation.trials import Trial
from ..interface import Tables
from ..panel.data import PanelData
from ..weekly_demand import Change, WeeklyDemand
from .filters import category_filters
from .held_out_coupons import HeldOutCoupons
from .placebo import placebo_tests
from .price_trials import price_trials

_NUDGE = 0.1
"""The price cut in percent by which an elasticity is measured: small, to give the slope."""
_PRICE_OFF = 30.0
"""The discount in percent of the coupon that the table tries."""


def tables_of(data: PanelData, trials: list[Trial], progress: Progress) -> Tables:
    """Return the tables by title, without those that the panel or the model cannot fill."""
    tables = _held_out(data, trials)
    elasticities, coupons, placebos = [], [], []
    for i, trial in enumerate(trials):
        part = progress.part(i / len(trials), (i + 1) / len(trials))
        demand, weekly = trial.trained.demand, WeeklyDemand(trial.panel)
        if demand and demand.sensitivity.any():
            elasticities.append(_elasticities(demand, weekly))
            coupons.append(_coupon(demand, weekly, data))
            if trial.panel.diary:
                placebos.append(placebo_tests(trial.panel, trial.split.learn, part))
    priced = [one for trial in trials for one in price_trials(trial, data.everyone)]
    tables |= HeldOutCoupons(priced, data.everyone).tables()
    filters = category_filters(data)
    fitted = filters["Category"].isin([trial.panel.category for trial in trials])
    tables |= {
        "Elasticities of households": pd.DataFrame(elasticities),
        "Coupons: gain over uniform %": pd.DataFrame(coupons),
        "Category filters": filters[fitted].reset_index(drop=True),
        "Placebo tests: p-values": pd.DataFrame(placebos),
    }
    return {title: table for title, table in tables.items() if len(table)}


def _held_out(data: PanelData, trials: list[Trial]) -> Tables:
    """Return the held-out tables: on trips if the model knows them, and else on purchases."""
    dated = [trial for trial in trials if trial.split.test.any() and trial.panel.diary]
    trips = [found for trial in dated if (found := outcomes.of_trips(trial, data.everyone))]
    if not (held_out := trips or [outcomes.of_purchases(trial, data.everyone) for trial in dated]):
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


def _elasticities(demand: HouseholdDemand, weekly: WeeklyDemand) -> dict[str, object]:
    """Return a row of the paper's Table 5, over the category's buyers on the usual shelf."""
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


def _coupon(demand: HouseholdDemand, weekly: WeeklyDemand, data: PanelData) -> dict[str, object]:
    """Return a row of the paper's Table 6: the category's profit from a coupon on its top SKU."""
    panel = weekly.panel
    sku = panel.assortment.skus[np.bincount(panel.chosen).argmax()]
    ways = targeting(
        demand, weekly, data.everyone, Coupon(sku, _PRICE_OFF), panel.assortment.skus
    ).ways
    gains = ways.set_index("Targeting")[GAIN].drop(["No coupon", "Uniform"])
    return {"Category": panel.category, "SKU": sku, **gains}
