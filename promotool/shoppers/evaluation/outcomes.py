"""Held-out fit where it is hardest: in weeks with a change, and for first-time buyers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..panel.category import Floats, Ints, Mask, Panel, Shelf, sums
from ..panel.households import Households
from ..panel.visits import visits_of
from .trials import Trial

KINDS_OF_WEEK = ("All weeks", "Own-price weeks", "Cross-price weeks", "Out-of-stock weeks")
DECILES = 10
_LEAST = 1e-12


@dataclass(frozen=True)
class Outcomes:
    """Held-out occasions by SKUs, in one category."""

    panel: Panel
    row: Ints
    situation: Ints
    predicted: Floats
    bought: Mask
    tried: Mask
    """Households by SKUs: bought before the cut."""


def of_purchases(tried: Trial, everyone: Households) -> Outcomes:
    panel, test = tried.panel, tried.split.test
    bought = panel.chosen[test, np.newaxis] == np.arange(len(panel.assortment.skus))
    row, known = everyone.rows(panel)[panel.household[test]], _tried(tried, everyone)
    return Outcomes(panel, row, panel.situation[test], tried.foretold, bought, known)


def of_trips(tried: Trial, everyone: Households) -> Outcomes | None:
    """Of the households that shopped before the cut. None if the model does not know trips."""
    demand, panel = tried.trained.demand, tried.panel
    if not (demand and demand.incidence):
        return None
    later = everyone.trip_day >= tried.split.day
    visits = visits_of(
        panel, everyone, later & np.isin(everyone.trip_row, everyone.trip_row[~later])
    )
    if not visits.bought.any():
        return None
    predicted = demand.per_trip(visits.row, panel.shelf, visits.situation, visits.day)
    known = _tried(tried, everyone)
    return Outcomes(panel, visits.row, visits.situation, predicted, visits.bought, known)


def _tried(tried: Trial, everyone: Households) -> Mask:
    return everyone.counts(tried.panel, tried.split.learn) > 0


def log_likelihood(trips: Outcomes) -> float:
    """Of what was bought and of the trips that bought nothing, per purchase: their Table 1."""
    passed = 1 - trips.predicted.sum(axis=1)[~trips.bought.any(axis=1)]
    chances = np.concatenate([trips.predicted[trips.bought], passed])
    return float(np.log(chances.clip(_LEAST)).sum() / trips.bought.sum())


def weeks_of_each_kind(shelf: Shelf) -> dict[str, Mask]:
    """Situations by SKUs. A change to another SKU counts only while the SKU's own price holds."""
    steady = shelf.available & ~shelf.repriced & ~shelf.restocked
    others = (steady & its.any(axis=1, keepdims=True) for its in (shelf.repriced, shelf.restocked))
    return dict(zip(KINDS_OF_WEEK, (shelf.available, shelf.repriced, *others), strict=True))


def by_kind_of_week(outcomes: list[Outcomes]) -> pd.DataFrame:
    """Their Table 3. Each SKU at each occasion is an observation; weekly totals are Poisson."""
    from scipy.special import gammaln

    totals = np.zeros((len(KINDS_OF_WEEK), 4))
    for its in outcomes:
        situations = len(its.panel.shelf.price)
        logs = np.log(np.where(its.bought, its.predicted, 1 - its.predicted).clip(_LEAST))
        grids = np.ones(logs.shape), logs, its.bought, its.predicted
        observations, log, actual, mean = (sums(its.situation, grid, situations) for grid in grids)
        poisson = actual * np.log(mean.clip(_LEAST)) - mean - gammaln(actual + 1)
        for total, among in zip(totals, weeks_of_each_kind(its.panel.shelf).values(), strict=True):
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
    """Their Figure 4: those who never bought a SKU, or the category, by their predicted chance."""
    totals = np.zeros((DECILES, 3))
    for its in outcomes:
        observations = np.bincount(its.row, minlength=len(its.tried))
        predicted, bought = (
            sums(its.row, grid, len(observations)) for grid in (its.predicted, its.bought)
        )
        tried = its.tried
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
