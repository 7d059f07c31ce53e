"""Fitting how a pair's loss grows with the discount, as far as the history shows that."""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, copies, ratio, totals
from promotool.history import History
from promotool.history.running import mean_around

from ...baseline.earlier_promotions import discounts
from ...evidence import shrunk
from ...lift.cannibalization import Cannibalization, Pairs

_LEVEL_MEMORY = 0.85
"""In the level that a week is compared with, weights fall by this factor with each week away."""
_SD_BETWEEN_SLOPES = 0.3
"""The prior standard deviation of a pair's depth slope around that of all pairs."""
_STEEPEST = 1.5
"""The highest depth slope. At 1, an effect is in proportion to the discount."""


def with_depth_slopes(history: History, normal: Floats, pairs: Pairs) -> Pairs:
    """Fit loss = usual loss * (1 + slope * (depth / usual depth - 1)) for the pairs that apply.

    `normal` is series by weeks: sales outside promotions, without their season.
    """
    applied = Cannibalization.of(history, pairs)
    if not len(applied.pair):
        return pairs
    factors, source = applied.past_factors(), history.series_of(applied.source)
    level = mean_around(normal / factors, _LEVEL_MEMORY)
    part, depth = history.was_promoted[source], discounts(history)[source]
    surprise = (ratio(normal, level) - factors)[applied.victim].clip(-1, 1)
    link, week = np.nonzero((part > 0) & ~np.isnan(surprise + depth))
    count, y, depth = len(source), surprise[link, week], depth[link, week]
    usual = ratio(totals(link, depth, count), np.bincount(link, minlength=count), 0.0)
    usual_change = (pairs.alone[applied.pair] - 1)[link] * part[link, week]
    x = usual_change * (ratio(depth, usual[link], 1.0) - 1)
    weight = 1 / copies(history.label("sku")[applied.victim[link]], week)
    common, variance = _regression(x[:, None], y, weight)
    pooled = float(shrunk(common, variance)[0])
    pull = float(np.mean((y - pooled * x) ** 2)) / _SD_BETWEEN_SLOPES**2 + 1e-9 if len(y) else 1.0
    own = (totals(link, x * y, count) + pull * pooled) / (totals(link, x**2, count) + pull)
    depths, slopes = np.zeros((2, len(pairs.alone)))
    depths[applied.pair] = usual
    slopes[applied.pair] = own.clip(0, _STEEPEST) if pooled > 0 else 0.0
    return replace(pairs, usual_depth=depths, depth_slope=slopes)


def _regression(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients of weighted least squares, and their variances."""
    inverse = np.linalg.inv(x.T @ (x * weight[:, None]) + 1e-6 * np.eye(x.shape[1]))
    b = inverse @ (x.T @ (weight * y))
    noise = (weight * (y - x @ b) ** 2).sum() + 0.1**2  # As if one more week erred by 10%.
    return b, np.diag(inverse) * noise / max(weight.sum() - x.shape[1], 1)
