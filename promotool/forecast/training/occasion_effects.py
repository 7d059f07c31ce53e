"""Fitting the effects of feasts, events and pay days, as far as they stand out and recur."""

import numpy as np

from ..arrays import Flags, Floats, Ints, filled, logarithm, numbered, positions, ratio
from ..baseline.month_cycle import phase
from ..baseline.occasions import Occasions, occasion_names
from ..baseline.season import Pattern
from ..baseline.smoothing import mean_around
from ..features.holidays import Holidays
from ..inputs.history import History
from .seasons import steadiness

_SURE_AT = {"category": 2.0, "sku": 3.0, "retailer": 3.0}
"""In standard errors. There are many SKUs and retailers, so some stand out by chance."""
_LEVEL_MEMORY = 0.8
_MOST_EFFECT = 2.0
_MORE_IF_SEEN_ONCE = 2.5
_STEADY_ENOUGH = 0.4
_LEAST_NOISE = 0.01
_FEWEST_WEEKS_FOR_A_CYCLE = 26
_SURE_CHI_SQUARED = 14.0
"""Of two degrees of freedom: chance gives this once in a thousand."""


def fit_occasions(
    history: History, normal: Floats, promoted: Floats, holidays: Holidays
) -> Occasions:
    """From the volumes of normal weeks, and those of promotion weeks that are as steady."""
    named = occasion_names(history, holidays, history.weeks)
    names = numbered(name for name in named.tolist() if name)
    occasion = positions(named, names)
    left = _steady_deviations(normal, promoted, occasion < 0)
    patterns = []
    for label, sure_at in _SURE_AT.items() if names else ():
        values, group, weekly = _by_group(history, label, left)
        effects = _sure_effects(weekly, occasion, len(names), sure_at)
        if effects.any():
            table = np.vstack([effects, np.zeros(len(names))]).astype(np.float32)
            patterns.append(Pattern(label, values, table))
            left = left - np.where(occasion < 0, 0, effects[group][:, occasion])
    return Occasions(holidays, tuple(names), tuple(patterns)) if patterns else Occasions()


def fit_month_cycle(
    history: History, normal: Floats, promoted: Floats, holidays: Holidays
) -> Pattern | None:
    """For each category a wave through the month, less what chance gives."""
    ordinary = occasion_names(history, holidays, history.weeks) == ""
    left = np.where(ordinary, _steady_deviations(normal, promoted, ordinary), np.nan)
    values, _, weekly = _by_group(history, "category", left)
    waves, table = phase(np.asarray(history.weeks)), np.zeros((len(values) + 1, 2), np.float32)
    for group, deviations in enumerate(weekly):
        if (known := ~np.isnan(deviations)).sum() >= _FEWEST_WEEKS_FOR_A_CYCLE:
            x, y = (its[known] - its[known].mean(axis=0) for its in (waves, deviations))
            b = np.linalg.lstsq(x, y)[0]
            chi_squared = ((x @ b) ** 2).sum() / (np.var(y - x @ b) + _LEAST_NOISE**2)
            table[group] = b * max(1 - (_SURE_CHI_SQUARED / (chi_squared + 1e-9)) ** 2, 0)
    return Pattern("category", values, table) if table.any() else None


def _by_group(history: History, label: str, cells: Floats) -> tuple[tuple[str, ...], Ints, Floats]:
    """The label's values, each series' place among them, and their mean in each week."""
    values = numbered(history.model_label(label).tolist())
    group = positions(history.model_label(label), values)
    sums, counts = np.zeros((2, len(values), cells.shape[1]))
    np.add.at(sums, group, filled(cells))
    np.add.at(counts, group, ~np.isnan(cells))
    return tuple(values), group, ratio(sums, counts)


def _steady_deviations(normal: Floats, promoted: Floats, ordinary: Flags) -> Floats:
    usual, lifted = (_deviations(volumes, ordinary) for volumes in (normal, promoted))
    return filled(usual, lifted) if steadiness(usual, lifted) > _STEADY_ENOUGH else usual


def _deviations(volumes: Floats, ordinary: Flags) -> Floats:
    """The logarithm of each week over the ordinary weeks around it."""
    level = mean_around(np.where(ordinary, volumes, np.nan), _LEVEL_MEMORY)
    return logarithm(ratio(volumes, level).clip(*np.exp([-_MOST_EFFECT, _MOST_EFFECT])))


def _sure_effects(weekly: Floats, occasion: Ints, count: int, sure_at: float) -> Floats:
    """Groups by occasions: the mean of each, less what chance gives (the non-negative garrote)."""
    known = ~np.isnan(weekly)
    ordinary = known & (occasion < 0)
    centre = ratio((filled(weekly) * ordinary).sum(axis=1), ordinary.sum(axis=1), 0.0)[:, None]
    weekly = filled(weekly - centre)
    noise = ratio((weekly**2 * ordinary).sum(axis=1), ordinary.sum(axis=1) - 3, np.inf)[:, None]
    which = 1.0 * (occasion[:, None] == np.arange(count))
    times = known @ which
    mean = ratio(weekly @ which, times, 0.0)
    scatter = ratio(weekly**2 @ which - times * mean**2, times - 1, 0.0)
    variance = ratio(np.maximum(noise, scatter) + _LEAST_NOISE**2, times, np.inf)
    bar = (sure_at + _MORE_IF_SEEN_ONCE / times.clip(min=1)) ** 2
    return np.asarray(mean * (1 - ratio(bar * variance, mean**2, 1.0) ** 2).clip(min=0))
