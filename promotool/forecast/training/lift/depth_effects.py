"""Fitting the dip after a promotion, and how it and cannibalization grow with the discount.

Each is shrunk to nothing where the history does not show it.
"""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, copies, filled, ratio, totals
from promotool.domain.planning import EVERY
from promotool.history import History
from promotool.history.running import mean_around

from ...baseline.earlier_promotions import discounts
from ...evidence import shrunk
from ...lift.cannibalization import Cannibalization, Pairs
from ...lift.dip import Dip, WeeksAfter

_LEVEL_MEMORY = 0.85
"""In the level that a week is compared with, weights fall by this factor with each week away."""
_SMALLEST_DIP = 0.02
"""A week's dip under this part of the baseline is left out."""
_SD_BETWEEN_CATEGORIES = 0.08
"""The prior standard deviation between the categories' dips, as a part of the baseline."""
_SD_BETWEEN_SLOPES = 0.3
"""The prior standard deviation of a pair's depth slope around that of all pairs."""
_STEEPEST = 1.5
"""The highest depth slope. At 1, an effect is in proportion to the discount."""
_FEWEST_WEEKS = 5
"""No dip is fitted to fewer weeks after promotions than this."""


def fit_dip(history: History, normal: Floats) -> Dip:
    """Fit the dip to `normal`: the sales of normal weeks, without season and cannibalization."""
    plan = history.plan
    rows = history.counted_rows[~plan.excluded[history.counted_rows]]
    after, series = WeeksAfter.of(history, rows), history.planned_series[rows, None]
    x = np.array([history.scatter(series, after.weeks, p) for p in after.parts.swapaxes(0, 1)])
    level = mean_around(np.where(x.any(axis=0), np.nan, normal), _LEVEL_MEMORY)
    loss = 1 - ratio(normal, level).clip(0, 2)
    cells = np.nonzero(x.any(axis=0) & ~np.isnan(loss))
    if len(cells[0]) < _FEWEST_WEEKS:
        return Dip()
    ordinary = loss[~x.any(axis=0) & ~np.isnan(loss)]
    x, y = np.moveaxis(x, 0, -1)[cells], loss[cells] - ordinary.mean()
    weight = 1 / copies(history.label("sku")[cells[0]], cells[1])
    common, variance = _regression(x, y, weight)
    pooled = np.minimum.accumulate(shrunk(common, variance).clip(min=0))

    shares, categories = {EVERY: pooled}, history.label("category")[cells[0]]
    for name in sorted(set(categories.tolist()) - {EVERY}):
        inside = categories == name
        own, error = _regression(x[inside], y[inside], weight[inside])
        between = _SD_BETWEEN_CATEGORIES**2
        pulled = pooled + (own - pooled) * between / (between + error)
        is_shown = (pooled > 0) | (shrunk(own, error) > 0)
        shares[name] = np.minimum.accumulate(pulled.clip(min=0) * is_shown)
    shares = {name: share * (share >= _SMALLEST_DIP) for name, share in shares.items()}
    if not any(share.any() for share in shares.values()):
        return Dip()

    price_off = filled(plan.lines.price_off[plan.line[rows], None]) * after.parts.sum(axis=1)
    depth = history.scatter(series, after.weeks, price_off)[cells] / x.sum(axis=1)
    expected = (x * np.array([shares[name] for name in categories.tolist()])).sum(axis=1)
    usual = float(np.average(depth, weights=expected**2 + 1e-12))
    by_depth = expected * (ratio(depth, usual, 1.0) - 1)
    slope, error = _regression(by_depth[:, None], y - expected, weight)
    as_tuples = {name: tuple(share.tolist()) for name, share in shares.items()}
    return Dip(as_tuples, usual, float(shrunk(slope, error).clip(0, _STEEPEST)[0]))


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
