"""Held-out fit where it is hardest: in weeks with a change, and for first-time buyers.

The tables and figures named here are those of Donnelly, Ruiz, Blei and Athey (2019).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..panel.category import Floats, Ints, Mask, Panel, Shelf, sums
from ..panel.households import Households
from ..panel.visits import visits_of
from .trials import Trial

KINDS_OF_WEEK = ("All weeks", "Own-price weeks", "Cross-price weeks", "Out-of-stock weeks")
DECILES = 10
"""The number of equal groups into which households are ranked by their predicted chance."""
_LEAST = 1e-12
"""The floor on a probability, which keeps its logarithm finite."""


@dataclass(frozen=True)
class Outcomes:
    """What was predicted and what was bought in one category, as held-out occasions by SKUs."""

    panel: Panel
    row: Ints
    situation: Ints
    predicted: Floats
    bought: Mask
    tried: Mask
    """Whether a household bought a SKU before the held-out period, as households by SKUs."""


def of_purchases(trial: Trial, everyone: Households) -> Outcomes:
    panel, test = trial.panel, trial.split.test
    bought = panel.chosen[test, np.newaxis] == np.arange(len(panel.assortment.skus))
    row, known = everyone.rows(panel)[panel.household[test]], _bought_before(trial, everyone)
    return Outcomes(panel, row, panel.situation[test], trial.held_out_chances, bought, known)


def of_trips(trial: Trial, everyone: Households) -> Outcomes | None:
    """Return the held-out trips of households that shopped before the cut.

    Returns None if the model does not know trips, or if none of them holds a purchase.
    """
    demand, panel = trial.trained.demand, trial.panel
    if not (demand and demand.incidence):
        return None
    later = everyone.trip_day >= trial.split.day
    visits = visits_of(
        panel, everyone, later & np.isin(everyone.trip_row, everyone.trip_row[~later])
    )
    if not visits.bought.any():
        return None
    predicted = demand.per_trip(visits.row, panel.shelf, visits.situation, visits.day)
    known = _bought_before(trial, everyone)
    return Outcomes(panel, visits.row, visits.situation, predicted, visits.bought, known)


def _bought_before(trial: Trial, everyone: Households) -> Mask:
    return everyone.counts(trial.panel, trial.split.learn) > 0


def log_likelihood(trips: Outcomes) -> float:
    """Return the log-likelihood of all trips, divided by the number of purchases (Table 1)."""
    passed = 1 - trips.predicted.sum(axis=1)[~trips.bought.any(axis=1)]
    chances = np.concatenate([trips.predicted[trips.bought], passed])
    return float(np.log(chances.clip(_LEAST)).sum() / trips.bought.sum())


def weeks_of_each_kind(shelf: Shelf) -> dict[str, Mask]:
    """Return a mask of situations by SKUs for each of the `KINDS_OF_WEEK`.

    A change to another SKU counts only while the SKU's own price holds.
    """
    steady = shelf.available & ~shelf.repriced & ~shelf.restocked
    others = (
        steady & changed.any(axis=1, keepdims=True) for changed in (shelf.repriced, shelf.restocked)
    )
    return dict(zip(KINDS_OF_WEEK, (shelf.available, shelf.repriced, *others), strict=True))


def by_kind_of_week(outcomes: list[Outcomes]) -> pd.DataFrame:
    """Return the fit in each kind of week (Table 3).

    Each SKU at each occasion is an observation, and weekly totals are taken to be Poisson.
    """
    from scipy.special import gammaln

    totals = np.zeros((len(KINDS_OF_WEEK), 4))
    for category in outcomes:
        situations = len(category.panel.shelf.price)
        logs = np.log(
            np.where(category.bought, category.predicted, 1 - category.predicted).clip(_LEAST)
        )
        grids = np.ones(logs.shape), logs, category.bought, category.predicted
        observations, log, actual, mean = (
            sums(category.situation, grid, situations) for grid in grids
        )
        poisson = actual * np.log(mean.clip(_LEAST)) - mean - gammaln(actual + 1)
        for total, among in zip(
            totals, weeks_of_each_kind(category.panel.shelf).values(), strict=True
        ):
            total += [grid[among].sum() for grid in (observations, log, observations > 0, poisson)]
    observations, log, weeks, poisson = totals.T
    columns = {
        "Weeks": KINDS_OF_WEEK,
        "SKU weeks": weeks,
        "Log-likelihood per case": log / np.where(observations, observations, np.nan),
        "Log-likelihood per weekly total": poisson / np.where(weeks, weeks, np.nan),
    }
    return pd.DataFrame(columns)


def first_time_buyers(outcomes: list[Outcomes], *, of_category: bool = False) -> pd.DataFrame:
    """Return how often those new to a SKU or the category buy, by predicted chance (Figure 4)."""
    totals = np.zeros((DECILES, 3))
    for category in outcomes:
        observations = np.bincount(category.row, minlength=len(category.tried))
        predicted, bought = (
            sums(category.row, grid, len(observations))
            for grid in (category.predicted, category.bought)
        )
        tried = category.tried
        if of_category:
            predicted, bought, tried = (
                grid.sum(axis=1, keepdims=True) for grid in (predicted, bought, tried)
            )
        for j in range(tried.shape[1]):
            new = np.flatnonzero((tried[:, j] == 0) & (observations > 0))
            new = new[np.argsort(predicted[new, j] / observations[new], kind="stable")]
            decile = (2 * np.arange(len(new)) + 1) * DECILES // max(2 * len(new), 1)
            figures = np.column_stack([observations[new], predicted[new, j], bought[new, j]])
            totals += sums(decile, figures, DECILES)
    predicted, bought = 100 * totals.T[1:] / np.where(totals[:, 0], totals[:, 0], np.nan)
    columns = {"Cases": totals[:, 0], "Predicted %": predicted, "Bought %": bought}
    return pd.DataFrame({"Decile": np.arange(1, DECILES + 1), **columns})
