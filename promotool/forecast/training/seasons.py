"""Fitting a season. A pattern counts only as far as one year's predicts the other years."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.progress import Progress
from promotool.domain.weeks import YEAR

from ..arrays import Floats, filled, numbered, positions, ratio, totals
from ..baseline.season import Pattern, Season, week_of_year
from ..baseline.smoothing import trend_around
from ..inputs.history import History
from .past_loading import PastLoading

Shape = tuple[str, float]
"""Whose pattern it is, and over about how many weeks either side it is smoothed."""

SALES_SHAPES: tuple[Shape, ...] = (
    ("category", 3),
    ("category", 0.3),
    ("sku", 3),
    ("retailer", 2),
    ("sku", 0.7),
)
ORDER_SHAPES: tuple[Shape, ...] = (("retailer", 3), ("retailer", 0.5), ("sku", 3))

_TREND_WIDTH = 35
"""In weeks: too slow to follow a season."""
_WEEKS_FOR_HALF_CREDIBILITY = 8
_MOST_AGREEMENT = 1.25
"""Smoothing flattens a pattern, so the other years may show more of it than it holds."""
_LEAST_CREDIBILITY = 0.25
"""Chance alone gives agreement up to about this."""


def sales_season(history: History, normal: Floats, promoted: Floats, progress: Progress) -> Season:
    """From the volumes of normal weeks, and as far as they are steady those of promotion weeks.

    Twice over, since a level that is taken without the season follows it a little.
    """
    season = Season()
    for done in range(2):
        part, factors = progress.part(done / 2, (done + 1) / 2), season.in_history(history)
        usual, lifted = (
            ratio(volumes, trend_around(volumes / factors, _TREND_WIDTH)).clip(0, 3) - 1
            for volumes in (normal, promoted)
        )
        # A promotion is often the same at every retailer, so a SKU's pattern would be its luck.
        of_normal = 1.0 * ~np.isnan(usual)
        weights = {"category": of_normal + steadiness(usual, lifted) * ~np.isnan(lifted)}
        shapes = [(label, width, weights.get(label, of_normal)) for label, width in SALES_SHAPES]
        season = fit_season(history, filled(usual, lifted), shapes, part)
        if not season.patterns:
            break
    return season


def steadiness(usual: Floats, lifted: Floats) -> float:
    """What a promotion week says beside a normal one, from the deviations of each: 1 at most."""
    normal, promoted = (
        ratio(np.nansum(its**2), (~np.isnan(its)).sum(), 1.0) for its in (usual, lifted)
    )
    return min(float(ratio(normal, promoted, 1.0)), 1.0)


def order_season(past: PastLoading, loaded: Floats, progress: Progress) -> Season:
    shapes = [(label, width, filled(past.size)[:, None]) for label, width in ORDER_SHAPES]
    return fit_season(past.baselines.history, past.unexplained(loaded), shapes, progress)


def fit_season(
    history: History,
    deviation: Floats,
    shapes: Sequence[tuple[str, float, Floats]],
    progress: Progress,
) -> Season:
    """`deviation` is series by weeks, relative to each series' level. A shape has its weights."""
    repeated = len(history.weeks) - YEAR
    if repeated <= 0 or np.isnan(deviation).all():
        return Season()
    mean = ratio(np.nansum(deviation, axis=1), (~np.isnan(deviation)).sum(axis=1))
    left = filled(deviation - mean[:, None])
    most_credibility = repeated / (repeated + _WEEKS_FOR_HALF_CREDIBILITY)
    week = week_of_year(np.asarray(history.weeks))
    year = np.arange(len(week))[::-1] // YEAR
    patterns = []
    for done, (label, width, weight) in enumerate(shapes):
        weights = weight * ~np.isnan(deviation)
        progress(done / len(shapes))
        labels = history.model_label(label)
        values = numbered(labels.tolist())
        group = positions(labels, values)
        sums, counts = np.zeros((2, len(values), len(week)))
        np.add.at(sums, group, left * weights)
        np.add.at(counts, group, weights)
        kernel = _kernel(width)[week]
        prior_weight = (
            ratio(totals(group, weights.max(axis=1), 0), np.bincount(group))[:, None] / 2 + 1e-9
        )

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
