"""What has changed in the plan since an export, and why."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from promotool.demand_plan import exported_rows
from promotool.demand_plan.bridge import Bridge, BridgeStep, Touched
from promotool.demand_plan.snapshot import PlanBasis, PlanSnapshot
from promotool.domain.errors import InputError
from promotool.domain.planning import complete
from promotool.domain.progress import SILENT, Progress
from promotool.forecast import Model, forecast, starter_model
from promotool.store import Store
from promotool.store.change_log import changes, freshness
from promotool.store.change_log.freshness import Revision
from promotool.store.exporting import exported_plans, exports
from promotool.store.forecasts import models, plans
from promotool.store.master_data import aliases, catalogue

from ..open_file import Workspace

_ROWS_ONLY = (
    "That export kept only the weeks that it wrote. Others are compared with no promotion at all."
)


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
    return PlanBasis(changes.last_action(store), models.id_in_use(store), listings, adjustments)


def state(workspace: Workspace) -> Revision:
    """Return the file's revision. Nearly any action can outdate a bridge."""
    return freshness.revision(workspace.store)


def since(
    workspace: Workspace,
    export_id: int,
    progress: Progress = SILENT,
    today: PlanSnapshot | None = None,
    drafts: bool = False,
) -> Since:
    """Explain the changes since an export, over those of its weeks that are still to come.

    Each cause that the plans themselves do not show is found by forecasting again without it. An
    export that is being made passes its own plan as `today`.
    """
    store = workspace.store
    exported = starting_points(workspace).query("id == @export_id")
    if exported.empty:
        raise InputError("That export was withdrawn, or all stage_parts weeks have passed.")
    body = exported_plans.body(store, export_id)
    before = PlanSnapshot.from_bytes(body) if body else None
    first, count = exported[["first_week", "weeks"]].to_numpy()[0].tolist()
    spans = [
        before.weeks if before else range(first, first + count),
        *([today.weeks] if today else []),
    ]
    start = max(workspace.planning_week(), *(span.start for span in spans))
    if not (weeks := range(start, min(span.stop for span in spans))):
        raise InputError("That export has none of these weeks.")
    if before:
        before = before.renamed(aliases.known(store, "retailer"), aliases.known(store, "sku"))
    stages, rest = _stages(workspace, before.basis) if before else ({}, BridgeStep.UNSEPARATED)
    replanned, *others = _forecast(workspace, stages, weeks, today, drafts, progress)
    if not before:
        written = exports.snapshot(store, export_id), exported_plans.lines(store, export_id)
        before = exported_rows.as_snapshot(*written, replanned)
    touched = _touched(store, before.basis.as_of or export_id)
    later = dict(zip(stages, others, strict=True))
    bridge = Bridge(before, replanned, later, touched, catalogue.products(store), rest)
    return Since(bridge, "" if body else _ROWS_ONLY)


def _stages(
    workspace: Workspace, then: PlanBasis
) -> tuple[dict[BridgeStep, _Stage], BridgeStep | None]:
    """Return what to forecast with to undo each step, and the step that takes the rest."""
    store, model = workspace.store, workspace.forecaster.model
    now, stages, rest = basis(store), dict[BridgeStep, _Stage](), None
    if then.model_id not in (0, *models.listing(store)["id"]):
        rest = BridgeStep.UNSEPARATED
    elif then.model_id != now.model_id:
        body = then.model_id and models.body(store, then.model_id)
        model = Model.from_json(body) if body else starter_model()
        stages[BridgeStep.RETRAINING] = _Stage(model, {})
    frames: dict[str, pd.DataFrame] = {}
    for step, name in ((BridgeStep.ADJUSTMENTS, "adjustments"), (BridgeStep.LISTINGS, "listings")):
        if getattr(then, name) != getattr(now, name):
            frames = frames | {
                name: complete(name, pd.DataFrame(getattr(then, name), dtype=object))
            }
            stages[step] = _Stage(model, frames)
    return dict(reversed(stages.items())), rest


def _forecast(
    workspace: Workspace,
    stages: dict[BridgeStep, _Stage],
    weeks: range,
    today: PlanSnapshot | None,
    drafts: bool,
    progress: Progress,
) -> list[PlanSnapshot]:
    """Return the plan as it would be without each step, and then today's."""
    forecaster, wanted = workspace.forecaster, list(stages.values())
    if not today:
        wanted.append(_Stage(forecaster.model, {}))
    parts: list[list[PlanSnapshot]] = [[] for _ in wanted]
    working = progress.part(0, 1, "Comparing")
    for data in forecaster.batches(working, drafts_count=drafts) if wanted else ():
        for stage, stage_parts in zip(wanted, parts, strict=True):
            result = forecast(stage.model, replace(data, **stage.frames), weeks)
            stage_parts.append(PlanSnapshot.of(result, data))
    return [*map(PlanSnapshot.joined, parts), *([today.within(weeks)] if today else [])]


def _touched(store: Store, action_id: int) -> Touched:
    lines, edits, orders = (
        exported_plans.keys_changed_since(store, action_id, table)
        for table in ("lines", "edits", "preloads")
    )
    return Touched(
        {key["promo_id"] for key in lines},
        {key["promo_id"] for key in edits},
        {(key["retailer"], key["sku"]) for key in orders},
    )
