"""Fitting a season. A pattern counts only as far as one year's predicts the other years."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.progress import Progress
from promotool.domain.weeks import YEAR

from ..arrays import Floats, filled, numbered, positions, ratio, totals
from ..baseline.demand import Demand
from ..baseline.season import Pattern, Season, week_of_year
from ..baseline.smoothing import discounted_sum
from ..inputs.history import History
from .past_loading import PastLoading

Shape = tuple[str, float]
"""Whose pattern it is, and over about how many weeks either side it is smoothed."""

SALES_SHAPES: tuple[Shape, ...] = (("category", 3), ("category", 0.3), ("sku", 4), ("sku", 0.7))
ORDER_SHAPES: tuple[Shape, ...] = (("retailer", 3), ("retailer", 0.5), ("sku", 3))

_LEVEL_MEMORY = 0.98
_WEEKS_FOR_HALF_CREDIBILITY = 8
_MOST_AGREEMENT = 1.25
"""Smoothing flattens a pattern, so the other years may show more of it than it holds."""
_LEAST_CREDIBILITY = 0.25
"""Chance alone gives agreement up to about this."""


def sales_season(history: History, demand: Demand, progress: Progress) -> Season:
    """Twice over, since a level that is taken without the season follows it a little."""
    normal, season = np.where(demand.has_weekly_rhythm, demand.normal, np.nan), Season()
    for done in range(2):
        part = progress.part(done / 2, (done + 1) / 2)
        factors = season.in_history(history)
        deviation = ratio(normal, _level(normal / factors)).clip(0, 3) - 1
        season = fit_season(history, deviation, np.ones(len(deviation)), SALES_SHAPES, part)
        if not season.patterns:
            break
    return season


def order_season(past: PastLoading, loaded: Floats, progress: Progress) -> Season:
    weight = filled(past.size)
    return fit_season(
        past.baselines.history, past.unexplained(loaded), weight, ORDER_SHAPES, progress
    )


def fit_season(
    history: History, deviation: Floats, weight: Floats, shapes: Sequence[Shape], progress: Progress
) -> Season:
    """`deviation` is series by weeks, relative to each series' level; `weight` is by series."""
    repeated = len(history.weeks) - YEAR
    if repeated <= 0 or np.isnan(deviation).all():
        return Season()
    weights = weight[:, None] * ~np.isnan(deviation)
    mean = ratio(np.nansum(deviation, axis=1), (weights > 0).sum(axis=1))
    left = filled(deviation - mean[:, None])
    most_credibility = repeated / (repeated + _WEEKS_FOR_HALF_CREDIBILITY)
    week = week_of_year(np.asarray(history.weeks))
    year = np.arange(len(week))[::-1] // YEAR
    patterns = []
    for done, (label, width) in enumerate(shapes):
        progress(done / len(shapes))
        labels = history.label(label)
        values = numbered(labels.tolist())
        group = positions(labels, values)
        sums, counts = np.zeros((2, len(values), len(week)))
        np.add.at(sums, group, left * weights)
        np.add.at(counts, group, weights)
        kernel = _kernel(width)[week]
        prior_weight = ratio(totals(group, weight, 0), np.bincount(group))[:, None] / 2 + 1e-9

        elsewhere = kernel[:, week] * (year[:, None] != year)
        predicted = (sums @ elsewhere) / (counts @ elsewhere + prior_weight)
        agreement = ratio((predicted * sums).sum(), (predicted**2 * counts).sum(), 0.0)
        credibility = most_credibility * float(agreement.clip(0, _MOST_AGREEMENT))
        if credibility > _LEAST_CREDIBILITY:
            pattern = credibility * (sums @ kernel) / (counts @ kernel + prior_weight)
            table = np.vstack([pattern, np.zeros(YEAR)]).astype(np.float32)
            patterns.append(Pattern(label, tuple(values), table))
            left = left - credibility * predicted[group]
    return Season(tuple(patterns))


def _kernel(width: float) -> Floats:
    apart = np.abs(np.arange(YEAR)[:, None] - np.arange(YEAR))
    return np.asarray(np.exp(-0.5 * (np.minimum(apart, YEAR - apart) / width) ** 2))


def _level(volumes: Floats) -> Floats:
    """A mean of the weeks on both sides, too slow to follow a season."""
    both = np.stack([filled(volumes), ~np.isnan(volumes)])
    backward = discounted_sum(both[..., ::-1], _LEVEL_MEMORY)[..., ::-1]
    sums, counts = discounted_sum(both, _LEVEL_MEMORY) + backward - both
    return ratio(sums, counts)
