"""Sets each shipped week beside the forecast that stood 1, 4 and 13 weeks before it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from promotool.demand_plan.grouping import Grouping
from promotool.demand_plan.versions.bridge import weekly_factors
from promotool.domain.arrays import Floats, Texts, filled, numbered, positions
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Unit
from promotool.domain.weeks import QUARTER, YEAR
from promotool.forecast import AppliedModel
from promotool.forecast.errors.replayed import WEEKS_AHEAD, half_year_mean
from promotool.forecast.results.actuals import known_shipments
from promotool.history import History
from promotool.store.exporting import snapshots
from promotool.store.master_data import catalogue

from ..open_file import Workspace
from . import past_plans
from .past_plans import PastPlan
from .plan_scores import FORECASTS, JudgedPlan

MAIN_DISTANCE = 4
"""Production is fixed about this many weeks ahead, so there the accuracy matters most."""
_MOST_WEEKS = 2 * YEAR
"""This many weeks are judged at most: the last year, and the one before it to compare with."""
_LONGEST_STAND = QUARTER
"""An export that no other has replaced stands for so many weeks. After that nobody relies on it."""


@dataclass(frozen=True)
class PlanAccuracy:
    plans: dict[int, JudgedPlan]
    """The plan by weeks ahead, for each of `WEEKS_AHEAD` at which there is something to judge."""
    unconverted: frozenset[str] = frozenset()
    """The SKUs that are left out because they cannot be counted in the unit."""

    @property
    def weeks(self) -> list[int]:
        """The weeks that are judged at any distance, rising."""
        return sorted({week for plan in self.plans.values() for week in plan.judged_weeks})

    def within(self, weeks: range) -> "PlanAccuracy":
        parts = {ahead: plan.within(weeks) for ahead, plan in self.plans.items()}
        return PlanAccuracy({a: p for a, p in parts.items() if p.judged_weeks}, self.unconverted)


@dataclass(frozen=True)
class _Actuals:
    retailer: Texts
    sku: Texts
    weeks: range
    shipped: Floats
    """Series by weeks, with NaN where unknown."""
    naive: Floats
    """Series by weeks: the naive forecast that could be made once that week was known."""


def gather(
    workspace: Workspace,
    unit: Unit = Unit.AS_IMPORTED,
    last_week: int | None = None,
    progress: Progress = SILENT,
) -> PlanAccuracy:
    """Judge the weeks up to `last_week`, or up to the present. Changes nothing.

    At a distance for which no export can be judged yet, the replay from training takes its place.
    """
    store, present = workspace.store, workspace.history_end
    if present is None or not (snapshots.exist(store) or workspace.forecaster.model.replayed):
        return PlanAccuracy({})
    last = min(present, last_week or present)
    weeks = range(last + 1 - _MOST_WEEKS, last + 1)
    earliest = weeks.start - max(WEEKS_AHEAD) - _LONGEST_STAND
    actuals = _actuals(workspace, range(earliest, weeks.stop), progress)
    exported = _standing(past_plans.exported(workspace, earliest, last), actuals, weeks)
    replayed = {}
    if len(exported) < len(WEEKS_AHEAD):
        replayed = _standing(past_plans.replayed(workspace), actuals, weeks)
    standing, plans = replayed | exported, {}
    worth = weekly_factors(workspace.units.addable(unit), actuals.retailer, actuals.sku, weeks)
    products = catalogue.products(store)
    for ahead in sorted(standing):
        figures = standing[ahead]
        rows = ~np.isnan(figures["age"]).all(axis=1)
        figures["actual"] = np.where(
            np.isnan(figures["age"]), np.nan, actuals.shipped[:, -len(weeks) :]
        )
        if ahead not in exported:
            figures["dp"][:] = np.nan
        volumes = {
            name: (figures[name][rows] * worth[rows]).astype(np.float32)
            for name in ("actual", *FORECASTS)
        }
        plan = JudgedPlan(
            ahead,
            ahead not in exported,
            weeks,
            Grouping(actuals.retailer[rows], actuals.sku[rows], products),
            volumes.pop("actual"),
            volumes,
            figures["age"][rows].astype(np.float16),
            len(actuals.sku),
        )
        if judged := plan.judged_weeks:
            plans[ahead] = plan.within(range(judged[0], judged[-1] + 1))
    return PlanAccuracy(plans, frozenset(actuals.sku[np.isnan(worth[:, 0])]))


def _actuals(workspace: Workspace, weeks: range, progress: Progress) -> _Actuals:
    """Read what the demand plan shows as actual: shipments, or at a retailer without any, sales."""
    parts = []
    for data in workspace.forecaster.batches(progress):
        history = History.of(data)
        shipped, reported = known_shipments(history), history.shipments.units
        if (by_sales := history.shipments.present[:, None] < 0).any():
            per_unit = AppliedModel.of(workspace.forecaster.model, history).baselines.per_unit
            sold = history.sales.units * per_unit[:, None]
            shipped, reported = (np.where(by_sales, sold, v) for v in (shipped, reported))
        cells = history.all_series, np.asarray(weeks)
        volumes = (history.actual(v, *cells) for v in (shipped, half_year_mean(reported)))
        parts.append((history.label("retailer"), history.label("sku"), *volumes))
    retailer, sku, shipped, naive = map(np.concatenate, zip(*parts, strict=True))
    return _Actuals(retailer, sku, weeks, shipped, filled(naive))


def _standing(
    plans: Iterable[PastPlan], actuals: _Actuals, weeks: range
) -> dict[int, dict[str, Floats]]:
    """Return by weeks ahead the `FORECASTS` that stood then, and their `age` in weeks.

    The plans come newest first. Each shipped week takes the first that was made early enough and
    has a figure for it. A distance at which no week has one is left out.
    """
    series = numbered(zip(actuals.retailer.tolist(), actuals.sku.tolist(), strict=True))
    has_shipped = ~np.isnan(actuals.shipped[:, -len(weeks) :])
    found = {
        ahead: {name: np.full(has_shipped.shape, np.nan) for name in (*FORECASTS, "age")}
        for ahead in WEEKS_AHEAD
    }
    for plan in plans:
        first = max(plan.week, plan.weeks.start, weeks.start)
        reach = plan.week + max(WEEKS_AHEAD) + _LONGEST_STAND
        if not (span := range(first, min(reach, plan.weeks.stop, weeks.stop))):
            continue
        offered = _on_series(plan, span, series, actuals)
        offered["age"] = np.asarray(span, float) - plan.week + 1
        columns = slice(span.start - weeks.start, span.stop - weeks.start)
        can_be_judged = has_shipped[:, columns] & ~np.isnan(offered["dp"])
        for ahead, figures in found.items():
            stood = (offered["age"] >= ahead) & (offered["age"] < ahead + _LONGEST_STAND)
            taken = can_be_judged & stood & np.isnan(figures["age"][:, columns])
            for name, values in offered.items():
                np.copyto(figures[name][:, columns], values, where=taken)
    return {ahead: one for ahead, one in found.items() if not np.isnan(one["age"]).all()}


def _on_series(
    plan: PastPlan, weeks: range, series: dict[tuple[str, str], int], actuals: _Actuals
) -> dict[str, Floats]:
    """Return a plan's `FORECASTS` for today's series, in some of its weeks.

    A launch that a whole plan lacked was forecast at zero. But a retailer or a SKU whose history
    was imported only later was not the plan's to forecast.
    """
    rows, start = positions(plan.series, series), weeks.start - plan.weeks.start
    known = max(plan.known_until - actuals.weeks.start, 0)
    naive, is_there = actuals.naive[:, [known]], rows >= 0
    counts = np.zeros(len(series), bool)
    if plan.is_whole:
        planned_for = np.array(list({retailer for retailer, _ in plan.series}), object)
        counts = np.isin(actuals.retailer, planned_for) & (naive[:, 0] == 0)
    counts[rows[is_there]] = True
    found = {"naive": naive}
    for name, values in (("model", plan.model), ("dp", plan.dp)):
        found[name] = np.where(counts[:, None], np.zeros(len(weeks)), np.nan)
        np.add.at(found[name], rows[is_there], values[is_there, start : start + len(weeks)])
    return found
