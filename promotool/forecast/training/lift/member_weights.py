"""How much each member of the ensemble counts, from forecasts of weeks that none had seen.

    minimise   log(absolute error)  +  pull / calendar weeks * |weights - starting weights|²

over weights that are 0 or more and sum to 1. Retailers share a week's luck, so the calendar weeks
are the sample: they are bootstrapped, and the best weights of the draws are averaged (bagging).
"""

from dataclasses import replace
from itertools import product

import numpy as np

from promotool.domain.arrays import Floats, Ints

from ...errors.accuracy import accuracy
from ...lift.models.ensemble import Ensemble

_STEPS = 6
"""The weights that are tried are multiples of one over this."""
_DRAWS = 200
"""The number of bootstrap samples of the calendar weeks."""
_PULL = 5.0
"""In calendar weeks: the `pull` towards the starting weights in the formula above."""
_LEAST_WEIGHT = 0.05
"""A member with less weight than this gets none, and is then skipped in a forecast."""


def weighted(
    ensemble: Ensemble, actual: Floats, forecasts: dict[str, Floats], week: Ints
) -> Ensemble:
    """Return the ensemble with the weights that best mix its members' `forecasts` of `actual`."""
    members = ensemble.members
    each = np.column_stack([forecasts[member.name] for member in members])
    weights = best_weights(actual, each, week, np.array([member.weight for member in members]))
    return replace(
        ensemble,
        members=tuple(
            replace(member, weight=weight, error=accuracy(actual, forecasts[member.name]).wape)
            for member, weight in zip(members, weights.tolist(), strict=True)
        ),
        promotion_weeks_tried=len(actual),
        calendar_weeks_tried=len(np.unique(week)),
        error=accuracy(actual, each @ weights).wape,
    )


def best_weights(actual: Floats, forecasts: Floats, week: Ints, start: Floats) -> Floats:
    shares = product(range(_STEPS + 1), repeat=len(start))
    candidates = np.array([mix for mix in shares if sum(mix) == _STEPS]) / _STEPS
    size = np.sqrt(forecasts @ start)  # Otherwise the few largest rows would decide alone.
    column = np.unique(week, return_inverse=True)[1]
    errors = np.column_stack(
        [np.bincount(column, np.abs(actual - forecasts @ mix) / size) for mix in candidates]
    )
    weeks = len(errors)
    draws = np.random.default_rng(0).multinomial(weeks, np.full(weeks, 1 / weeks), _DRAWS)
    cost = np.log(draws @ errors + 1e-9) + _PULL / weeks * ((candidates - start) ** 2).sum(axis=1)
    weights = candidates[cost.argmin(axis=1)].mean(axis=0)
    weights *= weights >= _LEAST_WEIGHT
    return np.asarray(weights / weights.sum())
