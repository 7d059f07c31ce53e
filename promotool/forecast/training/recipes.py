"""The steps that fit all of a model but its lift: one recipe for each baseline method.

Each recipe returns the model, the demand, and what promotions do to the normal weeks.
The baselines that it needs on the way are let go, since a large maker's take gigabytes.
"""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.history import History

from ..baseline.baselines import Baselines, Disturbance, learnt_from
from ..baseline.best import BestBaseline
from ..baseline.demand import Demand
from ..baseline.method import BaselineMethod
from ..baseline.thesis import ThesisBaseline
from ..baseline.usual import UsualLevels
from ..calendar.effects import CalendarEffects
from ..calendar.holidays import Holidays
from ..lift.cannibalization import Cannibalization
from ..model import Model
from ..starter import starter_model
from .baseline.calendar_effects import fit_calendar
from .baseline.level_blend import fit_blends
from .baseline.seasons import order_season, without_calendar
from .baseline.usual_figures import usual_levels, usual_ratios
from .lift.cannibalization_pairs import fit_alone
from .lift.depth_slopes import with_depth_slopes
from .loading.loading_evenness import with_evenness
from .loading.loading_profiles import first_profiles, fit_profiles
from .loading.past_loading import PastLoading
from .sources.fitting import with_sources


def fit_thesis(history: History, progress: Progress) -> tuple[Model, Demand, Disturbance]:
    """Fit cannibalization and loading as Kock (2012) does, on a baseline without a season."""
    model, demand = _first_reading(history, ThesisBaseline(), progress.part(0, 0.2))
    pairs = fit_alone(history, _normal_sales(demand, CalendarEffects()), progress.part(0.2, 0.6))
    model = replace(model, pairs=pairs)
    disturbed = model.disturbance(Cannibalization.of(history, pairs))
    model, _ = _with_loading(model, demand, disturbed, progress.part(0.6, 1))
    return model, demand, disturbed


def fit_best(history: History, progress: Progress) -> tuple[Model, Demand, Disturbance]:
    """Fit the calendar, cannibalization, the dip, the level, loading, and the season of orders."""
    model, demand = _first_reading(history, BestBaseline(), progress.part(0, 0.15))
    calendar = fit_calendar(demand, model.holidays, progress.part(0.15, 0.35))
    sold = _normal_sales(demand, calendar)
    pairs = with_depth_slopes(history, sold, fit_alone(history, sold, progress.part(0.35, 0.5)))
    del sold
    model = with_sources(replace(model, pairs=pairs), demand, calendar, progress.part(0.5, 0.55))
    disturbed = model.disturbance(Cannibalization.of(history, model.pairs))
    progress(0.55)
    first = model.baseline_rule
    blends = fit_blends(*learnt_from(demand, calendar.of(history), disturbed))
    method = BestBaseline(calendar, first.usual_ratios, UsualLevels(), first.typical_uplift, blends)
    model = replace(model, baseline_rule=method, learns_from_last_visit=True)
    model, past = _with_loading(model, demand, disturbed, progress.part(0.65, 0.95))
    if past:
        season = order_season(past, past.loaded(model.profiles), progress.part(0.95, 1))
        calendar = replace(calendar, order_season=season)
        model = replace(model, baseline_rule=replace(model.baseline_rule, calendar=calendar))
    return model, demand, disturbed


def _first_reading(
    history: History, method: BaselineMethod, progress: Progress
) -> tuple[Model, Demand]:
    """Learn what it takes to read shipments as demand: their units, and a first loading profile."""
    method, profiles = replace(method, usual_ratios=usual_ratios(history)), starter_model().profiles
    progress(0.4)
    if found := first_profiles(history):
        profiles = with_evenness(history, found[0])
        method = replace(method, typical_uplift=found[1])
    holidays = Holidays.of(history.data.settings.country, history.weeks)
    model = replace(starter_model(), baseline_rule=method, profiles=profiles, holidays=holidays)
    return model, method.demand(history, profiles)


def _normal_sales(demand: Demand, calendar: CalendarEffects) -> Floats:
    """Return the consumer sales of the normal weeks, without the calendar and the adjustments."""
    factors = calendar.of(demand.history).in_history()
    sold = without_calendar(demand.normal / demand.adjusted, factors)
    return np.where(demand.history.by_shipments[:, None], np.nan, sold)


def _with_loading(
    model: Model, demand: Demand, disturbed: Disturbance, progress: Progress
) -> tuple[Model, PastLoading | None]:
    """Add the usual levels and the loading profiles. Also return what those were fitted to."""
    baselines = Baselines.of(model.baseline_rule, demand, disturbed)
    method = replace(model.baseline_rule, usual_levels=usual_levels(baselines))
    model = replace(model, baseline_rule=method)
    progress(0.5)
    if not (demand.history.shipped > 0).any():
        return model, None
    past = PastLoading.of(baselines, disturbed.factors, progress.part(0.5, 0.8))
    profiles = fit_profiles(past, progress.part(0.8, 1)) or model.profiles
    return replace(model, profiles=with_evenness(demand.history, profiles)), past
