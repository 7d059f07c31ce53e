"""What the plan, its targets and the budgets come to with a scenario, to set two side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from promotool.demand_plan import measures
from promotool.demand_plan.grouping import Selection
from promotool.demand_plan.periods import Length, Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.arrays import Floats
from promotool.domain.money.budgets import Balance
from promotool.domain.planning import EVERY
from promotool.domain.progress import SILENT, Progress
from promotool.domain.scenarios import Scenario
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import monday

from ..forecasts import forecasting
from ..open_file import Workspace
from ..trade_spend import budgets
from . import reading, scenarios

IN_VOLUME = {
    "latest": "Volume",
    "promotions": "of which promotions",
    "unplanned": "of which not yet entered",
    "gap": "Gap to the volume target",
}
IN_MONEY = {
    "net": "Net revenue",
    "gap": "Gap to the revenue target",
    "spend": "Promotion spend",
    "margin": "Margin",
}
"""The measures of the plan that an outcome has, with their names in it."""
_NEARLY_ALL = 0.8
"""A period with this share of a difference lacks only some loading, a dip or some allowance."""


@dataclass(frozen=True)
class ScenarioOutcome:
    """The figures are by retailer, where `EVERY` has those of the whole plan."""

    scenario: Scenario
    figures: dict[str, pd.DataFrame]
    """A row for each of `IN_VOLUME` and `IN_MONEY`, and a column for each year and quarter."""
    weeks: range
    weekly: dict[str, Floats]
    """The latest estimate of each of the `weeks`."""
    periods: pd.DataFrame
    """The part of each of the `weeks` that lies in each of those years and quarters."""
    balances: list[Balance]
    """The budgets that have not ended. Only this scenario's Drafts are `drafted`."""
    volume: Conversion
    lacking: list[str]
    """What the reader must know about the SKUs that the totals lack."""

    def peak(self, retailer: str, period: str) -> float:
        """Return the volume of the highest week in a period."""
        return float(self.weekly[retailer][self.periods[period] > 0.5].max())

    def budgets_in(self, retailer: str, period: str) -> list[Balance]:
        """Return the balances of a retailer in a period, added up for each budget period."""
        weeks = self.periods.index[self.periods[period] > 0.5]
        # By their Thursdays, as the weeks at either end reach into the next period.
        first, last = (monday(week) + timedelta(days=3) for week in (weeks[0], weeks[-1]))
        found = [one for one in self.balances if one.budget.touches(retailer, first, last)]
        own = [one for one in found if one.budget.retailer == retailer != EVERY]
        return budgets.by_period(own or found)


def of(
    workspace: Workspace, unit: Unit, scenario: Scenario, progress: Progress = SILENT
) -> ScenarioOutcome:
    """Work a scenario out. Its volumes are in `unit`, unless that is money."""
    plan = reading.read(workspace, progress.part(0, 0.9), scenario).plan
    volume = workspace.units.addable(Unit.AS_IMPORTED if unit is Unit.MONEY else unit)
    money, now = workspace.units.conversion(Unit.MONEY), forecasting.first_week_to_come(workspace)
    spans = [Periods.of(plan.weeks, length) for length in (Length.YEARS, Length.QUARTERS)]
    shares = [pd.DataFrame(span.shares, plan.weeks, list(span.labels)) for span in spans]
    periods = pd.concat(shares, axis=1)
    periods = periods.loc[:, (periods.loc[now:] > 0.5).any()]
    groups: dict[str, Selection] = {EVERY: ()}
    groups |= {name: (("retailer", name),) for name in sorted(set(plan.retailer))}
    running = budgets.in_force(workspace, first=monday(workspace.planning_week()))
    others = scenarios.rivals(workspace, scenario)
    lack = money.lacking(plan.left_out((), money), most=3)
    return ScenarioOutcome(
        scenario,
        {
            name: _figures(plan, g, spans, volume, money)[periods.columns]
            for name, g in groups.items()
        },
        plan.weeks,
        {name: plan.weekly(group, "latest", volume) for name, group in groups.items()},
        periods,
        budgets.afresh(workspace, running, progress.part(0.9, 1), without=others),
        volume,
        volume.notes(plan.left_out((), volume)) + ([f"Not in the money: {lack}."] if lack else []),
    )


def most_changed(outcomes: Sequence[ScenarioOutcome]) -> tuple[str, str]:
    """Return where some outcomes differ: the one retailer or else `EVERY`, and the period.

    That is the year in which they differ most, or a quarter if that holds nearly all of it.
    """
    spread = {
        name: np.ptp(np.nan_to_num([one.weekly.get(name, weekly) for one in outcomes]), axis=0)
        for name, weekly in outcomes[0].weekly.items()
    }
    differing = [name for name, by_week in spread.items() if name != EVERY and by_week.max() >= 1]
    periods = outcomes[0].periods
    held = periods.mul(spread[EVERY], axis=0).sum()
    enough = held.index[held >= _NEARLY_ALL * held.max()]
    return differing[0] if len(differing) == 1 else EVERY, str(periods[enough].sum().idxmin())


def _figures(
    plan: DemandPlan,
    group: Selection,
    spans: Sequence[Periods],
    volume: Conversion,
    money: Conversion,
) -> pd.DataFrame:
    rows = {
        label: np.concatenate([measures.by_period(plan, group, name, s, unit) for s in spans])
        for unit, wanted in ((volume, IN_VOLUME), (money, IN_MONEY))
        for name, label in wanted.items()
    }
    return pd.DataFrame(rows, [label for span in spans for label in span.labels]).T
