"""What the two baseline methods, the thesis's and Best's, have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from promotool.domain.arrays import Floats
from promotool.history import History

from ..calendar.effects import CalendarEffects
from ..loading.profiles import Loading, Profile
from .demand import Demand
from .usual import UsualLevels, UsualRatios

SLOW_ALPHA = 0.05
"""The alpha of a mean that spans about twenty weeks, where no other has been fitted."""


class Means(NamedTuple):
    """Running means of the normal weeks, as series by weeks. The level lies between them."""

    fast: Floats
    slow: Floats
    slow_weight: Floats
    growth: Floats
    """The growth that is expected in each week ahead, as a part of the level."""


@dataclass(frozen=True)
class BaselineMethod(ABC):
    """A way to get from normal weeks to a baseline, with what it learnt in training."""

    SMALLEST_SHARE: ClassVar[float]
    """An outer week of a fitted loading profile with a smaller share than this is dropped."""

    calendar: CalendarEffects = field(default_factory=CalendarEffects)
    usual_ratios: UsualRatios = field(default_factory=UsualRatios)
    usual_levels: UsualLevels = field(default_factory=UsualLevels)
    typical_uplift: float = 1.0
    """The usual lift factor less one, which tells baseline from loading in shipments alone."""

    def demand(self, history: History, profiles: tuple[Profile, ...]) -> Demand:
        """Read the history's demand, with these loading profiles for the series without sales."""
        loading = Loading(profiles, history.data.loading)
        return Demand.of(history, self.usual_ratios, loading, self.typical_uplift)

    @abstractmethod
    def means(self, demand: Demand, x: Floats, noise: Floats) -> Means:
        """Return the running means of `x`, the normal weeks without their season."""

    @abstractmethod
    def order_level(self, history: History, usual: Floats) -> Floats | None:
        """Return the level of the orders themselves, or None if they follow the consumer level.

        `usual` is the factor that season and adjustments put on each week.
        """
