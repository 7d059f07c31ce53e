"""Running figures along the weeks of a series-by-weeks matrix. NaN is an unknown week."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio

_MEAN_STEP_PER_SD = 2 / np.sqrt(np.pi)
"""The mean distance between two draws of a normal distribution, in standard deviations."""
_USUAL_NOISE = 0.1
"""As a part of the level: a series' noise starts from this, which counts as one step."""
_FLATTENING = 0.02
"""A ridge penalty on a local line's slope, as a part of its weight, against wild ends."""
_SERIES_AT_ONCE = 250
"""So many series are smoothed together, which keeps the work in the processor's cache."""


def last_where(flags: Flags) -> Ints:
    """Return the latest column so far in which the flag was up, or -1."""
    return np.maximum.accumulate(np.where(flags, np.arange(flags.shape[1]), -1), axis=1)


def next_where(flags: Flags) -> Ints:
    """Return the first column from here on in which the flag is up, or the number of columns."""
    return np.asarray(flags.shape[1] - 1 - last_where(flags[:, ::-1])[:, ::-1])


def at_columns(values: Floats, columns: Ints) -> Floats:
    """Return each row's values at its own columns, with NaN for column -1."""
    cells = columns + values.shape[1] * np.arange(len(values))[:, None]
    return np.where(columns < 0, np.nan, values.take(cells))


def carried_forward(values: Floats) -> Floats:
    return at_columns(values, last_where(~np.isnan(values)))


def discounted_sum(values: Floats, keep: Floats | float) -> Floats:
    """Return sum[t] = keep[t] * sum[t - 1] + values[t], along the last axis."""
    sums = np.moveaxis(values, -1, 0).copy()
    kept = np.moveaxis(np.broadcast_to(keep, values.shape), -1, 0)
    for earlier, current, share in zip(sums, sums[1:], kept[1:], strict=False):
        current += share * earlier
    return np.moveaxis(sums, 0, -1)


def delayed(values: Floats, weeks: int = 1) -> Floats:
    """Return for each week the value of so many weeks before."""
    earlier = np.full(values.shape, np.nan)
    earlier[:, weeks:] = values[:, :-weeks]
    return earlier


def moving_sum(values: Floats | Flags, weeks: int) -> Floats:
    """Return the sum of so many weeks, up to and including each week."""
    sums = np.cumsum(values, axis=1, dtype=np.float64)
    sums[:, weeks:] -= sums[:, :-weeks].copy()
    return sums


def relative_noise(values: Floats) -> Floats:
    """Return the standard deviation so far, as a part of the level, from the weekly steps."""
    previous = delayed(carried_forward(values))
    step = ratio(np.abs(values - previous), (np.abs(values) + np.abs(previous)) / 2)
    steps, count = np.cumsum(filled(step), axis=1), np.cumsum(~np.isnan(step), axis=1)
    return np.asarray((steps / _MEAN_STEP_PER_SD + _USUAL_NOISE) / (count + 1))


def exponential(values: Floats, alpha: Floats | float) -> Floats:
    """Return level[t] = alpha * value[t] + (1 - alpha) * level[t - 1], over the known weeks."""
    known = ~np.isnan(values)
    seen = np.cumsum(known, axis=1)
    weight = np.where(seen == 1, 1.0, alpha) * known
    return np.where(seen > 0, discounted_sum(weight * filled(values), 1 - weight), np.nan)


def discounted_means(*measures: tuple[Floats, Floats | Flags, Floats | float]) -> Floats:
    """Return for each of values, weights and alpha the weighted mean so far (Brown 1963).

    Unlike in exponential smoothing the first week has no special weight, which matters when alpha
    is small and the first week is a launch. The past fades only as new weight comes in.
    """
    count, width = measures[0][0].shape
    means = np.empty((len(measures), count, width))
    for start in range(0, count, _SERIES_AT_ONCE):
        rows = slice(start, start + _SERIES_AT_ONCE)
        values, weights, alphas = (
            np.stack([np.broadcast_to(part, (count, width))[rows] for part in parts])
            for parts in zip(*measures, strict=True)
        )
        weights = np.where(np.isnan(values), 0.0, weights)
        keep = 1 - alphas * weights.clip(max=1)
        means[:, rows] = ratio(*discounted_sum(np.stack([filled(values) * weights, weights]), keep))
    return means


def mean_around(values: Floats, keep: float) -> Floats:
    """Return the mean of the weeks on both sides. Each week further off counts `keep` as much."""
    weights = keep ** np.abs(_weeks_apart(values))
    return ratio(filled(values) @ weights, ~np.isnan(values) @ weights)


def trend_around(values: Floats, width: float) -> Floats:
    """Return a local linear regression over about `width` weeks, which holds at the ends too."""
    apart = _weeks_apart(values) / width
    weights, known = np.exp(-(apart**2) / 2), 1.0 * ~np.isnan(values)
    count, first, second = (known @ (weights * apart**power) for power in range(3))
    total, moment = (filled(values) @ (weights * apart**power) for power in range(2))
    second += _FLATTENING * count
    mean = ratio(total, count)
    return ratio(second * total - first * moment, second * count - first**2).clip(
        mean / 2, mean * 2
    )


def _weeks_apart(values: Floats) -> Floats:
    column = np.arange(values.shape[1], dtype=float)
    return column[:, None] - column
