"""The records that only models of earlier releases hold. They forecast, but are never fitted."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from promotool.domain.arrays import Floats, Ints, ratio
from promotool.domain.planning import EVERY
from promotool.domain.stored_models.serialization import stored, superseded
from promotool.domain.weeks import first_days, weeks_of_days
from promotool.history import History
from promotool.history.plans.promotion_weeks import WHOLE_WEEK, part_of_week

from .baseline.best import BestBaseline
from .baseline.demand import Demand
from .baseline.method import BaselineMethod, Means
from .baseline.thesis import ThesisBaseline
from .calendar.effects import CalendarEffects
from .lift.cannibalization import by_depth
from .lift.dip import MOST_LOST, SPAN, Dip
from .lift.features.cases import Features
from .lift.features.terms import Term, design
from .lift.models.ensemble import with_interactions
from .lift.models.ridge import Ridge
from .lift.models.trees import Forest
from .lift.usual_uplifts import UsualUplifts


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


@stored("dip", without=tuple(f.name for f in fields(Dip)), stored_as={"lost_by_week": "shares"})
@dataclass(frozen=True)
class ThreeWeekDip(Dip):
    """Format 9's dip: a part of the baseline in each of the three weeks after a run's last day."""

    lost_by_week: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """For each category, those three parts at the usual depth. "" is any other category."""
    usual_depth: float = 0.0
    depth_slope: float = 0.0

    def losses(self, history: History, rows: Ints, uplift: Floats) -> tuple[Ints, Floats]:
        plan, series, line = history.plan, history.planned_series[rows], history.plan.line[rows]
        start, end = plan.lines.runs.start[line], plan.lines.runs.end[line]
        weeks = weeks_of_days(end + 1)[:, None] + np.arange(SPAN)
        lost = np.zeros(weeks.shape)
        if not self.lost_by_week:
            return weeks, lost
        other, categories = self.lost_by_week[EVERY], history.label("category")[series].tolist()
        shares = np.array([self.lost_by_week.get(name, other) for name in categories])
        size = by_depth(plan.lines.price_off[line], self.usual_depth, self.depth_slope)
        size = size * ~history.by_shipments[series]
        shares = (shares.reshape(-1, len(other)) * size[:, None]).clip(max=MOST_LOST)
        fortnight = (WHOLE_WEEK << (end + 1 - first_days(weeks[:, 0])))[:, None]
        free = ~plan.promoted_days(plan.item[rows, None], weeks[:, : len(other) + 1])
        lost[:, : len(other)] += shares * part_of_week(fortnight & WHOLE_WEEK & free[:, :-1])
        lost[:, 1 : len(other) + 1] += shares * part_of_week((fortnight >> 7) & free[:, 1:])
        own = ratio(plan.own_days[rows], plan.part[rows].sum(axis=1), 1.0)
        strength = plan.ends_run[rows] * own * ((end - start + 1) / 7).clip(max=1)
        return weeks, lost * strength[:, None]

    def past_factors(self, history: History, usual: UsualUplifts, by_pairs: Floats) -> Floats:
        return np.asarray(by_pairs * (1 - self.past_losses(history, usual).clip(max=MOST_LOST)))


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
