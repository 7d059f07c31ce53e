"""Fitting every part of a model to one stretch of history."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.history import History

from ..baseline.baselines import Baselines, learnt_from
from ..baseline.demand import Demand
from ..baseline.rule import BaselineRule
from ..calendar.holidays import Holidays
from ..lift.cannibalization import Cannibalization
from ..lift.dip import Dip
from ..lift.features.cases import Examples
from ..lift.features.drivers import Drivers
from ..lift.models.methods import METHODS
from ..loading.profiles import Loading, Profile
from ..model import Model
from ..starter import starter_model
from .baseline.level_blend import fit_blends
from .baseline.occasion_effects import with_dated_effects
from .baseline.seasons import order_season, with_sales_season, without_calendar
from .baseline.usual_figures import usual_levels, usual_ratios
from .lift.cannibalization_pairs import fit_alone, fit_together
from .lift.depth_effects import fit_dip, with_depth_slopes
from .lift.examples import gather
from .loading.loading_evenness import with_evenness
from .loading.loading_profiles import fit_profiles
from .loading.order_response import fit_order_response
from .loading.past_loading import PastLoading

FEWEST_EXAMPLES = 15


@dataclass(frozen=True)
class TrainingSet:
    """All of a model but its lift, with the examples to learn that from."""

    model: Model
    baselines: Baselines
    examples: Examples
    drivers: Drivers

    @classmethod
    def of(cls, history: History, progress: Progress, *, follows_thesis: bool) -> "TrainingSet":
        model, demand, disturbed = _without_lift(history, progress.part(0, 0.75), follows_thesis)
        if demand.by_shipments.any():  # their loading is now known better
            del demand
            demand = _with_profiles(history, model.baseline_rule, model.profiles)
        baselines = Baselines.of(history, model.baseline_rule, demand, disturbed)
        drivers = Drivers.offered(history.data.lines)
        progress(0.85)
        rows, examples = gather(baselines, drivers, model.holidays, lagged=not follows_thesis)
        if len(examples) >= FEWEST_EXAMPLES:
            pairs = fit_together(history, model.pairs, rows, examples, progress.part(0.9, 1))
            together = Cannibalization.of(history, pairs).together(rows)
            examples = replace(examples, log_lift=examples.log_lift - np.log(together))
            model = replace(model, pairs=pairs)
        return cls(model, baselines, examples, drivers)

    def fit(self, name: str, progress: Progress) -> Model:
        """With the starter's lift if there are too few examples."""
        examples = self.examples
        if len(examples) < FEWEST_EXAMPLES:
            return self.model
        return replace(
            self.model,
            name=name,
            lift=METHODS[name].fit(examples, progress),
            drivers=self.drivers.seen_in(examples.features.numbers, examples.features.labels),
            lift_limits=examples.lift_limits,
        )


def _without_lift(
    history: History, progress: Progress, follows_thesis: bool
) -> tuple[Model, Demand, Floats]:
    """Return the model of baselines and loading, the demand, and what promotions disturbed.

    The baselines that were needed on the way are let go, since a large maker's take gigabytes.
    """
    holidays = Holidays.of(history.data.settings.country, history.weeks)
    rule, profiles, demand = _demand(history, progress.part(0, 0.15))
    model = replace(starter_model(), baseline_rule=rule, profiles=profiles, holidays=holidays)
    model, disturbed = _with_normal_weeks(
        model, history, demand, progress.part(0.15, 0.55), follows_thesis
    )
    rule = model.baseline_rule
    if not follows_thesis:
        rule = replace(
            rule, blends=fit_blends(history, *learnt_from(history, rule, demand, disturbed))
        )
    baselines = Baselines.of(history, rule, demand, disturbed, progress.part(0.65, 0.8))
    model = replace(
        model,
        baseline_rule=replace(rule, usual_levels=usual_levels(baselines)),
        learns_from_last_visit=not follows_thesis,
    )
    if (history.shipped > 0).any():
        past = PastLoading.of(baselines, disturbed, progress.part(0.8, 0.9))
        model = _with_orders(model, past, progress.part(0.9, 1), follows_thesis)
    return model, demand, disturbed


def _demand(
    history: History, progress: Progress
) -> tuple[BaselineRule, tuple[Profile, ...], Demand]:
    """With what it takes to read shipments as demand: their units, and a first loading profile."""
    rule, profiles = BaselineRule(usual_ratios=usual_ratios(history)), starter_model().profiles
    progress(0.2)
    demand = _with_profiles(history, rule, profiles)
    progress(0.6)
    if found := fit_order_response(history, demand):
        profiles, rule = with_evenness(history, found[0]), replace(rule, typical_uplift=found[1])
        demand = _with_profiles(history, rule, profiles)
    return rule, profiles, demand


def _with_profiles(history: History, rule: BaselineRule, profiles: tuple[Profile, ...]) -> Demand:
    return Demand.of(history, rule, Loading(profiles, history.data.loading))


def _with_normal_weeks(
    model: Model, history: History, demand: Demand, progress: Progress, follows_thesis: bool
) -> tuple[Model, Floats]:
    """With all that moves the weeks between promotions; and the factors of the promotions' part."""
    rule, normal = model.baseline_rule, demand.normal / demand.adjusted
    if not follows_thesis:
        weekly = np.where(demand.has_weekly_rhythm, normal, np.nan)
        whole_week = (demand.promoted == 1) & ~demand.by_shipments[:, None]
        promoted = np.where(whole_week, demand.volumes / demand.adjusted, np.nan)
        rule = with_dated_effects(rule, history, weekly, promoted, model.holidays)
        rule = with_sales_season(rule, history, weekly, promoted, progress.part(0.1, 0.5))
        rule = replace(rule, follows_consumers=True)
    sold = without_calendar(normal, rule.calendar_factors(history))
    sold[demand.by_shipments] = np.nan
    sources = history.promoted(history.weeks, inherited=False)
    pairs, dip = fit_alone(history, sold, sources, progress.part(0.5, 0.8)), Dip()
    if not follows_thesis:
        pairs = with_depth_slopes(history, sold, pairs)
    cannibalized = Cannibalization.of(history, pairs).past_factors()
    if not follows_thesis:
        progress(0.9)
        dip = fit_dip(history, sold / cannibalized)
    disturbed = cannibalized * dip.past_factors(history, ~demand.by_shipments)
    return replace(model, baseline_rule=rule, pairs=pairs, dip=dip), disturbed


def _with_orders(
    model: Model, past: PastLoading, progress: Progress, follows_thesis: bool
) -> Model:
    """With the loading profiles, and beyond the thesis each retailer's season."""
    fitted = fit_profiles(past, progress.part(0, 0.4), follows_thesis=follows_thesis)
    model = replace(model, profiles=with_evenness(past.baselines.history, fitted or model.profiles))
    if follows_thesis:
        return model
    season = order_season(past, past.loaded(model.profiles), progress.part(0.5, 0.9))
    return replace(model, baseline_rule=replace(model.baseline_rule, order_season=season))
