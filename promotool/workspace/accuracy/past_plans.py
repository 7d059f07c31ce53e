"""The whole plan as it was foreseen in earlier weeks: at each export, and in training's replay."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.domain.arrays import Floats, numbered, positions
from promotool.domain.planning import SERIES
from promotool.domain.weeks import QUARTER
from promotool.store.exporting import exported_plans, exports
from promotool.store.master_data import aliases

from ..demand_plan import kept_plans
from ..forecasts.forecaster import Series
from ..open_file import Workspace


@dataclass(frozen=True)
class PastPlan:
    """A forecast under today's names, so that series which were merged since occur twice."""

    week: int
    """The week in which it was made, which is one week ahead."""
    known_until: int
    """The last week with actuals at the time."""
    series: list[Series]
    weeks: range
    model: Floats
    dp: Floats
    """This and `model` are series by weeks, with NaN where the plan has no figure."""
    is_whole: bool = False
    """Whether it held every series, so that nothing was planned for one that it lacks."""


def exported(workspace: Workspace, first_week: int, last_week: int) -> Iterator[PastPlan]:
    """Yield the plans of the exports that were made in these weeks, the newest first."""
    store = workspace.store
    with store.reading():
        listed, timeline = kept_plans.listing(workspace), exported_plans.timeline(store)
    kept = {one.id: one for one in listed if one.kind is kept_plans.PlanKind.EXPORT}
    for export_id, week, known_until in reversed(timeline):
        if not first_week <= week <= last_week:
            continue
        known_until = known_until or week - 1
        if plan := kept_plans.read(workspace, kept[export_id]):
            figures = _unedited(plan), plan.latest
            yield PastPlan(week, known_until, plan.series, plan.weeks, *figures, is_whole=True)
        elif len(rows := exports.snapshot(store, export_id)):
            # The first formats kept only the rows that an export wrote.
            keys = list(zip(*(rows[name] for name in SERIES), strict=True))
            series, weeks = numbered(keys), range(rows["week"].min(), rows["week"].max() + 1)
            cells = positions(keys, series), rows["week"].to_numpy() - weeks.start
            model, dp = np.full((2, len(series), len(weeks)), np.nan)
            model[cells], dp[cells] = rows["model"], rows["dp"]
            yield PastPlan(week, known_until, list(series), weeks, model, dp)


def replayed(workspace: Workspace) -> Iterator[PastPlan]:
    """Yield what the model in use foresaw on each Monday of its replay, the latest first."""
    if not (replay := workspace.forecaster.model.replayed):
        return
    retailers, skus = (aliases.known(workspace.store, subject) for subject in aliases.TABLES)
    series = [
        (retailers.get(retailer, retailer), skus.get(sku, sku))
        for retailer, sku in zip(replay.retailer.tolist(), replay.sku.tolist(), strict=True)
    ]
    for week, shipments in zip(replay.mondays[::-1].tolist(), replay.shipments[::-1], strict=True):
        model = np.full((len(series), QUARTER), np.nan)
        model[:, replay.ahead - 1] = shipments
        yield PastPlan(week, week - 1, series, range(week, week + QUARTER), model, model)


def _unedited(plan: PlanSnapshot) -> Floats:
    """Return the plan without the planner's edits of promotions, and without typed totals."""
    model, effects = plan.latest - plan.override, plan.effects
    np.add.at(model, (effects.series, effects.week - plan.weeks.start), effects.model - effects.dp)
    return model.clip(min=0)
