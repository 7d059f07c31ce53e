"""The usual weekly volume and its noise, by medians, which the faults themselves hardly move."""

from dataclasses import dataclass
from math import isnan, log, nan

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from promotool.domain.arrays import Flags, Floats, ratio
from promotool.domain.weeks import YEAR

WINDOW = 7
"""The number of normal weeks, on either side, from which a level is taken."""

_FEWEST_WEEKS = 3
"""A level needs so many normal weeks, the fewest of which a median ignores one freak."""
_FEWEST_FOR_NOISE = 8
"""A series needs so many normal weeks before its noise is estimated."""
LEAST_NOISE = 0.03
"""The floor on the noise, as a log ratio, so that a steady series may move a little."""
_LARGEST_RATIO = 1000.0
"""Ratios are held within this factor, so that a zero has a finite logarithm."""
_NORMAL_ABSOLUTE_75 = 1.150
"""The 75th centile of the absolute value of a standard normal variable."""
_NORMAL_98 = 2.054
"""The 98th centile of a standard normal variable."""
_CHANCE_TAIL = 1.2
"""A tail up to so many times as long as the normal one is put down to chance."""
_HEAVIEST_TAIL = 2.0
"""A tail counts as at most so many times as long. Beyond that, the odd weeks are the news."""


def quantile(values: Floats, share: float, fewest: int = 1) -> Floats:
    """Return a quantile along the last axis, skipping NaNs. numpy's is slow, and warns."""
    ordered, count = np.sort(values, axis=-1), np.isfinite(values).sum(axis=-1, keepdims=True)
    if not ordered.shape[-1]:
        return np.full(ordered.shape[:-1], np.nan)
    place = share * np.maximum(count - 1, 0)
    low, high = (np.take_along_axis(ordered, f(place).astype(int), -1) for f in (np.floor, np.ceil))
    return np.where(count >= fewest, low + (high - low) * (place % 1), np.nan)[..., 0]


def median(values: Floats, fewest: int = 1) -> Floats:
    return quantile(values, 0.5, fewest)


def log_ratio(units: Floats, level: Floats | float) -> Floats:
    """Return log(units / level), which is finite for no volume and NaN for no level."""
    return np.asarray(np.log(ratio(units, level).clip(1 / _LARGEST_RATIO, _LARGEST_RATIO)))


def log_step(level: float, units: float) -> float:
    """Return `log_ratio` for one figure, without the overhead of numpy."""
    if not level > 0 or isnan(units):
        return nan
    return log(min(max(units / level, 1 / _LARGEST_RATIO), _LARGEST_RATIO))


@dataclass(frozen=True)
class Medians:
    """The median normal week before, after and around each week, which itself never counts."""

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
        # Each row's normal weeks are packed to the left, so that a window skips the others.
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
    noise = quantile(deviations, 0.75, _FEWEST_FOR_NOISE) / _NORMAL_ABSOLUTE_75
    grid = np.broadcast_to(np.maximum(noise, LEAST_NOISE)[:, None], normal.shape)
    # A count of few units is at least as noisy as Poisson's.
    return np.maximum(grid, np.fmax(before, 1) ** -0.5) if are_counts(normal) else grid


def are_counts(units: Floats) -> bool:
    return not np.nansum(units % 1)


def tail_weight(levels: Medians, side: int) -> float:
    """Return how many times longer than the normal one the upper (1) or lower (-1) tail is."""
    scores = side * log_ratio(levels.normal, levels.around) / levels.noise
    # What comes back every year is a season or a holiday, and not odd.
    is_odd = np.pad(scores > _NORMAL_98, ((0, 0), (YEAR, YEAR)))
    scores[(scores > _NORMAL_98) & (is_odd[:, : -2 * YEAR] | is_odd[:, 2 * YEAR :])] = np.nan
    weight = quantile(scores.ravel(), 0.98, fewest=200) / _NORMAL_98
    return float(np.fmin(weight, _HEAVIEST_TAIL)) if weight > _CHANCE_TAIL else 1.0
