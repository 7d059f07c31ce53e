"""Adds each household's own history to its tastes, which the paper does not.

Factors blur what is peculiar to one household, and forget nothing. The weights come from validation
weeks: in the weeks that they learnt from, the factors would seem to know everything already.
"""

from dataclasses import replace

import numpy as np

from ..demand import HouseholdDemand
from ..logit import derivatives, maximise
from ..panel.category import Floats, Mask, Panel, normalised, ranks
from ..panel.pool import Pool

CARRY_OVER = 0.8
"""The fraction that a purchase still counts for after the household's next one."""
TERMS = ("Factors", "Own purchases", "Popularity")
FACTORS_ALONE = np.array([1.0, 0.0, 0.0])
PRECISION = 4.0
"""The precision of a prior that keeps the weights near `FACTORS_ALONE` when data are few."""


def weights(validation: Pool, demands: list[HouseholdDemand]) -> Floats:
    """Return the weights of the `TERMS`, by one logit on all categories' validation purchases."""
    k, choices = len(TERMS), []
    for (panel, split), demand in zip(validation.members, demands, strict=True):
        rows, situation = demand.buyers[panel.household[split.test]], panel.situation[split.test]
        on_shelf = np.sum(demand.parts(rows, panel.shelf, situation)[1:], axis=0)
        terms = [term[rows] for term in _terms(validation, panel, split.learn, demand)]
        choices.append(
            ([*terms, on_shelf], panel.shelf.available[situation], panel.chosen[split.test])
        )

    def objective(theta: Floats) -> tuple[float, Floats, Floats]:
        gap = theta - FACTORS_ALONE
        value, gradient, information = (
            -PRECISION * gap @ gap / 2,
            -PRECISION * gap,
            PRECISION * np.eye(k),
        )
        for terms, available, chosen in choices:
            # The shelf keeps its weight of 1, and there are no constants.
            point = np.concatenate([theta, [1.0], np.zeros(available.shape[1])])
            likelihood, slope, curvature = derivatives(point, terms, available, chosen)
            value += likelihood
            gradient = gradient + slope[:k]
            information = information + curvature[:k, :k]
        return float(value), gradient, information

    return maximise(objective, FACTORS_ALONE, objective(FACTORS_ALONE), list(range(k)))[0]


def added(pool: Pool, demands: list[HouseholdDemand], by: Floats) -> list[HouseholdDemand]:
    return [
        replace(demand, taste=np.tensordot(by, _terms(pool, panel, split.learn, demand), 1))
        for (panel, split), demand in zip(pool.members, demands, strict=True)
    ]


def _terms(pool: Pool, panel: Panel, learn: Mask, demand: HouseholdDemand) -> Floats:
    """Return the values of the `TERMS`, each as households by SKUs."""
    since = np.bincount(panel.household, learn)[panel.household] - 1 - ranks(panel.household)
    remembered = pool.everyone.counts(panel, learn * CARRY_OVER ** since.clip(0))
    popularity = normalised(panel.counts(learn) + 0.5)
    terms = demand.taste, np.log(remembered + popularity), np.log(popularity)
    return np.array(np.broadcast_arrays(*terms))
