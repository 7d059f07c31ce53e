"""Agrawal and Schorling's network: five logistic nodes, trained by backpropagation.

All random starts are trained at once, along the first axis.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from promotool.domain.progress import Progress

from ..interface import SEED
from ..panel.category import Floats, normalised

NODES = 5
"""The nodes in the hidden layer, as in the paper."""
STARTS = 20
"""The random starts that are trained, as in the paper."""
EPOCHS = 100
"""The epochs that the paper trains for, at which its table is made."""
MOST_EPOCHS = 400
"""The longest training that is tried."""
EPOCH_STEP = 20
"""The epochs from one tried length of training to the next."""
MOMENTUM = 0.9
"""The fraction of the last move that carries over into the next."""
FIRST_RATE = 0.01
"""The learning rate of the first epoch."""
FASTER = 1.05
"""The factor on the learning rate after a move that lowers the error."""
SLOWER = 0.7
"""The factor on the learning rate after a move that is taken back."""
TOLERATED_RISE = 1.04
"""A move is taken back if it multiplies the error by more than this."""


def shares(weights: Floats, inputs: Floats) -> Floats:
    """Return the predicted shares as starts by weeks by brands, rescaled to add up to 1."""
    return normalised(_forward(weights, inputs)[1])


def error_and_gradient(weights: Floats, inputs: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """Return half the sum of squared errors of each start, and its gradient."""
    hidden, out = _forward(weights, inputs)
    _, upper = _layers(weights, inputs)
    delta_out = out * (1 - out) * (out - targets)
    delta_hidden = hidden * (1 - hidden) * (delta_out @ upper[:, :-1].mT)
    parts = _biased(inputs).T @ delta_hidden, _biased(hidden).mT @ delta_out
    gradient = np.hstack([part.reshape(len(weights), -1) for part in parts])
    return ((out - targets) ** 2).sum(axis=(1, 2)) / 2, gradient


def random_weights(inputs: int, outputs: int) -> Floats:
    count = (inputs + 1) * NODES + (NODES + 1) * outputs
    return np.random.default_rng(SEED).uniform(-1, 1, (STARTS, count))


def epochs(inputs: Floats, actual: Floats) -> Iterator[Floats]:
    """Yield the weights after each epoch, with momentum and a learning rate that adapts."""
    targets = np.clip(actual, 0.01, 0.99)
    weights = random_weights(inputs.shape[1], targets.shape[1])
    rate, move = np.full((STARTS, 1), FIRST_RATE), np.zeros_like(weights)
    error, gradient = error_and_gradient(weights, inputs, targets)
    while True:
        move = MOMENTUM * move - (1 - MOMENTUM) * rate * gradient
        new_error, new_gradient = error_and_gradient(weights + move, inputs, targets)
        kept = new_error <= TOLERATED_RISE * error
        rate[:, 0] *= np.select([new_error < error, kept], [FASTER, 1.0], SLOWER)
        move[~kept] = 0
        weights = weights + move
        error[kept], gradient[kept] = new_error[kept], new_gradient[kept]
        yield weights


def checkpoints(inputs: Floats, actual: Floats, progress: Progress) -> Iterator[tuple[int, Floats]]:
    """Yield every twentieth epoch with its weights."""
    for epoch, weights in enumerate(islice(epochs(inputs, actual), MOST_EPOCHS), 1):
        if epoch % EPOCH_STEP == 0:
            progress(epoch / MOST_EPOCHS)
            yield epoch, weights


def trained(inputs: Floats, actual: Floats, progress: Progress) -> Floats:
    """Return the weights after as many epochs as best predict the last fifth of the weeks.

    The paper's 100 epochs are too few where prices matter much, and too many where weeks are noisy.
    """
    cut = len(inputs) * 4 // 5
    errors = {
        epoch: np.abs(shares(weights, inputs[cut:]).mean(axis=0) - actual[cut:]).mean()
        for epoch, weights in checkpoints(inputs[:cut], actual[:cut], progress.part(0, 0.5))
    }
    best = min(errors, key=errors.__getitem__)
    return next(
        weights_then
        for epoch, weights_then in checkpoints(inputs, actual, progress.part(0.5, 1))
        if epoch == best
    )


def _forward(weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
    lower, upper = _layers(weights, inputs)
    hidden = _logistic(_biased(inputs) @ lower)
    return hidden, _logistic(_biased(hidden) @ upper)


def _layers(weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
    lower, upper = np.hsplit(weights, [(inputs.shape[1] + 1) * NODES])
    return lower.reshape(len(weights), -1, NODES), upper.reshape(len(weights), NODES + 1, -1)


def _biased(signals: Floats) -> Floats:
    return np.concatenate([signals, np.ones((*signals.shape[:-1], 1))], axis=-1)


def _logistic(net: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.maximum(net, -500))))
