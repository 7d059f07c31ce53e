"""Fitting the dip after a promotion, and how it and cannibalization grow with the discount.

Each is shrunk to nothing where the history does not show it.
"""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, copies, filled, ratio, totals
from promotool.domain.planning import EVERY
from promotool.domain.promotions import DIP_WEEKS
from promotool.history import History
from promotool.history.running import mean_around

from ...baseline.earlier_promotions import discounts
from ...evidence import shrunk
from ...lift.cannibalization import Cannibalization, Pairs
from ...lift.dip import Dip, WeeksAfter

_LEVEL_MEMORY = 0.85
_SMALLEST_DIP = 0.02
_SD_BETWEEN_CATEGORIES = 0.08
_SD_BETWEEN_SLOPES, _STEEPEST = 0.3, 1.5
_FEWEST_WEEKS = 5


def fit_dip(history: History, normal: Floats) -> Dip:
    """`normal` is series by weeks: sales outside promotions, without season and cannibalization."""
    plan = history.plan
    rows = np.flatnonzero(plan.counts & ~plan.excluded & (history.planned_series >= 0))
    after, series = WeeksAfter.of(history, rows), history.planned_series[rows, None]
    x = np.array(
        [history.scatter(series, after.weeks, after.parts[:, k]) for k in range(DIP_WEEKS)]
    )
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
        its = categories == name
        own, error = _regression(x[its], y[its], weight[its])
        pulled = pooled + (own - pooled) * _SD_BETWEEN_CATEGORIES**2 / (
            _SD_BETWEEN_CATEGORIES**2 + error
        )
        shares[name] = np.minimum.accumulate(
            pulled.clip(min=0) * ((pooled > 0) | (shrunk(own, error) > 0))
        )
    shares = {name: its * (its >= _SMALLEST_DIP) for name, its in shares.items()}
    if not any(its.any() for its in shares.values()):
        return Dip()

    price_off = filled(plan.lines.price_off[plan.line[rows], None]) * after.parts.sum(axis=1)
    depth = history.scatter(series, after.weeks, price_off)[cells] / x.sum(axis=1)
    expected = (x * np.array([shares[name] for name in categories.tolist()])).sum(axis=1)
    usual = float(np.average(depth, weights=expected**2 + 1e-12))
    slope, error = _regression(
        (expected * (ratio(depth, usual, 1.0) - 1))[:, None], y - expected, weight
    )
    rounded = {name: tuple(its.tolist()) for name, its in shares.items()}
    return Dip(rounded, usual, float(shrunk(slope, error).clip(0, _STEEPEST)[0]))


def with_depth_slopes(history: History, normal: Floats, pairs: Pairs) -> Pairs:
    """loss = usual loss * (1 + slope * (depth / usual depth - 1)), for the pairs that apply.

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
    x = (
        (pairs.alone[applied.pair] - 1)[link]
        * part[link, week]
        * (ratio(depth, usual[link], 1.0) - 1)
    )
    common, variance = _regression(
        x[:, None], y, 1 / copies(history.label("sku")[applied.victim[link]], week)
    )
    pooled = float(shrunk(common, variance)[0])
    pull = float(np.mean((y - pooled * x) ** 2)) / _SD_BETWEEN_SLOPES**2 + 1e-9 if len(y) else 1.0
    own = (totals(link, x * y, count) + pull * pooled) / (totals(link, x**2, count) + pull)
    depths, slopes = np.zeros((2, len(pairs.alone)))
    depths[applied.pair], slopes[applied.pair] = usual, own.clip(0, _STEEPEST) * (pooled > 0)
    return replace(pairs, usual_depth=depths, depth_slope=slopes)


def _regression(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Coefficients and their variances."""
    inverse = np.linalg.inv(x.T @ (x * weight[:, None]) + 1e-6 * np.eye(x.shape[1]))
    b = inverse @ (x.T @ (weight * y))
    noise = (weight * (y - x @ b) ** 2).sum() + 0.1**2
    return b, np.diag(inverse) * noise / max(weight.sum() - x.shape[1], 1)
