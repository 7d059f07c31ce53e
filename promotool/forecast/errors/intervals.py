"""80% ranges, as the errors that forecasts of earlier, unseen weeks really had."""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Flags, Floats
from promotool.domain.stored_models.serialization import stored

from .total_ranges import SDS_EITHER_SIDE, SIZE_BANDS, TotalRanges

_TAIL = 0.09
"""The part of past errors left out at each end. It is under 10%, as later errors run wider."""
_NEXT_TO_NOTHING = 0.1
"""A range that starts under this part of its scale starts at zero, and so holds an empty week."""
_WEIGHT_OF_THE_DEFAULT = 10
"""The default range counts as so many errors seen."""
_ROWS_IN_A_BAND = 200
"""Each band of sizes needs so many errors, so that its tails can be measured."""


@stored("interval")
@dataclass(frozen=True)
class Interval:
    """How far the actual may lie under and over a forecast, as parts of a scale.

    There is a figure for each of a few sizes of that scale, since small volumes are less certain.
    """

    under: tuple[float, ...]
    over: tuple[float, ...]
    sizes: tuple[float, ...] = (1.0,)

    def around(self, forecast: Floats, scale: Floats) -> tuple[Floats, Floats]:
        size, sizes = np.log1p(scale), np.log1p(self.sizes)
        under, over = (np.interp(size, sizes, side) for side in (self.under, self.over))
        low = forecast - under * scale
        return np.where(low > _NEXT_TO_NOTHING * scale, low, 0.0), forecast + over * scale

    def learnt(self, actual: Floats, forecast: Floats, scale: Floats) -> "Interval":
        """Return the range moved towards the errors seen, the further the more there are."""
        known = np.flatnonzero(~np.isnan(actual) & (scale > 0))
        if not len(known):
            return self
        count = min(max(len(known) // _ROWS_IN_A_BAND, 1), SIZE_BANDS)
        bands = np.array_split(known[np.argsort(scale[known])], count)
        low, high = np.transpose([_tails(actual[b], forecast[b], scale[b]) for b in bands])
        credibility = len(known) / (len(known) + _WEIGHT_OF_THE_DEFAULT)
        return Interval(
            tuple(((1 - credibility) * self.under[0] + credibility * (-low).clip(min=0)).tolist()),
            tuple(((1 - credibility) * self.over[0] + credibility * high.clip(min=0)).tolist()),
            tuple(float(np.median(scale[band])) for band in bands),
        )


def _tails(actual: Floats, forecast: Floats, scale: Floats) -> Floats:
    """Return the errors at both ends of the range, as parts of the scale.

    Where the range reaches zero nothing falls below it, so more may lie above it.
    """
    errors = (actual - forecast) / scale
    low = np.quantile(errors, _TAIL, method="weibull")
    above = 2 * _TAIL if low < _NEXT_TO_NOTHING - 1 else _TAIL
    return np.array([low, np.quantile(errors, 1 - above, method="weibull")])


@stored("intervals")
@dataclass(frozen=True)
class Intervals:
    """The range of each kind of week. The defaults are for a model not tried on unseen weeks."""

    normal: Interval = Interval((0.25,), (0.3,))
    promoted: Interval = Interval((0.5,), (0.7,))
    normal_orders: Interval = Interval((0.4,), (0.45,))
    loading: Interval = Interval((0.6,), (0.7,))
    lumpy_orders: Interval = Interval((1.0,), (2.5,))
    totals: TotalRanges = field(default_factory=TotalRanges)

    def around_sales(self, consumer: Floats, is_promoted: Flags) -> Floats:
        """Return the low and the high end of the range around consumer volumes."""
        promoted, normal = (i.around(consumer, consumer) for i in (self.promoted, self.normal))
        return np.where(is_promoted, promoted, normal)

    @property
    def lift_error(self) -> float:
        """The standard deviation of a promotion's volume around its forecast, as a part of it."""
        return (self.promoted.under[-1] + self.promoted.over[-1]) / (2 * SDS_EITHER_SIDE)
