"""Ridge regression on sparse columns: (X'WX + diag(penalty)) b = X'Wy."""

from typing import Any

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress

_PASSES = 5
"""The ridge is solved so many times, each with the weights and penalties from the one before."""
_HUBER_LIMIT = 1.0
"""In robust standard deviations. Larger errors count linearly and not squared (Huber loss)."""
_SD_PER_MEDIAN_ERROR = 1.4826
"""A normal distribution's standard deviation over its median absolute deviation."""
_WEIGHT_OF_THE_START = 0.5
"""A starting penalty counts as so many groups when the penalty is learnt."""
_FORBIDDEN = 1e12
"""A penalty so large that the coefficient stays zero."""


def ridge_solution(
    x: Any,
    y: Floats,
    weights: Floats,
    penalty: Floats,
    progress: Progress,
    start: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Return the coefficients, and the diagonal of X'WX: how much data each has behind it.

    It uses conjugate gradients, whose time and memory grow only with the entries of `x`.
    """
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, cg

    def left_side(b: Floats) -> Floats:
        progress(0.5)
        return np.asarray(x.T @ (weights * (x @ b)) + penalty * b)

    information = sparse.csr_array((x.data**2, x.indices, x.indptr), x.shape).T @ weights
    operator = LinearOperator((len(penalty), len(penalty)), left_side, dtype=float)
    scaling = sparse.diags_array(1 / (information + penalty))
    solution, _ = cg(operator, x.T @ (weights * y), start, rtol=1e-4, maxiter=100, M=scaling)
    return solution, information


def robust_spread(errors: Floats) -> float:
    """Estimate the errors' standard deviation from their median size."""
    return max(_SD_PER_MEDIAN_ERROR * float(np.median(np.abs(errors))), 1e-6)


def fit_with_learnt_penalties(
    blocks: list[Any],
    y: Floats,
    weights: Floats,
    start: list[Floats],
    never_negative: list[int],
    progress: Progress,
) -> list[Floats]:
    """Return each block's coefficients as groups by terms, the shape of its penalties in `start`.

    Every pass solves the ridge, weighs outliers less, and learns the penalties of all blocks but
    the first. A `never_negative` column of the first block that comes out negative is ruled out.
    """
    from scipy import sparse

    x, ends = sparse.hstack(blocks, "csr"), np.cumsum([block.size for block in start])[:-1]

    def by_block(values: Floats) -> list[Floats]:
        return [v.reshape(p.shape) for v, p in zip(np.split(values, ends), start, strict=True)]

    penalty, robust = np.concatenate([block.ravel() for block in start]), weights
    b = np.zeros(len(penalty))
    for done in range(_PASSES):
        part = progress.part(done / _PASSES, (done + 1) / _PASSES)
        b, information = ridge_solution(x, y, robust, penalty, part, b)
        errors = y - x @ b
        robust = _huber_weights(errors, weights)
        noise = max(float(np.mean(robust * errors**2)), 1e-9)
        determined = by_block(information / (information + penalty))
        for k, effects in enumerate(by_block(b)[1:], 1):
            by_block(penalty)[k][:] = _mackay_penalty(effects, determined[k], noise, start[k][0])
        if done < _PASSES - 1:
            wrong = [column for column in never_negative if b[column] < 0]
            penalty[wrong], b[wrong] = _FORBIDDEN, 0
    return by_block(b)


def _huber_weights(errors: Floats, weights: Floats) -> Floats:
    """Return weight * min(1, limit / |error|), scaled to keep the total weight."""
    limit = _HUBER_LIMIT * robust_spread(errors)
    robust = weights * limit / np.maximum(np.abs(errors), limit)
    return np.asarray(robust * (weights.sum() / robust.sum()))


def _mackay_penalty(effects: Floats, determined: Floats, noise: float, start: Floats) -> Floats:
    """Return each term's noise / variance between groups: empirical Bayes, as in MacKay (1992).

    That variance is the sum of the squared effects over how many of them the data determine.
    """
    groups = determined.sum(axis=0) + _WEIGHT_OF_THE_START
    return np.asarray(groups / ((effects**2).sum(axis=0) / noise + _WEIGHT_OF_THE_START / start))
