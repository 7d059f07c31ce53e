"""Fitting what belongs to a date: pay days, feasts, events, and yearly peaks and closures."""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled, logarithm, ratio
from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER, YEAR
from promotool.history import History
from promotool.history.running import mean_around

from ...baseline.demand import Demand
from ...calendar.effects import CalendarEffects
from ...calendar.holidays import Holidays
from ...calendar.month_cycle import month_factors, phase
from ...calendar.occasions import Occasions, occasions_in, week_flags, yearly_dates
from ...calendar.season import Pattern, Season
from ...evidence import garrote
from .recurring_weeks import LEAST_NOISE, CandidateWeeks, Groups, columns_of, fit_recurring
from .seasons import sales_waves, steadiness, without_calendar

_SURE_AT = {"category": 3.0, "sku": 3.0, "retailer": 3.0, "series": 4.0}
"""In standard errors. There are many series, so more of them stand out by chance."""
_LEVEL_MEMORY = 0.8
"""What a week counts in the level beside the next nearer one: about a month either side counts."""
_MOST_EFFECT = 30.0
"""No week counts as more than this many times its level."""
_OUTLIER = 4.0
"""In mean distances from the running median: about three standard deviations."""
_TOO_NOISY_FOR_OUTLIERS = 0.5
"""From this mean distance, as a part of the level, the far weeks are much of the volume."""
_STEADY_ENOUGH = 0.4
"""Promotion weeks are used too if they say this much beside a normal week."""
_FEWEST_WEEKS_FOR_A_CYCLE = 26
"""Six months, so that the time of the month is not taken for something else."""
_MOST_IN_A_CYCLE = 2.0
"""In the cycle, the logarithm of a week over its level counts up to this, either way."""
_SURE_CHI_SQUARED = 14.0
"""Of two degrees of freedom: chance gives this once in a thousand."""


def fit_calendar(demand: Demand, holidays: Holidays, progress: Progress) -> CalendarEffects:
    """Fit what the date does to sales: first what belongs to single weeks, and then the waves."""
    history, by_shipments = demand.history, demand.history.by_shipments[:, None]
    # The weeks of a series with lumpy orders show when it is ordered, and not what sells.
    is_lumpy = by_shipments & history.demand_weeks.rhythm.intermittent[:, -1:]
    normal = np.where(is_lumpy, np.nan, demand.normal / demand.adjusted)
    is_promoted = (history.was_promoted == 1) & ~by_shipments
    promoted = np.where(is_promoted, demand.volumes / demand.adjusted, np.nan)
    dated = _dated_effects(history, normal, promoted, holidays)
    factors = dated.of(history).in_history()
    normal, promoted = without_calendar(normal, factors), without_calendar(promoted, factors)
    del factors
    waves = sales_waves(history, normal, promoted, progress)
    return replace(dated, season=replace(dated.season, patterns=waves))


def _dated_effects(
    history: History, normal: Floats, promoted: Floats, holidays: Holidays
) -> CalendarEffects:
    """Fit the month cycle, the occasions and the peaks of the season.

    They are learnt from the volumes of normal weeks, and of promotion weeks that are as steady.
    """
    occasions = occasions_in(history, holidays, history.weeks) | yearly_dates(history.weeks)
    feasts = [occasion for occasion in occasions.values() if occasion.is_feast]
    ordinary = week_flags(feasts, history.weeks).sum(axis=0) == 0
    relative, is_typical = _over_level(normal, ordinary)
    lifted, is_typical_lift = _over_level(promoted, ordinary)
    if steadiness(relative - 1, lifted - 1) > _STEADY_ENOUGH:
        relative, is_typical = filled(relative, lifted), is_typical | is_typical_lift
    del lifted
    cycle = _fit_month_cycle(history, np.where(is_typical, relative, np.nan))
    relative /= month_factors(cycle, history, history.all_series, np.asarray(history.weeks))

    candidates = CandidateWeeks.of(history, list(occasions.values()))
    patterns = fit_recurring(history, relative, candidates, ordinary, _SURE_AT)
    moved = np.zeros(len(occasions), bool)
    for pattern in patterns:
        moved |= pattern.changes[:, :-YEAR].any(axis=0)
    names = tuple(name for name, has_effect in zip(occasions, moved, strict=True) if has_effect)
    dated = Occasions(holidays, names, columns_of(patterns, np.flatnonzero(moved)))
    return CalendarEffects(
        month_cycle=cycle,
        occasions=dated if names else Occasions(),
        season=Season(peaks=columns_of(patterns, np.arange(-YEAR, 0))),
    )


def _over_level(volumes: Floats, ordinary: Flags) -> tuple[Floats, Flags]:
    """Return each week over the level around it, and the typical weeks that give this level.

    A peak or a closure is no part of the level, or the weeks beside it would seem to stand out.
    """
    from scipy.ndimage import median_filter  # Slow to import, and needed only in training.

    volumes = volumes.clip(min=0)
    rough = filled(mean_around(volumes, _LEVEL_MEMORY))
    half = QUARTER // 2
    padded = np.pad(filled(volumes, rough), ((0, 0), (half, half)), "reflect")
    median = median_filter(padded.ravel(), QUARTER).reshape(padded.shape)[:, half:-half]
    distance = ratio(np.abs(volumes - median), np.maximum(median, rough))
    usual = ratio(np.nansum(distance, axis=1), (~np.isnan(distance)).sum(axis=1))[:, None]
    is_near = distance <= np.where(usual < _TOO_NOISY_FOR_OUTLIERS, _OUTLIER * usual, np.inf)
    is_typical = is_near & ordinary
    level = _mean_of_typical(volumes, is_typical)
    # A mean cuts off the top of a wave, which would then seem a peak. Smoothing again restores it.
    level *= ratio(level, _mean_of_typical(level, is_typical))
    return ratio(volumes, level).clip(max=_MOST_EFFECT), is_typical


def _mean_of_typical(values: Floats, is_typical: Flags) -> Floats:
    """Return the mean of the typical weeks around each week.

    A week's own part in it is the same however few the others are. Otherwise one that stands
    alone, as a promotion week does, would be its own level and never differ from it.
    """
    column = np.arange(values.shape[1])
    weights = _LEVEL_MEMORY ** np.abs(column[:, None] - column) - np.eye(len(column))
    counts = is_typical & ~np.isnan(values)
    others = ratio(np.where(counts, values, 0) @ weights, counts @ weights)
    own_part = (1 - _LEVEL_MEMORY) / (1 + _LEVEL_MEMORY)
    return np.where(counts, others + own_part * (values - others), others)


def _fit_month_cycle(history: History, relative: Floats) -> Pattern | None:
    """Return a wave through the month for each category, less what chance gives."""
    groups = Groups.by(history, "category")
    logs = logarithm(relative.clip(*np.exp([-_MOST_IN_A_CYCLE, _MOST_IN_A_CYCLE])))
    weekly = ratio(groups.sums(filled(logs)), groups.sums(~np.isnan(logs)))
    waves, table = phase(np.asarray(history.weeks)), np.zeros((len(weekly) + 1, 2), np.float32)
    for group, deviations in enumerate(weekly):
        if (known := ~np.isnan(deviations)).sum() >= _FEWEST_WEEKS_FOR_A_CYCLE:
            x, y = (values[known] - values[known].mean(axis=0) for values in (waves, deviations))
            b = np.linalg.lstsq(x, y)[0]
            chi_squared = ((x @ b) ** 2).sum() / (np.var(y - x @ b) + LEAST_NOISE**2)
            table[group] = b * garrote(chi_squared, _SURE_CHI_SQUARED)
    return Pattern("category", groups.values, table) if table.any() else None
