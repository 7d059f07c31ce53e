"""Fitting a season's waves. A pattern counts only as far as one year's predicts the other years."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.arrays import Floats, filled, ratio
from promotool.domain.progress import Progress
from promotool.domain.weeks import YEAR
from promotool.history import History
from promotool.history.running import trend_around

from ...calendar.season import CLOSED, Pattern, Season, week_of_year
from ..loading.past_loading import PastLoading
from .recurring_weeks import LEAST_NOISE, CandidateWeeks, Groups, columns_of, fit_recurring

Shape = tuple[str, float]
"""Whose pattern it is, and over about how many weeks either side it is smoothed."""

SALES_SHAPES: tuple[Shape, ...] = (
    ("category", 3),
    ("category", 0.3),
    ("sku", 3),
    ("retailer", 2),
    ("sku", 0.7),
)
"""The waves that are tried in sales, in this order: the widest and smoothest first."""
ORDER_SHAPES: tuple[Shape, ...] = (("retailer", 3), ("retailer", 0.5), ("sku", 3))
"""The waves that are tried in what the orders add to the sales."""

_ORDERS_SURE_AT = {"retailer": 3.5, "sku": 3.5, "series": 4.0}
"""The standard errors from which a week's orders are a yearly peak or closure."""
_TREND_WIDTH = 35
"""In weeks: too slow to follow a season."""
_HIGHEST_WEEK = 3.0
"""In a wave, no week counts as more than this many times its level."""
_WEEKS_FOR_HALF_CREDIBILITY = 8
"""With only this many weeks that were seen in two years, a pattern counts for half."""
_MOST_AGREEMENT = 1.25
"""Smoothing flattens a pattern, so the other years may show more of it than it holds."""
_LEAST_CREDIBILITY = 0.25
"""Chance alone gives agreement up to about this."""
_PRIOR_WEIGHT = 0.5
"""A pattern is pulled towards no season with the weight of this part of an average week."""
_AGREEMENT_SPREAD = 0.2
"""The standard deviation of the agreement among groups, before their own years are seen."""
_GROUPS_WITHOUT_SEASON = 0.25
"""The groups together start from no agreement, with the weight of this many sure groups."""
_MOST_PERSISTENCE = 0.9
"""The correlation of one week's error with the next counts up to this: 19 weeks are then one."""


def without_calendar(volumes: Floats, factors: Floats) -> Floats:
    """Return the volumes as they would be in an average week. A closure's are unknown."""
    return np.where(factors >= CLOSED, volumes / factors, np.nan)


def sales_waves(
    history: History, normal: Floats, promoted: Floats, progress: Progress
) -> tuple[Pattern, ...]:
    """Fit the season's waves to normal weeks, and to promotion weeks as far as they are steady.

    That is done twice, since a level that is taken without the season follows it a little.
    """
    waves: tuple[Pattern, ...] = ()
    for done in range(2):
        part, factors = progress.part(done / 2, (done + 1) / 2), Season(waves).in_history(history)
        usual, lifted = (
            ratio(volumes, trend_around(volumes / factors, _TREND_WIDTH)).clip(0, _HIGHEST_WEEK) - 1
            for volumes in (normal, promoted)
        )
        # A promotion is often the same at every retailer, so a SKU's pattern would be its luck.
        of_normal = (~np.isnan(usual)).astype(float)
        of_all = of_normal + steadiness(usual, lifted) * ~np.isnan(lifted)
        shapes = [
            (label, width, of_all if label == "category" else of_normal)
            for label, width in SALES_SHAPES
        ]
        waves = fit_waves(history, filled(usual, lifted), shapes, part)
        if not waves:
            break
    return waves


def steadiness(usual: Floats, lifted: Floats) -> float:
    """Return what a promotion week says beside a normal one, from their deviations; 1 at most.

    It is that of the middle series, so that a few noisy ones do not decide it.
    """
    normal, promoted = (
        ratio(np.nansum(np.abs(values), axis=1), (~np.isnan(values)).sum(axis=1) - 1)
        for values in (usual, lifted)
    )
    each = ratio(normal, promoted)
    each = each[~np.isnan(each)]
    return min(float(np.median(each)) ** 2, 1.0) if len(each) else 1.0


def order_season(past: PastLoading, loaded: Floats, progress: Progress) -> Season:
    """Fit how orders run ahead of and behind the baseline and the loading through the year."""
    history, relative = past.baselines.history, 1 + past.unexplained(loaded)
    relative[past.baselines.usual < CLOSED] = np.nan
    every_week = np.ones(len(history.weeks), bool)
    found = fit_recurring(
        history, relative, CandidateWeeks.of(history), every_week, _ORDERS_SURE_AT
    )
    peaks = columns_of(found, np.arange(YEAR))
    deviation = without_calendar(relative, Season(peaks=peaks).in_history(history)) - 1
    size = filled(past.size)[:, None]
    weight = ratio(size * len(size), size.sum(), 0.0)
    shapes = [(label, width, weight) for label, width in ORDER_SHAPES]
    return Season(fit_waves(history, deviation, shapes, progress), peaks)


def fit_waves(
    history: History,
    deviation: Floats,
    shapes: Sequence[tuple[str, float, Floats]],
    progress: Progress,
) -> tuple[Pattern, ...]:
    """Fit a pattern for each shape that recurs, each to what the ones before it leave.

    `deviation` is series by weeks, relative to each series' level. A shape has its weights.
    """
    repeated, known = len(history.weeks) - YEAR, ~np.isnan(deviation)
    if repeated <= 0 or not known.any():
        return ()
    mean = ratio(np.nansum(deviation, axis=1), known.sum(axis=1))
    left = filled(deviation - mean[:, None])
    most_credibility = repeated / (repeated + _WEEKS_FOR_HALF_CREDIBILITY)
    week = week_of_year(np.asarray(history.weeks))
    year = np.arange(len(week))[::-1] // YEAR
    patterns = []
    for done, (label, width, weight) in enumerate(shapes):
        progress(done / len(shapes))
        groups, weights = Groups.by(history, label), weight * known
        sums, counts = groups.sums(left * weights), groups.sums(weights)
        kernel = _kernel(width)[week]
        elsewhere = kernel[:, week] * (year[:, None] != year)
        predicted = (sums @ elsewhere) / (counts @ elsewhere + _PRIOR_WEIGHT)
        agreement = _agreement(predicted, ratio(sums, counts, 0.0), counts)
        credibility = most_credibility * agreement.clip(0, _MOST_AGREEMENT)[:, None]
        credibility[credibility <= _LEAST_CREDIBILITY] = 0
        if credibility.any():
            pattern = credibility * (sums @ kernel) / (counts @ kernel + _PRIOR_WEIGHT)
            table = np.vstack([pattern, np.zeros(YEAR)]).astype(np.float32)
            patterns.append(Pattern(label, groups.values, table))
            left -= (credibility * predicted)[groups.of_series]
    return tuple(patterns)


def _agreement(predicted: Floats, actual: Floats, weights: Floats) -> Floats:
    """Return for each group the slope of its weeks on what the other years predicted for them.

    It is the group's own as far as its noise allows, and else that of all groups together.
    """
    spread = (predicted**2 * weights).sum(axis=1)
    own = ratio((predicted * actual * weights).sum(axis=1), spread, 0.0)
    error = (actual - own.clip(0, _MOST_AGREEMENT)[:, None] * predicted) * np.sqrt(weights)
    squares = (error**2).sum(axis=1)
    persistence = ratio((error[:, 1:] * error[:, :-1]).sum(axis=1), squares, 0.0)
    persistence = persistence.clip(0, _MOST_PERSISTENCE)
    noise = ratio(squares + LEAST_NOISE**2 * weights.sum(axis=1), (weights > 0).sum(axis=1), 1.0)
    # Each pair of years is compared both ways, so there is half the evidence that there seems.
    doubt = 2 * noise * (1 + persistence) / (1 - persistence)
    reliance = ratio(spread, spread + doubt / _AGREEMENT_SPREAD**2, 0.0)
    pooled = ratio((reliance * own).sum(), reliance.sum() + _GROUPS_WITHOUT_SEASON)
    return np.asarray(pooled + reliance * (own - pooled))


def _kernel(width: float) -> Floats:
    """Return how much each week of the year counts in the smoothed figure of each other one."""
    apart = np.abs(np.arange(YEAR)[:, None] - np.arange(YEAR))
    return np.asarray(np.exp(-0.5 * (np.minimum(apart, YEAR - apart) / width) ** 2))
