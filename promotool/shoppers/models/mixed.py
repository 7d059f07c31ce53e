"""The panel mixed logit: each household has its own price coefficient, from a normal distribution.

That is an integral in one dimension, which a fixed grid takes better than random draws would.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from promotool.domain.progress import Progress

from ..interface import CategoryFit
from ..logit import UNSEEN_PRECISION, Estimate, choose, maximise
from ..panel.category import NO_HISTORY, ChoiceOccasions, Floats, Ints, Mask, Panel, Shelf
from ..panel.splits import HoldoutSplit
from . import plain_logit

NODES = np.linspace(-5, 5, 67)
"""The grid of the price coefficient, in standard deviations from its mean."""
LOG_WEIGHTS = -(NODES**2) / 2 - np.logaddexp.reduce(-(NODES**2) / 2)
BLOCK_CELLS = 150_000
"""The occasions times alternatives times nodes that are taken at once, to bound the memory."""
SPREAD = "price_sd"


def derivatives(
    theta: Floats, terms: Floats, available: Mask, chosen: Ints, household: Ints
) -> tuple[float, Floats, Floats]:
    """Return the log-likelihood, its gradient and the information matrix.

    `terms` is occasions by alternatives by terms, price first. `theta` is the deviation of the
    price coefficient, then the coefficients, then the constants.
    """
    value, gradient, information = 0.0, np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
    alternatives = available.shape[1]
    for rows in _whole_households(household, alternatives):
        n, y = np.arange(len(chosen[rows])), chosen[rows]
        x = np.dstack(
            [
                terms[rows],
                np.broadcast_to(np.eye(alternatives), (len(n), alternatives, alternatives)),
            ]
        )
        p, inclusive = _at_nodes(x @ theta[1:], theta[0] * x[..., 0], available[rows])
        _, firsts, who = np.unique(household[rows], return_index=True, return_inverse=True)
        picked = x[n, y]
        logs = (picked @ theta[1:])[:, np.newaxis] + theta[0] * picked[:, :1] * NODES - inclusive
        posterior, marginal = choose(np.add.reduceat(logs, firsts) + LOG_WEIGHTS, np.array(True))
        mean = p @ x
        score = _with_spread(np.add.reduceat(picked[:, np.newaxis] - mean, firsts))
        expected = np.einsum("hr,hrk->hk", posterior, score)
        value += float(marginal.sum())
        gradient += expected.sum(axis=0)
        # Louis's formula: the information with each household's coefficient known, less what
        # is lost by not knowing it.
        information += _second_moments(x, p, posterior[who]) - _squares(
            _with_spread(mean), posterior[who]
        )
        information -= _squares(score, posterior) - expected.T @ expected
    return value, gradient, information


def _whole_households(household: Ints, alternatives: int) -> Iterator[slice]:
    wanted = household[:: max(BLOCK_CELLS // (alternatives * len(NODES)), 1)]
    starts = np.unique(np.searchsorted(household, wanted))
    return map(slice, starts, [*starts[1:], len(household)])


def _at_nodes(utility: Floats, per_deviation: Floats, available: Mask) -> tuple[Floats, Floats]:
    """Return the probabilities, as occasions by nodes by alternatives, and the inclusive values."""
    # With the few alternatives as the slowest axis in memory, sums over them are quick.
    own = np.ascontiguousarray(per_deviation.T)[..., np.newaxis] * NODES
    own += utility.T[..., np.newaxis]
    return choose(own.transpose(1, 2, 0), np.asfortranarray(available)[:, np.newaxis])


def _with_spread(by_node: Floats) -> Floats:
    """Put the deviation's term, which is the price times the node, before the others."""
    return np.dstack([by_node[..., 0] * NODES, by_node])


def _squares(values: Floats, weight: Floats) -> Floats:
    flat = values.reshape(-1, values.shape[-1])
    return np.asarray((flat * weight.reshape(-1, 1)).T @ flat)


def _second_moments(x: Floats, p: Floats, posterior: Floats) -> Floats:
    """Return the second moments of all terms, the deviation's too, over nodes and alternatives."""
    level, linear, square = (
        np.einsum("nr,nrj->nj", posterior * NODES**power, p) for power in range(3)
    )
    price = x[..., 0]
    across = np.tensordot(linear * price, x, 2)[np.newaxis]
    return np.block([[(square * price**2).sum(), across], [across.T, _squares(x, level)]])


def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
    """Fit by Newton's method, starting from the plain logit."""
    first = plain_logit.train(panel, split, progress.part(0, 0.1)).choice
    assert first
    situation, chosen = panel.situation[split.learn], panel.chosen[split.learn]
    named = plain_logit.terms_of(panel.shelf, situation)
    terms, names = (
        np.dstack([named[name] for name in first.coefficients]),
        [SPREAD, *first.coefficients],
    )
    observed = terms, panel.shelf.available[situation], chosen, panel.household[split.learn]
    prior = np.concatenate(
        [np.zeros(len(names)), UNSEEN_PRECISION * (panel.counts(split.learn) == 0)]
    )

    def objective(theta: Floats) -> tuple[float, Floats, Floats]:
        progress(0.5)
        value, gradient, information = derivatives(theta, *observed)
        # Far from the top the likelihood may curve upwards, where Newton would step downhill.
        curvature, axes = np.linalg.eigh(information + np.diag(prior))
        value -= float(prior @ theta**2) / 2
        return value, gradient - prior * theta, (axes * np.abs(curvature)) @ axes.T

    spread = 1 / named["price"].std(axis=1).mean() / 2
    start = np.array([spread, *first.coefficients.values(), *first.constants])
    free = [*range(len(names)), *(len(names) + np.flatnonzero(first.constant_errors))]
    theta, value, information = maximise(objective, start, objective(start), free)
    errors = np.zeros(len(theta))
    errors[free] = np.sqrt(np.abs(np.diag(np.linalg.inv(information[np.ix_(free, free)]))))
    theta[0], k = abs(theta[0]), len(names)
    order = [1, 0, *range(2, k)]
    return CategoryFit(
        Estimate(
            {names[i]: float(theta[i]) for i in order},
            {names[i]: float(errors[i]) for i in order},
            theta[k:].tolist(),
            errors[k:].tolist(),
            float(value + prior @ theta**2 / 2),
        )
    )


def _chances(choice: Estimate, shelf: Shelf, situation: Ints) -> Iterator[tuple[slice, Floats]]:
    """Yield the probabilities at every node, for one block of occasions at a time."""
    block = max(BLOCK_CELLS // (shelf.price.shape[1] * len(NODES)), 1)
    for start in range(0, len(situation), block):
        rows = slice(start, start + block)
        terms = plain_logit.terms_of(shelf, situation[rows])
        utility = choice.utility(terms | {SPREAD: 0 * terms["price"]})
        per_deviation = choice.coefficients[SPREAD] * terms["price"]
        yield rows, _at_nodes(utility, per_deviation, shelf.available[situation[rows]])[0]


@lru_cache(maxsize=1)  # Scenario after scenario asks for the same.
def _posteriors(trained: CategoryFit, panel: Panel) -> Floats:
    """Return the posterior over the nodes after each purchase. Row `NO_HISTORY` is the prior."""
    assert trained.choice
    after = np.zeros((len(panel.chosen) + 1, len(NODES)))
    for rows, p in _chances(trained.choice, panel.shelf, panel.situation):
        after[:NO_HISTORY][rows] = np.log(p[np.arange(len(p)), :, panel.chosen[rows]].clip(1e-300))
    for step in panel.steps[1:]:
        after[step] += after[step - 1]
    return choose(after + LOG_WEIGHTS, np.array(True))[0]


def predict(trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf) -> Floats:
    """Return the probabilities given the household's earlier purchases.

    Their product over its purchases is then the household's likelihood.
    """
    assert trained.choice
    posteriors = _posteriors(trained, panel)
    blocks = _chances(trained.choice, shelf, occasions.situation)
    means = [np.einsum("nr,nrj->nj", posteriors[occasions.history[rows]], p) for rows, p in blocks]
    # Rounding must not lift a certainty above 1.
    return np.vstack(means).clip(max=1.0)
