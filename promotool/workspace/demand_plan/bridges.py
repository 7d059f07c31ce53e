"""What has changed between two plans, and why. Each is a version, an export or today's plan."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from promotool.demand_plan import allowance
from promotool.demand_plan.versions import exported_rows
from promotool.demand_plan.versions.bridge import Bridge, BridgeStep, Touched, weekly_factors
from promotool.demand_plan.versions.snapshot import PlanBasis, PlanSnapshot
from promotool.domain.arrays import filled, matching_rows
from promotool.domain.errors import InputError
from promotool.domain.planning import PlanningData, complete
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Unit
from promotool.forecast import Model, forecast, starter_model
from promotool.store import Store
from promotool.store.actuals import coverage
from promotool.store.change_log import changes, freshness
from promotool.store.change_log.freshness import Revision
from promotool.store.exporting import exported_plans, exports
from promotool.store.forecasts import models, plans
from promotool.store.master_data import catalogue

from ..open_file import Workspace
from . import kept_plans, reading, scenarios
from .kept_plans import KeptPlan, PlanKind

_ROWS_ONLY = (
    "That export kept only the weeks that it wrote. Others are compared with no promotion at all."
)
_NO_ALLOWANCE = "An export has no allowance for promotions not yet entered, so that is left out."


class _Stage(NamedTuple):
    model: Model
    frames: dict[str, Any]
    """These take the place of the planning data's own frames."""


@dataclass(frozen=True)
class Since:
    bridge: Bridge
    note: str


def starting_points(workspace: Workspace) -> pd.DataFrame:
    """Return the exports that count and reach into weeks to come, as `exporting.history` does."""
    found = exports.history(workspace.store)
    is_open = found["first_week"] + found["weeks"] > workspace.planning_week()
    return found[(found["state"] != exports.WITHDRAWN) & is_open].reset_index(drop=True)


def basis(store: Store) -> PlanBasis:
    """Return what the plan now rests on, so that a later bridge can tell what changed."""
    retailers = list(catalogue.retailers(store))
    listings, adjustments = (
        frame.astype(object).where(frame.notna(), None).to_dict("records")
        for frame in (plans.listings(store, retailers), plans.adjustments(store, retailers))
    )
    as_of, model_id = changes.last_action(store), models.id_in_use(store)
    return PlanBasis(as_of, model_id, listings, adjustments, coverage.history_end(store))


def state(workspace: Workspace) -> Revision:
    """Return the file's revision. Nearly any action can outdate a bridge."""
    return freshness.revision(workspace.store)


def todays_plan(
    workspace: Workspace, weeks: range, progress: Progress = SILENT, counting: Collection[str] = ()
) -> PlanSnapshot:
    """Forecast the plan as a version holds it: with its allowance and its list prices."""
    rests_on = basis(workspace.store)
    parts = [
        _with_allowance(workspace, data, weeks)
        for data in workspace.forecaster.batches(progress, drafts_count=counting)
    ]
    if not any(len(part.sku) for part in parts):
        raise InputError("There is nothing to plan yet. Import your sales or shipments first.")
    plan = PlanSnapshot.joined(parts).rounded()
    money = workspace.units.conversion(Unit.MONEY)
    prices = filled(weekly_factors(money, plan.retailer, plan.sku, weeks))
    return replace(plan, basis=rests_on, gross=plan.latest * prices)


def _with_allowance(workspace: Workspace, data: PlanningData, weeks: range) -> PlanSnapshot:
    needed = allowance.weeks_needed(weeks, data.history_end)
    result = forecast(workspace.forecaster.model, data, needed)
    unplanned = allowance.unplanned(result, data, reading.first_incomplete_week(workspace))
    return replace(PlanSnapshot.of(result, data), unplanned=unplanned).within(weeks)


def since(
    workspace: Workspace,
    export_id: int,
    progress: Progress = SILENT,
    today: PlanSnapshot | None = None,
    drafts: bool = False,
) -> Since:
    """Explain the changes since an export, over those of its weeks that are still to come.

    An export that is being made passes its own plan as `today`.
    """
    if export_id not in starting_points(workspace)["id"].tolist():
        raise InputError("That export was withdrawn, or all its weeks have passed.")
    kept = next(
        one
        for one in kept_plans.listing(workspace)
        if (one.kind, one.id) == (PlanKind.EXPORT, export_id)
    )
    is_whole = exported_plans.body(workspace.store, export_id) is not None
    before = kept_plans.read(workspace, kept) if is_whole else None
    weeks = _in_common(before or kept, today, first=workspace.planning_week())
    counting = scenarios.all_drafts(workspace).promo_ids if drafts else ()
    return _Comparison(workspace, kept, before, weeks, counting).with_today(progress, today)


def between(
    workspace: Workspace,
    earlier: KeptPlan,
    later: KeptPlan | None = None,
    progress: Progress = SILENT,
    counting: Collection[str] = (),
) -> Since:
    """Explain the changes from one plan to a later one or today's, over all the weeks of both.

    In today's plan the Drafts in `counting` count as if they were Final.
    """
    if later and later.as_of < earlier.as_of:
        raise InputError("Compare the earlier plan with the later one.")
    before = kept_plans.read(workspace, earlier)
    after = kept_plans.read(workspace, later) if later else None
    if later and not after:
        raise InputError("That plan was deleted, or is an export that kept only its rows.")
    if not before and earlier.kind is PlanKind.VERSION:
        raise InputError(f"The version {earlier.name} has been deleted.")
    comparison = _Comparison(
        workspace, earlier, before, _in_common(before or earlier, after), counting
    )
    return comparison.with_kept(progress, after) if after else comparison.with_today(progress)


def _in_common(*both: PlanSnapshot | KeptPlan | None, first: int = 0) -> range:
    spans = [plan.weeks for plan in both if plan]
    weeks = range(max(first, *(span.start for span in spans)), min(span.stop for span in spans))
    if not weeks:
        raise InputError("The two plans have no week in common.")
    return weeks


@dataclass(frozen=True)
class _Comparison:
    """Each cause that the plans themselves do not show is found by forecasting without it."""

    workspace: Workspace
    kept: KeptPlan
    before: PlanSnapshot | None
    """The earlier plan, unless that is an export which kept only its rows."""
    weeks: range
    counting: Collection[str]

    def with_today(self, progress: Progress, today: PlanSnapshot | None = None) -> Since:
        workspace, working = self.workspace, progress.part(0, 1, "Comparing")
        stages, last, rest = self._stages(basis(workspace.store))
        if not today and self.before and self.before.unplanned is not None:
            share = 1 / (1 + len(stages))
            today = todays_plan(workspace, self.weeks, working.part(0, share), self.counting)
            working = working.part(share, 1)
        found = self._forecast([*stages.values(), *([] if today else [last])], working)
        return self._joined(stages, [*found, *([today.within(self.weeks)] if today else [])], rest)

    def with_kept(self, progress: Progress, after: PlanSnapshot) -> Since:
        """A kept plan cannot be forecast again, so each cause is measured on a likeness of it."""
        stages, last, rest = self._stages(after.basis)
        after, found = after.within(self.weeks), []
        if stages:
            working = progress.part(0, 1, "Comparing")
            *without, likeness = self._forecast([*stages.values(), last], working, after)
            found = [after.shifted(likeness, plan) for plan in without]
        return self._joined(stages, [*found, after], rest, until=after.basis.as_of)

    def _stages(
        self, later: PlanBasis
    ) -> tuple[dict[BridgeStep, _Stage], _Stage, BridgeStep | None]:
        """Return what to forecast with to undo each step, and with to undo none.

        Third comes the step that takes whatever is left, unless the bridge is to choose it.
        """
        store, stages, rest = self.workspace.store, dict[BridgeStep, _Stage](), None
        is_known = {0, *models.listing(store)["id"]}.__contains__
        model = self._model(later.model_id if is_known(later.model_id) else models.id_in_use(store))
        frames = {name: _frame(later, name) for name in ("adjustments", "listings")}
        last = _Stage(model, frames)
        if not self.before:
            return {}, last, BridgeStep.UNSEPARATED
        then = self.before.basis
        if then.model_id != later.model_id:
            if is_known(then.model_id) and is_known(later.model_id):
                model = self._model(then.model_id)
                stages[BridgeStep.RETRAINING] = _Stage(model, frames)
            else:
                rest = BridgeStep.UNSEPARATED
        for step, name in zip((BridgeStep.ADJUSTMENTS, BridgeStep.LISTINGS), frames, strict=True):
            if getattr(then, name) != getattr(later, name):
                frames = frames | {name: _frame(then, name)}
                stages[step] = _Stage(model, frames)
        return dict(reversed(stages.items())), last, rest

    def _model(self, model_id: int) -> Model:
        store = self.workspace.store
        if model_id == models.id_in_use(store):
            return self.workspace.forecaster.model
        return Model.from_json(models.body(store, model_id)) if model_id else starter_model()

    def _forecast(
        self, stages: list[_Stage], progress: Progress, like: PlanSnapshot | None = None
    ) -> list[PlanSnapshot]:
        """Return the plan of each stage, on today's data or on what a kept plan had of it."""
        parts: list[list[PlanSnapshot]] = [[] for _ in stages]
        batches = self.workspace.forecaster.batches(progress, drafts_count=self.counting)
        for batch in batches if stages else ():
            data = _as_known_to(like, batch) if like else batch
            for stage, own in zip(stages, parts, strict=True):
                result = forecast(stage.model, replace(data, **stage.frames), self.weeks)
                own.append(PlanSnapshot.of(result, data))
        return [PlanSnapshot.joined(own) for own in parts]

    def _joined(
        self,
        steps: Collection[BridgeStep],
        found: list[PlanSnapshot],
        rest: BridgeStep | None,
        until: int | None = None,
    ) -> Since:
        """Make the bridge, given the plan without each step and then the later plan itself."""
        store, before, note = self.workspace.store, self.before, ""
        if not before:
            rows = exports.snapshot(store, self.kept.id), exported_plans.lines(store, self.kept.id)
            plain = replace(found[0], unplanned=None, gross=None, basis=PlanBasis())
            before, note = exported_rows.as_snapshot(*rows, plain), _ROWS_ONLY
        elif (before.unplanned is None) != (found[-1].unplanned is None):
            note = _NO_ALLOWANCE
        if before.noise or found[-1].noise:
            before, *found = (plan if plan.noise else plan.rounded() for plan in (before, *found))
        touched = _touched(store, before.basis.as_of or self.kept.id, until)
        later = dict(zip(steps, found[1:], strict=True))
        return Since(
            Bridge(before, found[0], later, touched, catalogue.products(store), rest), note
        )


def _frame(rests_on: PlanBasis, name: str) -> pd.DataFrame:
    return complete(name, pd.DataFrame(getattr(rests_on, name), dtype=object))


def _as_known_to(plan: PlanSnapshot, data: PlanningData) -> PlanningData:
    """Return today's data with only the actuals and promotions of a plan, on their days then."""
    last, lines = plan.basis.history_end or data.history_end or 0, data.lines
    row = matching_rows(lines, plan.promotions, ["promo_id"])
    lines, row = lines[row >= 0], row[row >= 0]
    start, end = (plan.promotions[name].to_numpy()[row] for name in ("start", "end"))
    loading = {name: lines[name] + start - lines["start"] for name in ("load_start", "load_end")}
    sales, shipments, covered = (
        rows[rows["week"] <= last] for rows in (data.sales, data.shipments, data.coverage)
    )
    return replace(
        data,
        sales=sales,
        shipments=shipments,
        coverage=covered,
        history_end=data.history_end and min(last, data.history_end),
        lines=lines.assign(counts=True, start=start, end=end, **loading).reset_index(drop=True),
        overrides=data.overrides[:0],
    )


def _touched(store: Store, action_id: int, until: int | None) -> Touched:
    lines, edits, orders = (
        exported_plans.keys_changed_since(store, action_id, table, until)
        for table in ("lines", "edits", "preloads")
    )
    return Touched(
        {key["promo_id"] for key in lines},
        {key["promo_id"] for key in edits},
        {(key["retailer"], key["sku"]) for key in orders},
    )
