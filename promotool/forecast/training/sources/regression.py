"""What the normal weeks say of the dip and of the sisters' loss, whatever the level beneath them.

    sales = level * (1 - causes . coefficients) + noise

The level is a running mean that is fitted along, since the causes depress it (Robinson 1988). Each
call takes one Gauss-Newton step. Stores and SKUs share a week's luck, and luck lasts, so the
standard errors take runs of weeks as the sample (Driscoll and Kraay 1998).
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from promotool.domain.arrays import Floats, filled, ratio
from promotool.history.running import mean_around, moving_sum

from ...baseline.baselines import LEAST_LEFT
from .causes import CAUSES, DIP, FIXED, PAIRS, SISTERS

_LEVEL_MEMORY = 0.93
"""In the level, weights fall by this factor with each week away. It must outlast a long dip."""
_LEAST_NOISE = 0.02
"""As a part of the level. No series counts as steadier, or a single one would decide."""
_WEEKS_OF_LUCK = 8
"""Errors up to so many weeks apart may be alike."""
_DOUBTFUL_WEEKS = 4
"""With n weeks that show a cause, its variance is 1 + this / n times what they suggest."""
_SERIES_AT_ONCE = 1_000
"""The sums over so many series take about a tenth of a gigabyte on the way."""


def level_beneath(normal: Floats, left: Floats) -> Floats:
    """Return the level around each week, of which promotions have `left` a part in `normal`."""
    left = np.where(np.isnan(normal), np.nan, left)
    return ratio(mean_around(normal, _LEVEL_MEMORY), mean_around(left, _LEVEL_MEMORY))


@dataclass(frozen=True)
class Sums:
    """The sums of weighted least squares over some series. Those of more series add up."""

    gram: Floats
    moments: Floats
    weekly: Floats
    """Causes by weeks: the weighted residuals times the causes."""
    squares: Floats
    """For each cause, the variance that its moment would have if all weeks erred apart."""
    shown: Floats
    """Causes by weeks: the number of series in which the cause was at work."""

    @classmethod
    def of(cls, normal: Floats, causes: Floats, coefficients: Floats, size: Floats) -> "Sums":
        """`normal` is series by weeks, with `causes` as a first axis. `size` weighs the series."""
        firsts = range(0, max(len(normal), 1), _SERIES_AT_ONCE)
        parts = (slice(first, first + _SERIES_AT_ONCE) for first in firsts)
        each = (cls._of_few(normal[p], causes[:, p], coefficients, size[p]) for p in parts)
        return reduce(Sums.plus, each)

    @classmethod
    def _of_few(cls, normal: Floats, causes: Floats, coefficients: Floats, size: Floats) -> "Sums":
        left = (1 - np.tensordot(coefficients, causes, 1)).clip(min=LEAST_LEFT)
        residual = left - ratio(normal, level_beneath(normal, left)).clip(0, 2)
        known = ~np.isnan(residual)
        residual, causes = filled(residual), causes * known
        near = _LEVEL_MEMORY ** np.abs(np.subtract.outer(*[np.arange(known.shape[1])] * 2))
        x = causes - causes @ near * ratio(left * known, (left * known) @ near, 0.0)
        noise = ratio((residual**2).sum(axis=1), known.sum(axis=1) - 2, np.inf) + _LEAST_NOISE**2
        weighted = x * (size / noise)[:, None]
        gram, scores = np.tensordot(weighted, x, ((1, 2), (1, 2))), weighted * residual
        moments = scores.sum(axis=(1, 2)) + gram @ coefficients
        squares = np.einsum("csw,csw,s->c", weighted, x, size)
        return cls(gram, moments, scores.sum(axis=1), squares, (causes != 0).sum(axis=1) * 1.0)

    def plus(self, other: "Sums", sign: int = 1) -> "Sums":
        return Sums(*(own + sign * vars(other)[name] for name, own in vars(self).items()))

    def as_if_independent(self) -> "Likelihood":
        """Return the evidence of plain least squares, which is quick, and right in its centre."""
        return Likelihood(self.gram, self.moments)

    def likelihood(self) -> "Likelihood":
        """Return the evidence, with errors that are half as seen and half as smoothed out."""
        runs = moving_sum(np.pad(self.weekly, ((0, 0), (0, _WEEKS_OF_LUCK))), _WEEKS_OF_LUCK)
        seen = runs @ runs.T / _WEEKS_OF_LUCK
        usual, doubt = np.empty((2, CAUSES))
        for block in (DIP, SISTERS, PAIRS, FIXED):
            variance = max(np.trace(seen[block, block]), self.squares[block].sum(), 0)
            usual[block] = ratio(variance, np.trace(self.gram[block, block]), 1.0)
            doubt[block] = 1 + _DOUBTFUL_WEEKS / max((self.shown[block] > 0).sum(axis=1).max(), 1)
        covariance = (seen + self.gram * np.sqrt(np.outer(usual, usual))) / 2
        covariance *= np.sqrt(np.outer(doubt, doubt))
        to_precision = np.linalg.solve(covariance + 1e-6 * np.eye(CAUSES), self.gram).T
        return Likelihood(to_precision @ self.gram, to_precision @ self.moments)


@dataclass(frozen=True)
class Likelihood:
    """A normal likelihood of coefficients b, whose logarithm is b.pull - b.precision.b / 2."""

    precision: Floats
    pull: Floats

    def of(self, block: slice) -> "Likelihood":
        """Return the likelihood of some causes, whatever the others may be."""
        rest = np.delete(np.arange(CAUSES), block)
        across = self.precision[block][:, rest]
        gain = np.linalg.solve(self.precision[np.ix_(rest, rest)] + np.eye(len(rest)), across.T).T
        return Likelihood(
            self.precision[block, block] - gain @ across.T,
            self.pull[block] - gain @ self.pull[rest],
        )

    def given(self, block: slice, value: float) -> "Likelihood":
        """Return the likelihood in which these causes are known to have this coefficient."""
        is_known = np.zeros(CAUSES)
        is_known[block] = 1
        pull = self.pull - self.precision @ is_known * value
        return Likelihood(
            self.precision * np.outer(1 - is_known, 1 - is_known), pull * (1 - is_known)
        )

    def mean(self, expected: float, sd: float) -> float:
        """Return the posterior mean of a single coefficient, from a normal prior."""
        return float((self.pull[0] + expected / sd**2) / (self.precision[0, 0] + 1 / sd**2))
