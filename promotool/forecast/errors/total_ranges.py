"""80% ranges for totals of shipments, over any series and weeks.

The ranges of single weeks do not add up, because errors partly cancel. With u the standard
deviation of each week's error,

    variance of the total = sum over all pairs of weeks of u1 * u2 * their correlation

where the correlation is one figure for weeks of the same series, one for series in the same week,
and one for any other pair. The replay gives all three.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, filled, ratio
from promotool.domain.stored_models.serialization import stored

SDS_EITHER_SIDE = 1.28
"""Eight in ten outcomes of a normal distribution lie within this many standard deviations."""
SIZE_BANDS = 5
"""Weeks are sorted by size into this many bands, since small volumes are less certain."""
_LARGEST_ERROR = 3.0
"""As a multiple of the forecast. A freak order is beyond any 80% range, and must not widen it."""
_LEAST_COMMON = 0.02
"""The least correlation. A year is too short to show that series never err together."""
_MOST_LOG_SD = 1.5
"""The spread of the logarithm beyond which a total is as good as unknown."""


def order_scale(shipment: Floats, baseline: Floats) -> Floats:
    """Return the size that a week's error grows with, which is above 0 even in an emptied week."""
    return np.maximum(shipment, (shipment + baseline) / 2)


@stored("total_ranges")
@dataclass(frozen=True)
class TotalRanges:
    """The spreads and correlations of errors. The defaults are for a model without a replay."""

    sizes: tuple[float, ...] = (1.0,)
    spreads: tuple[float, ...] = (0.45,)
    """At each size, the standard deviation of a week's error as a part of that size."""
    same_series: float = 0.15
    same_week: float = 0.1
    any_other: float = 0.05

    @classmethod
    def learnt(cls, actual: Floats, forecast: Floats, scale: Floats) -> "TotalRanges":
        """Fit to volumes that are Mondays by series by weeks ahead. An unknown actual is NaN."""
        error = ratio(actual - forecast, scale).clip(-_LARGEST_ERROR, _LARGEST_ERROR)
        known = ~np.isnan(error)
        if known.sum() < SIZE_BANDS:
            return cls()
        bands = np.array_split(np.argsort(scale[known]), SIZE_BANDS)
        ranges = cls(
            tuple(float(np.median(scale[known][band])) for band in bands),
            tuple(float(np.sqrt(np.mean(error[known][band] ** 2))) for band in bands),
        )
        seen, expected = _pair_sums(filled(error * scale)), _pair_sums(ranges._sd(scale) * known)
        correlations = ratio(seen, expected, 0.0)[1:].clip(max=1).tolist()
        same_series, same_week, any_other = (max(c, _LEAST_COMMON) for c in correlations)
        return cls(ranges.sizes, ranges.spreads, same_series, same_week, any_other)

    def around(self, forecast: Floats, baseline: Floats, factors: Floats) -> tuple[float, float]:
        """Return the range of the sum of `forecast * factors`. All three are series by weeks.

        The `factors` convert each week to the total's unit.
        """
        total = float((forecast * factors).sum())
        scale = order_scale(forecast, baseline)
        correlations = np.array([1, self.same_series, self.same_week, self.any_other])
        variance = _pair_sums((self._sd(scale) * factors)[None]) @ correlations
        if not total > 0:
            return 0.0, SDS_EITHER_SIDE * float(np.sqrt(variance))
        # A total cannot be negative, so it is taken to be log-normal with this mean and variance.
        sd = min(np.sqrt(np.log1p(variance / total**2)), _MOST_LOG_SD)
        low, high = total * np.exp(np.array([-1, 1]) * SDS_EITHER_SIDE * sd - sd**2 / 2)
        return float(low), float(high)

    def _sd(self, scale: Floats) -> Floats:
        return np.asarray(scale * np.interp(np.log1p(scale), np.log1p(self.sizes), self.spreads))


def _pair_sums(values: Floats) -> Floats:
    """Sum the products of each week with itself, its series, its week, and all the others."""
    itself = (values**2).sum()
    in_series, in_week = ((values.sum(axis=axis) ** 2).sum() - itself for axis in (2, 1))
    every = (values.sum(axis=(1, 2)) ** 2).sum()
    return np.array([itself, in_series, in_week, every - itself - in_series - in_week])
