"""Fitting every part of a model to one stretch of history."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.progress import Progress

from ..baseline.baselines import Baselines
from ..baseline.demand import Demand
from ..baseline.rule import BaselineRule
from ..cannibalization import Cannibalization
from ..features.drivers import Drivers
from ..features.holidays import Holidays
from ..inputs.history import History
from ..lift.interface import Examples
from ..lift.methods import METHODS
from ..model import Model
from ..shipments.loading import Loading, Profile
from ..shipments.stock import StockRule
from ..starter import starter_model
from .cannibalization_pairs import fit_alone, fit_together
from .examples import gather
from .level_blend import fit_blends
from .loading_profiles import fit_profiles
from .order_response import fit_order_response
from .past_loading import PastLoading
from .seasons import order_season, sales_season
from .stock_speed import fit_stock_rule
from .usual_figures import usual_levels, usual_ratios

FEWEST_EXAMPLES = 15

_HEADROOM = 1.5


@dataclass(frozen=True)
class TrainingSet:
    """All of a model but its lift, with the examples to learn that from."""

    model: Model
    baselines: Baselines
    examples: Examples
    drivers: Drivers

    @classmethod
    def of(cls, history: History, progress: Progress, *, follows_thesis: bool) -> "TrainingSet":
        rule, profiles, demand = _demand(history, progress.part(0, 0.15))
        if not follows_thesis:
            season = sales_season(history, demand, progress.part(0.15, 0.25))
            rule = replace(rule, follows_consumers=True, season=season)
        pairs = fit_alone(
            history, demand, rule.season.in_history(history), progress.part(0.25, 0.4)
        )
        cannibalized = Cannibalization.of(history, pairs).past_factors()
        baselines = Baselines.of(history, rule, demand, cannibalized, progress.part(0.4, 0.5))
        if not follows_thesis:
            progress(0.5)
            rule = replace(rule, blends=fit_blends(baselines))
            baselines = Baselines.of(history, rule, demand, cannibalized, progress.part(0.6, 0.7))
        rule, stock_rule = replace(rule, usual_levels=usual_levels(baselines)), StockRule()

        if (history.shipped > 0).any():
            past = PastLoading.of(baselines, cannibalized, progress.part(0.7, 0.75))
            profiles = (
                fit_profiles(past, progress.part(0.75, 0.8), follows_thesis=follows_thesis)
                or profiles
            )
            loaded = past.loaded(profiles)
            if not follows_thesis:
                rule = replace(
                    rule, order_season=order_season(past, loaded, progress.part(0.8, 0.85))
                )
                stock_rule = fit_stock_rule(past.stock_changes(loaded), history.label("retailer"))
        demand = (
            demand if not demand.by_shipments.any() else _with_profiles(history, rule, profiles)
        )
        baselines = (
            Baselines.of(history, rule, demand, cannibalized)
            if demand is not baselines.demand
            else replace(baselines, rule=rule)
        )

        holidays = Holidays.of(history.data.settings.country, history.weeks)
        drivers = Drivers.offered(history.data.lines)
        progress(0.85)
        rows, examples = gather(baselines, drivers, holidays, lagged=not follows_thesis)
        if len(examples) >= FEWEST_EXAMPLES:
            pairs = fit_together(history, pairs, rows, examples, progress.part(0.9, 1))
            together = Cannibalization.of(history, pairs).together(rows)
            examples = replace(examples, log_lift=examples.log_lift - np.log(together))
        model = replace(
            starter_model(),
            baseline_rule=baselines.rule,
            holidays=holidays,
            pairs=pairs,
            profiles=profiles,
            stock_rule=stock_rule,
            learns_from_last_visit=not follows_thesis,
        )
        return cls(model, baselines, examples, drivers)

    def fit(self, name: str, progress: Progress) -> Model:
        """With the starter's lift if there are too few examples."""
        examples = self.examples
        if len(examples) < FEWEST_EXAMPLES:
            return self.model
        lowest, highest = np.exp(np.quantile(examples.log_lift, (0.01, 0.999)))
        return replace(
            self.model,
            name=name,
            lift=METHODS[name].fit(examples, progress),
            drivers=self.drivers.seen_in(examples.features.numbers, examples.features.labels),
            lift_limits=(min(float(lowest), 1.0), _HEADROOM * float(highest)),
        )


def _demand(
    history: History, progress: Progress
) -> tuple[BaselineRule, tuple[Profile, ...], Demand]:
    """With what it takes to read shipments as demand: their units, and a first loading profile."""
    rule, profiles = BaselineRule(usual_ratios=usual_ratios(history)), starter_model().profiles
    progress(0.2)
    demand = _with_profiles(history, rule, profiles)
    progress(0.6)
    if found := fit_order_response(history, demand):
        profiles, rule = found[0], replace(rule, typical_uplift=found[1])
        demand = _with_profiles(history, rule, profiles)
    return rule, profiles, demand


def _with_profiles(history: History, rule: BaselineRule, profiles: tuple[Profile, ...]) -> Demand:
    return Demand.of(history, rule, Loading(profiles, history.data.loading))
