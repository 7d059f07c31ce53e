"""Stochastic variational Bayes with a normal distribution for each unknown.

Every step takes one batch of households and one draw of the unknowns, and follows the gradient of
the evidence lower bound by Adam.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..panel.category import Floats

Values = dict[str, Floats]
Likelihood = Callable[[Values], tuple[float, Values]]
"""The log-likelihood of one batch and its gradient, given the batch's rows of the unknowns."""

FIRST_RATE = 0.1
"""Adam's learning rate in the first epoch."""
LAST_RATE = 0.005
"""The rate to which it falls along a cosine, so that the noise of the draws dies down."""
MOMENTUM = 0.9
"""Adam's decay of the mean gradient, β₁."""
MEMORY = 0.99
"""Adam's decay of the mean squared gradient, β₂."""
WARM_UP = 0.2
"""The fraction of the epochs before priors are learnt. Sooner, they would flatten the factors."""
CELLS_PER_BATCH = 400_000
"""The purchases times SKUs, or trips times categories, in a batch. This bounds a step's work."""


@dataclass(frozen=True)
class Prior:
    shape: tuple[int, int]
    sd: float
    by_household: bool = False
    learnt: bool = False
    """Whether each column's deviation is only a start, and is then fitted (empirical Bayes)."""


def batches_of(cells: int) -> list[slice]:
    """Return a slice of the households for each batch."""
    count = 1 + cells // CELLS_PER_BATCH
    return [slice(first, None, count) for first in range(count)]


def bound(
    posterior: Values, noise: Values, variance: Values, weight: dict[str, float], of: Likelihood
) -> tuple[float, Values]:
    """Return a batch's part of the evidence lower bound at one draw, and its gradient.

    A posterior is means stacked on log deviations. `weight` is the batch's part of each prior.
    """
    spread = {name: np.exp(log_sd) for name, (_, log_sd) in posterior.items()}
    value, slopes = of(
        {name: mean + spread[name] * noise[name] for name, (mean, _) in posterior.items()}
    )
    gradient = {}
    for name, (mean, log_sd) in posterior.items():
        pull, ratio = mean / variance[name], spread[name] ** 2 / variance[name]
        divergence = (mean * pull + ratio - 1 + np.log(variance[name])) / 2 - log_sd
        value -= weight[name] * float(divergence.sum())
        by_mean = slopes[name] - weight[name] * pull
        by_log_sd = slopes[name] * noise[name] * spread[name] - weight[name] * (ratio - 1)
        gradient[name] = np.stack([by_mean, by_log_sd])
    return value, gradient


def infer(
    priors: dict[str, Prior],
    batches: Sequence[tuple[slice, Likelihood]],
    epochs: int,
    seed: int,
    progress: Progress,
) -> Values:
    """Fit the posterior of each unknown, and return its means."""
    rng = np.random.default_rng(seed)
    posterior = {name: _start(prior, rng) for name, prior in priors.items()}
    moments = {name: np.zeros((2, *stacked.shape)) for name, stacked in posterior.items()}
    variance = {name: np.full(prior.shape[1], prior.sd**2) for name, prior in priors.items()}
    weight = {name: 1 if prior.by_household else 1 / len(batches) for name, prior in priors.items()}
    for epoch in range(epochs):
        rate = LAST_RATE + (FIRST_RATE - LAST_RATE) * (1 + np.cos(np.pi * epoch / epochs)) / 2
        for turn, batch in enumerate(rng.permutation(len(batches))):
            progress((epoch + turn / len(batches)) / epochs)
            households, likelihood = batches[batch]
            rows = {
                name: households if prior.by_household else slice(None)
                for name, prior in priors.items()
            }
            own = {name: stacked[:, rows[name]] for name, stacked in posterior.items()}
            noise = {name: rng.standard_normal(stacked.shape[1:]) for name, stacked in own.items()}
            value, gradient = bound(own, noise, variance, weight, likelihood)
            if not np.isfinite(value):
                raise InputError(
                    "The model did not converge. Check the prices, or try another seed."
                )
            for name, prior in priors.items():
                step = 1 + (epoch if prior.by_household else epoch * len(batches) + turn)
                # A step that all households share is taken once for each batch, so it is shorter.
                length = rate * weight[name] ** 0.5
                own[name] += length * _adam(moments[name][:, :, rows[name]], gradient[name], step)
        for name, (mean, log_sd) in posterior.items():
            if priors[name].learnt and epoch > WARM_UP * epochs:
                variance[name] = (mean**2 + np.exp(2 * log_sd)).mean(axis=0)
    return {name: mean for name, (mean, _) in posterior.items()}


def _start(prior: Prior, rng: np.random.Generator) -> Floats:
    sd = 0.1 * min(prior.sd, 1.0)
    return np.stack([rng.normal(0, sd, prior.shape), np.full(prior.shape, np.log(sd))])


def _adam(moments: Floats, gradient: Floats, step: int) -> Floats:
    """Updates the running moments in place, and gives the direction of the step."""
    first, second = moments
    first += (1 - MOMENTUM) * (gradient - first)
    second += (1 - MEMORY) * (gradient**2 - second)
    return np.asarray(first / (1 - MOMENTUM**step) / (np.sqrt(second / (1 - MEMORY**step)) + 1e-8))
