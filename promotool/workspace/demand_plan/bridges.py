"""What has changed in the plan since an export, and why."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from promotool.demand_plan import exported_rows
from promotool.demand_plan.bridge import Bridge, Step, Touched
from promotool.demand_plan.snapshot import PlanSnapshot
from promotool.domain.errors import InputError
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.forecast import Model, forecast, starter_model
from promotool.store import Store, aliases, catalogue, changes, exported_plans, exports, models

from ..open_file import Workspace

_ROWS_ONLY = (
    "That export kept only the weeks that it wrote. Others are compared with no promotion at all."
)

_Stage = Callable[[PlanningData], tuple[Model, PlanningData]]


@dataclass(frozen=True)
class Since:
    bridge: Bridge
    note: str


def starting_points(workspace: Workspace) -> pd.DataFrame:
    """The exports that count and reach into weeks to come, as in `exporting.history`."""
    found = exports.history(workspace.store)
    is_open = found["first_week"] + found["weeks"] > workspace.planning_week()
    return found[(found["state"] != exports.WITHDRAWN) & is_open].reset_index(drop=True)


def state(workspace: Workspace) -> int:
    """A bridge holds while this stays the same."""
    return changes.last_action(workspace.store)


def since(
    workspace: Workspace,
    export_id: int,
    progress: Progress = SILENT,
    today: PlanSnapshot | None = None,
    drafts: bool = False,
) -> Since:
    """Over that export's weeks still to come. An export that is being made has `today` at hand.

    Each cause that the plans themselves do not show is found by forecasting again without it.
    """
    store = workspace.store
    exported = starting_points(workspace).query("id == @export_id")
    if exported.empty:
        raise InputError("That export was withdrawn, or all its weeks have passed.")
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
    stages, rest = _stages(workspace, before)
    plans = _forecast(workspace, stages, weeks, today, drafts, progress)
    if before:
        before = before.renamed(aliases.known(store, "retailer"), aliases.known(store, "sku"))
    else:
        written = exports.snapshot(store, export_id), exported_plans.lines(store, export_id)
        before = exported_rows.as_snapshot(*written, plans[0])
    touched = _touched(store, before.as_of or export_id)
    later = dict(zip(stages, plans[1:], strict=True))
    bridge = Bridge(before, plans[0], later, touched, catalogue.products(store), rest)
    return Since(bridge, "" if body else _ROWS_ONLY)


def _stages(
    workspace: Workspace, before: PlanSnapshot | None
) -> tuple[dict[Step, _Stage], Step | None]:
    """For each step, what to forecast with to be just short of it; and where the rest goes."""
    store, stages = workspace.store, dict[Step, _Stage]()
    if before is None:
        return stages, Step.UNSEPARATED
    model, rest = workspace.forecaster.model, None
    if before.model_id != models.id_in_use(store):
        if before.model_id and before.model_id not in models.listing(store)["id"].tolist():
            rest = Step.UNSEPARATED
        else:
            body = before.model_id and models.body(store, before.model_id)
            model = Model.from_json(body) if body else starter_model()
            stages[Step.RETRAINING] = lambda data: (model, data)
    return stages, rest


def _forecast(
    workspace: Workspace,
    stages: dict[Step, _Stage],
    weeks: range,
    today: PlanSnapshot | None,
    drafts: bool,
    progress: Progress,
) -> list[PlanSnapshot]:
    """The plan short of each step, and then today's."""
    forecaster, wanted = workspace.forecaster, list(stages.values())
    if not today:
        wanted.append(lambda data: (forecaster.model, data))
    parts: list[list[PlanSnapshot]] = [[] for _ in wanted]
    working = progress.part(0, 1, "Comparing")
    for data in forecaster.batches(working, drafts_count=drafts) if wanted else ():
        for stage, its in zip(wanted, parts, strict=True):
            model, given = stage(data)
            its.append(PlanSnapshot.of(forecast(model, given, weeks), given))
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
