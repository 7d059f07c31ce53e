"""Gets the demand plan: afresh, or from the stored figures, and keeps it in step with the file."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from promotool.demand_plan import allowance, components
from promotool.demand_plan.figures import PlanFigures
from promotool.demand_plan.grouping import Selection
from promotool.demand_plan.plan import DemandPlan
from promotool.demand_plan.series_plan import PlanContext
from promotool.domain.arrays import Floats
from promotool.domain.consumption import REACH
from promotool.domain.errors import FileError
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.scenarios import FINAL, Scenario
from promotool.domain.units import Unit
from promotool.forecast import forecast
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision, Topic
from promotool.store.forecasts import plan_figures, plans, summaries
from promotool.store.master_data import catalogue
from promotool.store.planning import overrides
from promotool.store.planning.promotions import retailers_of

from ..forecasts import forecasting, totals
from ..listings_and_adjustments import marks
from ..listings_and_adjustments.marks import Mark
from ..open_file import Workspace
from .target_units import hold_against_targets

_TAKEN_IN_AT_ONCE = 4_000
"""Laying more typed totals than this over an open plan would stall the window."""


@dataclass
class OpenPlan:
    """A plan, and the state of the file that it shows."""

    plan: DemandPlan
    revision: Revision
    marks: list[Mark]
    scenario: Scenario = FINAL

    def marks_of(self, group: Selection) -> list[Mark]:
        plan, members = self.plan, self.plan.grouping.members(group)
        return marks.among(self.marks, zip(plan.retailer[members], plan.sku[members], strict=True))

    def catch_up(self, workspace: Workspace) -> bool:
        """Take in new typed totals and targets. Return False if that takes `read_again`."""
        store = workspace.store
        with store.reading():
            if not self._is_same_forecast(workspace):
                return False
            if overrides.count_changed_since(store, self.revision.action_id) > _TAKEN_IN_AT_ONCE:
                return False
            self._take_in(workspace)
            return True

    def read_again(self, workspace: Workspace, progress: Progress = SILENT) -> "OpenPlan":
        """Return the plan as the file has it now, and leave this one as it is."""
        with workspace.store.reading():
            if self._is_same_forecast(workspace):
                other = replace(self, plan=self.plan.copy())
                other._take_in(workspace)
                return other
        return read(workspace, progress, self.scenario, as_components=self.plan.as_components)

    def _is_same_forecast(self, workspace: Workspace) -> bool:
        has_moved = freshness.since(workspace.store, self.revision).concerns(freshness.PLAN_INPUTS)
        return not has_moved and forecasting.plan_weeks(workspace) == self.plan.weeks

    def _take_in(self, workspace: Workspace) -> None:
        news = freshness.since(workspace.store, self.revision)
        if news.concerns([Topic.OVERRIDES]):
            self.plan.lay(overrides.changed_since(workspace.store, self.revision.action_id))
        if news.concerns([Topic.DECISIONS]):
            hold_against_targets(workspace, self.plan)
        self.revision = news.revision


def afresh(
    workspace: Workspace,
    weeks: range,
    progress: Progress = SILENT,
    scenario: Scenario = FINAL,
    *,
    retailers: Sequence[str] = (),
    as_components: bool = False,
) -> DemandPlan:
    """Forecast the plan for any weeks, of all or some retailers, without changing the file.

    The plan has further weeks around them, since those may use up their allowance.
    """
    first = min(weeks.start, forecasting.first_week_to_come(workspace))
    weeks = range(first - REACH, weeks.stop + REACH)
    parts = list(_forecast(workspace, weeks, retailers, progress, scenario))
    return _with_overrides(workspace, PlanFigures.joined(parts, weeks), scenario, as_components)


def covering(
    workspace: Workspace,
    weeks: range,
    progress: Progress = SILENT,
    *,
    retailers: Sequence[str] = (),
    as_components: bool = False,
) -> OpenPlan:
    """Return a plan with at least these weeks and retailers, forecasting only if that is needed."""
    stored, revision = forecasting.plan_weeks(workspace), freshness.revision(workspace.store)
    if weeks[0] in stored and weeks[-1] in stored and not needs_forecast(workspace):
        return read(workspace, progress, as_components=as_components)
    plan = afresh(workspace, weeks, progress, retailers=retailers, as_components=as_components)
    return OpenPlan(plan, revision, [])


def first_incomplete_week(workspace: Workspace) -> int:
    """Return the first week for which not all promotions have been entered."""
    complete_weeks = catalogue.settings(workspace.store).complete_weeks
    return forecasting.first_week_to_come(workspace) + complete_weeks


def unplanned(workspace: Workspace, data: PlanningData, weeks: range) -> Floats:
    """Return the allowance for promotions not yet entered, as the data's series by these weeks."""
    needed = allowance.weeks_needed(weeks, data.history_end)
    result = forecast(workspace.forecaster.model, data, needed)
    found = allowance.unplanned(result, data, first_incomplete_week(workspace))
    return found[:, weeks.start - needed.start : weeks.stop - needed.start]


def needs_forecast(workspace: Workspace) -> bool:
    """Say whether `read` will have to forecast, which takes a while."""
    return bool(plan_figures.outdated(workspace.store, forecasting.plan_weeks(workspace)))


def renew(workspace: Workspace, progress: Progress = SILENT) -> None:
    """Store the plan's figures again, if they are stale and the file can be written.

    Call this before a transaction that reads the plan, so that no colleague waits for a forecast.
    """
    if needs_forecast(workspace):
        weeks = forecasting.plan_weeks(workspace)
        with suppress(FileError):
            totals.refresh(workspace.forecaster, progress.part(0, 1, "Forecasting"), weeks)


def read(
    workspace: Workspace,
    progress: Progress = SILENT,
    scenario: Scenario = FINAL,
    *,
    as_components: bool = False,
) -> OpenPlan:
    """Read the plan, and renew its stored figures if they are stale and the file can be written.

    Those hold no Drafts, so the retailers of a `scenario` are forecast afresh.
    """
    store, weeks = workspace.store, forecasting.plan_weeks(workspace)
    renew(workspace, progress.part(0, 0.9))
    parts: dict[str, PlanFigures] = {}
    with store.reading():
        revision, retailers = freshness.revision(store), list(catalogue.retailers(store))
        listings, adjustments = (
            plans.listings(store, retailers),
            plans.adjustments(store, retailers),
        )
        drafted = retailers_of(store, scenario.promo_ids).values()
        for retailer in set(retailers).difference(plan_figures.outdated(store, weeks), drafted):
            with suppress(FileError):
                parts[retailer] = PlanFigures.from_bytes(plan_figures.body(store, retailer))
    missing = [retailer for retailer in retailers if retailer not in parts]
    fresh = _forecast(workspace, weeks, missing, progress.part(0.9, 1), scenario) if missing else ()
    figures = PlanFigures.joined([*(parts.pop(name) for name in sorted(parts)), *fresh], weeks)
    plan = _with_overrides(workspace, figures, scenario, as_components)
    return OpenPlan(plan, revision, marks.of(listings, adjustments, retailers), scenario)


def promotions(workspace: Workspace, promo_ids: Sequence[str]) -> pd.DataFrame:
    """Return the promo_id, retailer, week and description of those still in the file, in order."""
    return summaries.headings(workspace.store, promo_ids)


def _forecast(
    workspace: Workspace,
    weeks: range,
    retailers: Sequence[str],
    progress: Progress,
    scenario: Scenario,
) -> Iterator[PlanFigures]:
    forecaster, working = workspace.forecaster, progress.part(0, 1, "Forecasting")
    for data in forecaster.batches(working, retailers, drafts_count=scenario.promo_ids):
        result = forecast(forecaster.model, data, PlanFigures.weeks_needed(weeks, data.history_end))
        yield PlanFigures.of(result, data, weeks)


def _with_overrides(
    workspace: Workspace, figures: PlanFigures, scenario: Scenario, as_components: bool
) -> DemandPlan:
    store = workspace.store
    retailers, shared = list(catalogue.retailers(store)), workspace.forecaster.plans.shared
    weeks = workspace.planning_week(), first_incomplete_week(workspace)
    figures, parts = components.taken_apart(figures, shared) if as_components else (figures, None)
    money = workspace.units.conversion(Unit.MONEY)
    plan = DemandPlan(figures, PlanContext(shared.products, shared.prices, money, *weeks), parts)
    plan.drafts = scenario.note
    plan.lay(overrides.at(store, retailers))
    hold_against_targets(workspace, plan)
    return plan
