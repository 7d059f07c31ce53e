"""The usual weekly volume and its noise, by medians, which the faults themselves hardly move."""

from dataclasses import dataclass
from math import isnan, log, nan

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.arrays import Flags, Floats
from promotool.domain.weeks import YEAR

WINDOW = 7
"""The number of normal weeks, on either side, from which a level is taken."""

_FEWEST_WEEKS = 3
_FEWEST_FOR_NOISE = 8
LEAST_NOISE = 0.03
_LARGEST_RATIO = 1000.0
# A quantile of the absolute value of a standard normal variable.
_BULK, _BULK_AT = 0.75, 1.150
# And one of the variable itself.
_TAIL, _TAIL_AT = 0.98, 2.054
_CHANCE_TAIL, _HEAVIEST_TAIL = 1.2, 2.0


def quantile(values: Floats, share: float, fewest: int = 1) -> Floats:
    """Along the last axis, without the NaNs. numpy's own is slow, and warns when all are."""
    ordered, count = np.sort(values, axis=-1), np.isfinite(values).sum(axis=-1, keepdims=True)
    if not ordered.shape[-1]:
        return np.full(ordered.shape[:-1], np.nan)
    place = share * np.maximum(count - 1, 0)
    low, high = (np.take_along_axis(ordered, f(place).astype(int), -1) for f in (np.floor, np.ceil))
    return np.where(count >= fewest, low + (high - low) * (place % 1), np.nan)[..., 0]


def median(values: Floats, fewest: int = 1) -> Floats:
    return quantile(values, 0.5, fewest)


def log_ratio(units: Floats, level: Floats | float) -> Floats:
    """Finite for a week without volume; NaN where there is no level."""
    ratio = units / np.where(np.greater(level, 0), level, np.nan)
    return np.asarray(np.log(np.clip(ratio, 1 / _LARGEST_RATIO, _LARGEST_RATIO)))


def log_step(level: float, units: float) -> float:
    """`log_ratio` for one figure, for which numpy is slow."""
    if not level > 0 or isnan(units):
        return nan
    return log(min(max(units / level, 1 / _LARGEST_RATIO), _LARGEST_RATIO))


@dataclass(frozen=True)
class Medians:
    """Each is a grid like the volumes. A week never counts towards its own level."""

    normal: Floats
    """The volumes of the weeks without a promotion."""
    before: Floats
    after: Floats
    around: Floats
    noise: Floats
    """The standard deviation of the logarithm of a normal week's volume."""

    @classmethod
    def of(cls, units: Floats, promoted: Flags | None = None) -> "Medians":
        normal = units.copy() if promoted is None else np.where(promoted, np.nan, units)
        is_normal = np.isfinite(normal)
        packed = np.take_along_axis(normal, np.argsort(~is_normal, axis=1, kind="stable"), 1)
        padded = np.pad(packed, ((0, 0), (WINDOW, WINDOW)), constant_values=np.nan)
        medians = median(sliding_window_view(padded, WINDOW, axis=1), _FEWEST_WEEKS)
        so_far = is_normal.cumsum(axis=1)
        before = np.take_along_axis(medians, so_far - is_normal, 1)
        after = np.take_along_axis(medians, so_far + WINDOW, 1)
        around = (np.fmin(before, after) + np.fmax(before, after)) / 2
        return cls(normal, before, after, around, _noise(normal, before, around))

    @property
    def lower(self) -> Floats:
        return np.asarray(np.fmin(self.before, self.after))

    @property
    def higher(self) -> Floats:
        return np.asarray(np.fmax(self.before, self.after))


def _noise(normal: Floats, before: Floats, around: Floats) -> Floats:
    deviations = np.abs(log_ratio(normal, around))
    noise = np.maximum(quantile(deviations, _BULK, _FEWEST_FOR_NOISE) / _BULK_AT, LEAST_NOISE)
    grid = np.broadcast_to(noise[:, None], normal.shape)
    # A count of few units is at least as noisy as Poisson's.
    return np.maximum(grid, np.fmax(before, 1) ** -0.5) if are_counts(normal) else grid


def are_counts(units: Floats) -> bool:
    return not np.nansum(units % 1)


def tail_weight(levels: Medians, side: int) -> float:
    """How much further than a normal distribution's the odd weeks stray up (1) or down (-1)."""
    scores = side * log_ratio(levels.normal, levels.around) / levels.noise
    # What comes back every year is a season or a holiday, and not odd.
    is_odd = np.pad(scores > _TAIL_AT, ((0, 0), (YEAR, YEAR)))
    scores[(scores > _TAIL_AT) & (is_odd[:, : -2 * YEAR] | is_odd[:, 2 * YEAR :])] = np.nan
    weight = quantile(scores.ravel(), _TAIL, fewest=200) / _TAIL_AT
    # Beyond the limit, the odd weeks are themselves the news.
    return float(np.fmin(weight, _HEAVIEST_TAIL)) if weight > _CHANCE_TAIL else 1.0
