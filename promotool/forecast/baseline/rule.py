"""What a model has learnt about baselines."""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.serialization import stored
from promotool.history import History
from promotool.history.units import UsualRatios

from ..calendar.month_cycle import month_factors
from ..calendar.occasions import Occasions
from ..calendar.season import Pattern, Season
from .usual_levels import UsualLevels


@stored("level_blend")
@dataclass(frozen=True)
class Blend:
    """How the level of normal weeks follows from a fast and a slow mean of them."""

    slow_alpha: float = 0.05
    slow_weight: float = 0.5
    growth: float = 0.0
    """How much of the recent growth is expected to go on."""


@stored("baseline_rule", stored_as={"long_run_weight": "steadiness"})
@dataclass(frozen=True)
class BaselineRule:
    """The defaults give the thesis's baseline."""

    long_run_weight: float = 0.0
    """Without blends: the weight of a slow mean beside the thesis's level."""
    follows_consumers: bool = False
    """The shipment baseline is the consumer baseline in shipped units, which is less noisy."""
    season: Season = field(default_factory=Season)
    order_season: Season = field(default_factory=Season)
    """How a retailer's orders run ahead of and behind its sales through the year."""
    blends: tuple[Blend, Blend] | None = None
    """For series with consumer sales, and for those with shipments alone."""
    usual_ratios: UsualRatios = field(default_factory=UsualRatios)
    usual_levels: UsualLevels = field(default_factory=UsualLevels)
    occasions: Occasions = field(default_factory=Occasions)
    month_cycle: Pattern | None = None
    typical_uplift: float = 1.0
    """The lift factor less one, for telling baseline from loading in shipments alone."""

    def calendar_factors(self, history: History) -> Floats:
        """Series by weeks of history: what season, feasts, events and pay days made of a week."""
        series, weeks = np.arange(len(history.items))[:, None], np.asarray(history.weeks)
        dated = self.occasions.of(history).at(series, weeks)
        monthly = month_factors(self.month_cycle, history, series, weeks)
        return self.season.in_history(history) * dated * monthly
