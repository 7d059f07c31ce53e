"""The multinomial logit that all the models share, fitted by Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.stored_models.serialization import stored

from .panel.category import Floats, Ints, Mask

Terms = dict[str, Floats]
"""Explanatory variables by name, each occasions by alternatives."""

BLOCK_CELLS = 40_000
"""The occasions times alternatives that are taken at once, to stay in the processor's cache."""
MOST_STEPS = 60
"""Newton's method needs far fewer steps than this, so a fit that takes more is refused."""
TOLERANCE = 1e-9
"""A fit has converged once the gradient times the next step is smaller than this."""
UNSEEN_PRECISION = 0.25
"""The precision of the prior on the constant of an alternative that nobody chose.

Without a prior, that constant would run to minus infinity.
"""
RUNAWAY = 1e-7
"""A term that keeps under this fraction of its information predicts some choices perfectly."""


@stored("logit_estimate")
@dataclass(frozen=True)
class Estimate:
    coefficients: dict[str, float]
    std_errors: dict[str, float]
    constants: list[float]
    constant_errors: list[float]
    """The most chosen alternative is the reference: its constant and error are 0."""
    log_likelihood: float

    def utility(self, terms: Terms) -> Floats:
        parts = (beta * terms[name] for name, beta in self.coefficients.items())
        return sum(parts, np.zeros_like(next(iter(terms.values())), dtype=float) + self.constants)


def choose(utility: Floats, available: Mask) -> tuple[Floats, Floats]:
    """Return the choice probabilities along the last axis, and the inclusive value ln Σ exp(v)."""
    offered = np.where(available, utility, -1e30)
    top = offered.max(axis=-1, keepdims=True)
    weight = np.exp(offered - top)
    total = weight.sum(axis=-1, keepdims=True)
    return weight / total, (top + np.log(total))[..., 0]


def derivatives(
    theta: Floats, terms: list[Floats], available: Mask, chosen: Ints
) -> tuple[float, Floats, Floats]:
    """Return the log-likelihood, its gradient and the information matrix.

    `theta` is the coefficients and then the constants. The constants never become dummy variables:
    their derivatives are sums of probabilities.
    """
    k, (occasions, alternatives) = len(terms), available.shape
    value = 0.0
    gradient, information = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
    block = max(BLOCK_CELLS // alternatives, 1)
    for start in range(0, occasions, block):
        rows = slice(start, start + block)
        y = chosen[rows]
        n = np.arange(len(y))
        x = np.stack([term[rows] for term in terms])
        v = np.tensordot(theta[:k], x, 1) + theta[k:]
        p, inclusive = choose(v, available[rows])
        x -= np.einsum("knj,nj->kn", x, p)[:, :, np.newaxis]
        px = x * p
        expected = p.sum(axis=0)
        value += float((v[n, y] - inclusive).sum())
        gradient[:k] += x[:, n, y].sum(axis=1)
        gradient[k:] += np.bincount(y, minlength=alternatives) - expected
        information[:k, :k] += px.reshape(k, -1) @ x.reshape(k, -1).T
        information[:k, k:] += np.ones(len(y)) @ px
        information[k:, k:] += np.diag(expected) - p.T @ p
    information[k:, :k] = information[:k, k:].T
    return value, gradient, information


def estimate(terms: Terms, available: Mask, chosen: Ints, tick: Callable[[], None]) -> Estimate:
    """Fit by maximum likelihood, with a constant per alternative. Each step calls `tick`.

    A term that adds nothing to the constants and the terms before it is left out.
    """
    k, columns = len(terms), list(terms.values())
    counts = np.bincount(chosen, minlength=available.shape[1])
    prior = np.concatenate([np.zeros(k), UNSEEN_PRECISION * (counts == 0)])

    def objective(theta: Floats) -> tuple[float, Floats, Floats]:
        tick()
        value, gradient, information = derivatives(theta, columns, available, chosen)
        value -= float(prior @ theta**2) / 2
        return value, gradient - prior * theta, information + np.diag(prior)

    start = np.concatenate([np.zeros(k), np.log((counts + 0.5) / (counts.max() + 0.5))])
    first = objective(start)
    constants = [k + int(j) for j in np.argsort(-counts, kind="stable")[1:]]
    free = _identified(first[2], [*constants, *range(k)])
    theta, value, information = maximise(objective, start, first, free)
    errors = np.zeros(len(theta))
    errors[free] = np.sqrt(np.abs(np.diag(np.linalg.inv(information[np.ix_(free, free)]))))
    kept = {name: i for i, name in enumerate(terms) if i in free}
    for name, i in kept.items():
        if errors[i] ** 2 * first[2][i, i] * RUNAWAY > 1:
            raise _no_convergence(f"{name.replace('_', ' ')} alone decides some choices")
    return Estimate(
        {name: float(theta[i]) for name, i in kept.items()},
        {name: float(errors[i]) for name, i in kept.items()},
        theta[k:].tolist(),
        errors[k:].tolist(),
        float(value + prior @ theta**2 / 2),
    )


def _identified(information: Floats, candidates: list[int]) -> list[int]:
    """Return the candidates that the data identify, by Gaussian elimination in their order."""
    left, free = information.copy(), []
    for i in candidates:
        if left[i, i] > max(1e-9 * information[i, i], 1e-14):
            free.append(i)
            left -= np.outer(left[i], left[i]) / left[i, i]
    return free


def maximise(
    objective: Callable[[Floats], tuple[float, Floats, Floats]],
    theta: Floats,
    first: tuple[float, Floats, Floats],
    free: list[int],
) -> tuple[Floats, float, Floats]:
    """Run Newton's method on the `free` parameters from `theta`, where the objective is `first`."""
    value, gradient, information = first
    length = 1.0
    for _ in range(MOST_STEPS):
        step = np.zeros(len(theta))
        try:
            step[free] = np.linalg.solve(information[np.ix_(free, free)], gradient[free])
        except np.linalg.LinAlgError:
            break
        if abs(gradient @ step) < TOLERANCE:
            return theta, value, information
        trial = objective(theta + length * step)
        if trial[0] >= value - 1e-12 * abs(value):
            theta, (value, gradient, information) = theta + length * step, trial
            length = min(2 * length, 1.0)
        else:
            length /= 4
    raise _no_convergence("the purchases do not settle its coefficients")


def _no_convergence(cause: str) -> InputError:
    return InputError(f"The model did not converge: {cause}. Import more purchases.")
