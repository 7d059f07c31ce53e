"""The records that only models of earlier releases hold. They forecast, but are never fitted."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.serialization import stored, superseded
from promotool.history import History

from .baseline.best import BestBaseline
from .baseline.demand import Demand
from .baseline.method import BaselineMethod, Means
from .baseline.thesis import ThesisBaseline
from .calendar.effects import CalendarEffects
from .lift.features.cases import Features
from .lift.features.terms import Term, design
from .lift.models.ensemble import with_interactions
from .lift.models.ridge import Ridge
from .lift.models.trees import Forest


@stored("boosted_ridge")
@dataclass(frozen=True)
class BoostedRidge:
    """A ridge regression, and boosted trees on what it leaves unexplained."""

    ridge: Ridge
    terms: tuple[Term, ...]
    forest: Forest
    forest_weight: float = 0.5

    def predict(self, features: Features) -> Floats:
        features = with_interactions(features)
        trees = self.forest.predict(design(features, self.terms))
        return self.ridge.predict(features) + self.forest_weight * trees


@stored("first_best_baseline")
@dataclass(frozen=True)
class FirstBestBaseline(ThesisBaseline):
    """Best's baseline in format 2: the thesis's level, mixed with a slow mean at a fixed weight."""

    slow_weight: float = 0.0

    def means(self, demand: Demand, x: Floats, noise: Floats) -> Means:
        means = super().means(demand, x, noise)
        return means._replace(slow_weight=np.full(x.shape, self.slow_weight))

    def order_level(self, history: History, usual: Floats) -> None:
        return None


@superseded("baseline_rule")
def _baseline_rule(
    steadiness: float, follows_consumers: bool, blends: Any = None, **shared: Any
) -> BaselineMethod:
    """Return the method that a record of format 2 or 9, which held both, stands for."""
    dated = {f.name: shared.pop(f.name) for f in fields(CalendarEffects) if f.name in shared}
    if blends:
        return BestBaseline(CalendarEffects(**dated), blends=blends, **shared)
    if follows_consumers:
        return FirstBestBaseline(CalendarEffects(**dated), slow_weight=steadiness, **shared)
    return ThesisBaseline(CalendarEffects(**dated), **shared)


@superseded("stock_rule")
def _stock_rule(**thresholds: Any) -> None:
    """Pass over format 9's correction for the retailer's stock, which harmed real forecasts."""
