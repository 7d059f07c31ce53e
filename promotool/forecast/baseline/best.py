"""Best's baseline: a blend of a fast and a slow mean of the normal weeks, with damped growth.

    level = fast + w * (slow - fast)

Both are discounted means (Brown 1963). The weight w is fitted, and falls to 0 where they differ
by more than noise explains. After a level shift both are the mean of the weeks since.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, filled, logarithm, ratio
from promotool.domain.stored_models.serialization import stored
from promotool.history import History
from promotool.history.running import at_columns, delayed, discounted_means, last_where

from ..evidence import soft_step
from .demand import Demand
from .method import SLOW_ALPHA, BaselineMethod, Means
from .shifts import Shifts

_OUTLIER_SDS = 4.0
"""A week further than so many standard deviations from the recent median is a freak."""
_LEAST_OUTLIER = 0.15
"""As a part of the median. It is added to that limit, so that steady series can still move."""
_WIDEST_REACH = 2.5
"""As a factor on the median. In a series whose limit is wider, far weeks are ordinary volume."""
_MEDIAN_WEEKS = 5
"""The weeks in that median. A new level passes in its third week."""
_SHIFT_SDS = 1.2
"""The fast and the slow mean may differ by so many weekly standard deviations through noise."""
_LEAST_SHIFT = 0.06
"""As a part of the level. They may differ by this much more, however steady the series."""
_MEDIUM_ALPHA = 0.11
"""The alpha of a mean of about nine weeks, between the fast and the slow one."""
_LONG_ALPHA = 0.02
"""The alpha of a mean of about a year. Growth is the slope from it to the medium one."""
_WEEKS_OF_NO_GROWTH = 10
"""So many weeks are added to the distance between those means, to damp a young series' slope."""
_MOST_GROWTH = 0.25
"""As a part of the level. Means that differ by more show a step, which is not expected to go on."""
_SHARPNESS = 6
"""The power with which a difference goes from counting as noise to counting as a shift."""


@stored("level_blend")
@dataclass(frozen=True)
class Blend:
    """How the level of normal weeks follows from a fast and a slow mean of them."""

    slow_alpha: float = SLOW_ALPHA
    slow_weight: float = 0.5
    growth: float = 0.0
    """How much of the recent growth is expected to go on."""


@stored("best_baseline")
@dataclass(frozen=True)
class BestBaseline(BaselineMethod):
    """Its shipment baseline is the consumer baseline in shipped units, which is less noisy."""

    SMALLEST_SHARE = 0.07  # Its dip is no part of a profile, which leaves smaller shares.

    blends: tuple[Blend, Blend] = (Blend(), Blend(slow_weight=0.85))
    """One for series with consumer sales, and a slower one for those with shipments alone."""

    def means(self, demand: Demand, x: Floats, noise: Floats) -> Means:
        history = demand.history
        table = np.array([(one.slow_alpha, one.slow_weight, one.growth) for one in self.blends])
        slow_alpha, slow_weight, growth = table[history.by_shipments.astype(int)].T[:, :, None]
        weeks = NormalWeeks.of(x, demand.weight, noise)
        full = weeks.means(history.data.settings.smoothing, slow_alpha)
        return Means(full.fast, full.slow, slow_weight * full.slow_weight, growth * full.growth)

    def order_level(self, history: History, usual: Floats) -> None:
        return None


@dataclass(frozen=True)
class NormalWeeks:
    """The normal weeks of some series, with their freaks held in and their level shifts found."""

    x: Floats
    weight: Floats
    noise: Floats
    shifts: Shifts

    @classmethod
    def of(cls, x: Floats, weight: Floats, noise: Floats) -> "NormalWeeks":
        return cls(_hampel_filter(x, noise), weight, noise, Shifts.of(x, weight, noise))

    def means(self, alpha: float, slow_alpha: Floats | float) -> Means:
        """Return the means as a blend would have them that takes all of the slow one and growth."""
        week = np.where(np.isnan(self.x), np.nan, np.arange(self.x.shape[1]))
        fast, medium, slow, long, medium_week, long_week = discounted_means(
            *((self.x, self.weight, a) for a in (alpha, _MEDIUM_ALPHA, slow_alpha, _LONG_ALPHA)),
            *((week, self.weight, a) for a in (_MEDIUM_ALPHA, _LONG_ALPHA)),
        )
        growth = logarithm(ratio(medium, long)) / (medium_week - long_week + _WEEKS_OF_NO_GROWTH)
        growth = (
            filled(growth) * _agreement(medium, long, _MOST_GROWTH) * (1 - self.shifts.certainty)
        )
        fast, medium, slow = map(self.shifts.applied_to, (fast, medium, slow))
        # The slow mean gives way to the medium one while it still holds the weeks before a shift.
        slow = medium + (slow - medium) * _agreement(medium, slow, self._explained(_SHIFT_SDS / 2))
        return Means(fast, slow, _agreement(fast, slow, self._explained(_SHIFT_SDS)), growth)

    def _explained(self, deviations: float) -> Floats:
        return deviations * self.noise + _LEAST_SHIFT


def _agreement(faster: Floats, slower: Floats, explained: Floats | float) -> Floats:
    """Return about 1 while two means differ by less than is `explained`, and about 0 beyond."""
    return 1 - soft_step(np.abs(filled(logarithm(ratio(faster, slower)))), explained, _SHARPNESS)


def _hampel_filter(x: Floats, noise: Floats) -> Floats:
    """Hold each week near the median of the latest few, itself included (Hampel 1974)."""
    previous, recent = last_where(~np.isnan(x)), [x]
    earlier = np.column_stack([np.full(len(x), -1), previous[:, :-1]])
    for _ in range(_MEDIAN_WEEKS - 1):
        recent.append(at_columns(recent[-1], earlier))
    median = np.sort(recent, axis=0)[_MEDIAN_WEEKS // 2]  # NaN sorts last.
    reach = 1 + _OUTLIER_SDS * delayed(noise) + _LEAST_OUTLIER
    held = np.clip(x, median / reach, median * reach)
    return np.where((median > 0) & ~np.isnan(recent[-1]) & (reach < _WIDEST_REACH), held, x)
