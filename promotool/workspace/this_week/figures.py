"""The key figures and the year's chart, taken from the plan, the budgets and the accuracy."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.demand_plan import measures
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.arrays import Floats, ratio
from promotool.domain.money.budgets import Balance
from promotool.domain.progress import Progress
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import QUARTER, YEAR, monday

from ..accuracy import plan_text, whole_plan
from ..demand_plan import reading
from ..forecasts import forecasting
from ..monthly_report import accuracy as reported_accuracy
from ..monthly_report import estimate
from ..monthly_report.months import Month
from ..open_file import Workspace
from ..trade_spend import budgets
from . import last_export
from .last_export import LastExport


@dataclass(frozen=True)
class YearEstimate:
    year: int
    latest: float
    unit: str
    is_net_revenue: bool
    is_whole: bool
    """Whether the actuals reach back to its first day."""
    on_target: float
    on_last_year: float
    """These two are fractions, such as -0.02 for 2% under, and NaN with nothing to compare."""
    notes: tuple[str, ...]
    """What a reader should know before relying on it."""


@dataclass(frozen=True, eq=False)
class PlanSummary:
    unit: str
    is_money: bool
    weeks: range
    """The weeks of the chart: a year, of which a quarter has passed."""
    stack: dict[str, Floats]
    lines: dict[str, Floats]
    this_week: int
    coming_weeks: range
    coming: float
    """The latest estimate for the coming weeks."""
    left_out: str
    """Says which SKUs cannot be counted in the unit, if any."""
    export: LastExport | None
    year: YearEstimate
    budget: Balance | None
    currency: str
    late_retailers: tuple[str, ...]
    """Their actuals end before those of the others."""


@dataclass(frozen=True)
class Accuracy:
    ahead: int
    accuracy: float
    bias: float
    is_replay: bool
    edits_add: float
    """The accuracy less that of the model alone, which is NaN in a replay."""
    weeks: int
    explanation: str


def of_plan(workspace: Workspace, unit: Unit, progress: Progress) -> PlanSummary:
    """Sum the whole plan up. This renews its stored figures, if they are stale."""
    plan, conversion = reading.read(workspace, progress).plan, workspace.units.of_shipments(unit)
    now = forecasting.first_week_to_come(workspace)
    drawn, coming = range(now - QUARTER, now - QUARTER + YEAR), range(now, now + QUARTER)

    def within(weekly: Floats, weeks: range) -> Floats:
        return weekly[weeks.start - plan.weeks.start : weeks.stop - plan.weeks.start]

    return PlanSummary(
        conversion.noun,
        conversion.unit is Unit.MONEY,
        drawn,
        {name: within(v, drawn) for name, v in measures.stacked(plan, (), conversion).items()},
        {name: within(v, drawn) for name, v in measures.benchmarks(plan, (), conversion).items()},
        workspace.planning_week(),
        coming,
        float(within(plan.weekly((), "latest", conversion), coming).sum()),
        " ".join(conversion.notes(plan.left_out((), conversion))),
        last_export.read(workspace, plan, coming, conversion),
        _year(workspace, plan, conversion),
        _budget(workspace),
        workspace.units.currency,
        _late_retailers(plan),
    )


def _year(workspace: Workspace, plan: DemandPlan, conversion: Conversion) -> YearEstimate:
    if estimate.steers_by_money(plan):
        conversion = workspace.units.addable(Unit.MONEY)
    month = Month.of(monday(workspace.planning_week()))
    found, is_money = (
        estimate.of_company(plan, month.year, conversion),
        conversion.unit is Unit.MONEY,
    )
    notes = [late_start := estimate.start_of_actuals(plan, month, conversion)]
    if found["is_partial"]:
        notes.append("The target is for only a part of the year or the range, and so is the gap.")
    if is_money:
        notes += estimate.money_notes(plan, conversion)
    return YearEstimate(
        month.first.year,
        float(found["latest"]),
        conversion.noun,
        is_money,
        not late_start,
        float(ratio(found["gap"], found["target"])),
        float(found["change"]) / 100,
        tuple(filter(None, notes)),
    )


def _budget(workspace: Workspace) -> Balance | None:
    """Return the total of the period that ends first, of those that can still take a promotion."""
    periods = sorted(budgets.by_period(budgets.running(workspace)), key=lambda one: one.budget.end)
    first_day = monday(workspace.planning_week() + budgets.WEEKS_TO_AGREE)
    is_open = [one for one in periods if one.budget.end >= first_day]
    return next(iter(is_open or periods[::-1]), None)


def _late_retailers(plan: DemandPlan) -> tuple[str, ...]:
    groups = plan.grouping.children((), "retailer")
    return tuple(plan.grouping.title(one) for one in groups if plan.unreported_weeks(one).any())


def accuracy(workspace: Workspace, unit: Unit, progress: Progress) -> Accuracy | None:
    """Return the last quarter's accuracy four weeks ahead, or None if nothing can be judged.

    Until there is one at that distance, it is the one that the monthly report leads with.
    """
    judged = whole_plan.gather(workspace, unit, progress=progress)
    if main := judged.plans.get(whole_plan.MAIN_DISTANCE):
        judged = replace(judged, plans={main.ahead: main})
    if not judged.plans or not (plan := reported_accuracy.headline(judged)).total["actual"] > 0:
        return None
    total = plan.total
    return Accuracy(
        plan.ahead,
        float(1 - total[f"{plan.final}_wape"]),
        float(total[f"{plan.final}_bias"]),
        plan.is_replay,
        np.nan if plan.is_replay else float(total["model_wape"] - total["dp_wape"]),
        len(plan.judged_weeks),
        f"{plan_text.verdict(plan)}\n{plan_text.method(plan)}",
    )
