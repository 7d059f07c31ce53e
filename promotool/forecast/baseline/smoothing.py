"""Running figures along the weeks of a series-by-weeks matrix. NaN is an unknown week."""

import numpy as np

from ..arrays import Flags, Floats, Ints, filled, ratio


def last_where(flags: Flags) -> Ints:
    """The latest column so far in which the flag was up, or -1."""
    return np.maximum.accumulate(np.where(flags, np.arange(flags.shape[1]), -1), axis=1)


def next_where(flags: Flags) -> Ints:
    """The first column from here on in which the flag is up, or the number of columns."""
    return np.asarray(flags.shape[1] - 1 - last_where(flags[:, ::-1])[:, ::-1])


def at_columns(values: Floats, columns: Ints) -> Floats:
    """Each row's values at its own columns; NaN for column -1."""
    return np.where(columns < 0, np.nan, np.take_along_axis(values, columns, axis=1))


def carried_forward(values: Floats) -> Floats:
    return at_columns(values, last_where(~np.isnan(values)))


def discounted_sum(values: Floats, keep: Floats | float) -> Floats:
    """sum[t] = keep[t] * sum[t - 1] + values[t], along the last axis."""
    sums = np.moveaxis(values, -1, 0).copy()
    kept = np.moveaxis(np.broadcast_to(keep, values.shape), -1, 0)
    for earlier, current, share in zip(sums, sums[1:], kept[1:], strict=False):
        current += share * earlier
    return np.moveaxis(sums, 0, -1)


def exponential(values: Floats, alpha: float) -> Floats:
    """Simple exponential smoothing that starts at the first known week and skips unknown ones."""
    known = ~np.isnan(values)
    seen = np.cumsum(known, axis=1)
    weight = np.where(seen == 1, 1.0, alpha) * known
    return np.where(seen > 0, discounted_sum(weight * filled(values), 1 - weight), np.nan)


def discounted_means(*measures: tuple[Floats, float]) -> Floats:
    """For each matrix and alpha, the mean of the known weeks so far, recent ones weighing more.

    Unlike in exponential smoothing the first week has no special weight, which matters when
    alpha is small and the first week is a launch.
    """
    values = np.stack([matrix for matrix, _ in measures])
    alphas = np.array([alpha for _, alpha in measures])[:, None, None]
    known = ~np.isnan(values)
    sums, weights = discounted_sum(np.stack([filled(values), known]), 1 - alphas * known)
    return ratio(sums, weights)
