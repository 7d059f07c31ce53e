"""The demand plan as a table for scripts, and as a workbook for people."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.demand_plan.grouping import Group, in_row
from promotool.demand_plan.measures import MEASURES, MONEY, by_period, label
from promotool.demand_plan.periods import Length, Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.arrays import Floats
from promotool.domain.progress import SILENT, Progress
from promotool.domain.rounding import DECIMALS
from promotool.domain.scenarios import FINAL
from promotool.domain.units import Conversion, Unit
from promotool.domain.wording import first_few
from promotool.files import plan_workbook, saving

from ..forecasts import forecasting
from ..open_file import Workspace
from . import reading, scenarios
from .saved_view import SavedView

_COLUMNS = (
    *("baseline", "promotions", "dp", "last_year", "actual"),
    *("adjustments", "stock", "overrides"),
)
_GAINED_COLUMNS = ("latest", "unplanned", "target", "gap")
"""These come after `left_out`, so that no released column changes its place."""
_LOOKS = {"unplanned": "allowance", "change": "percent", "gap": "signed"}
"""The workbook's rows that do not look like the others."""
_NAMED_IN_A_FILE = 10_000
"""A file has room to name this many SKUs in a note, which is as good as all."""


@dataclass(frozen=True)
class WrittenPlan:
    rows: int
    unit: str
    notes: list[str]


def write(
    workspace: Workspace,
    weeks: range,
    path: Path,
    by: str = "sku",
    unit: Unit = Unit.AS_IMPORTED,
    progress: Progress = SILENT,
    length: Length = Length.WEEKS,
    scenario: str | None = None,
    *,
    as_components: bool = False,
) -> WrittenPlan:
    """Write the file of `promotool plan`, without changing the promo file."""
    forecasting.refuse_as_target(workspace, path)
    drafts = FINAL if scenario is None else scenarios.named(workspace, scenario)
    plan = reading.afresh(workspace, weeks, progress, drafts, as_components=as_components)
    conversion = workspace.units.addable(unit)
    groups, periods = plan.grouping.children((), by), Periods.touching(plan.weeks, weeks, length)
    if saving.is_workbook_name(path):
        count = write_workbook(workspace, plan, [(), *groups], periods, conversion, path)
    else:
        count = saving.write_csv([_table(plan, by, groups, periods, conversion)], path)
    return WrittenPlan(
        count, conversion.label, notes(workspace, plan, conversion, _NAMED_IN_A_FILE)
    )


def _table(
    plan: DemandPlan, by: str, groups: Sequence[Group], periods: Periods, conversion: Conversion
) -> pd.DataFrame:
    def figures(names: Iterable[str]) -> dict[str, Floats]:
        found = {
            name: [by_period(plan, g, name, periods, in_row(g, conversion)) for g in groups]
            for name in names
        }
        return {name: np.ravel(rows).round(DECIMALS) + 0.0 for name, rows in found.items()}

    left_out = [" ".join(plan.left_out(group, conversion)) for group in groups]
    days = {"days": np.tile(periods.stop - periods.first, len(groups))}
    return pd.DataFrame(
        {
            by: np.array([group[-1][1] for group in groups], object).repeat(len(periods)),
            "week": [start.isoformat() for start in periods.starts] * len(groups),
            **figures(_COLUMNS),
            "left_out": np.array(left_out, object).repeat(len(periods)),
            **figures(_GAINED_COLUMNS),
            **figures(MONEY if conversion.unit is Unit.MONEY else ()),
            **({} if periods.length is Length.WEEKS else days),
        }
    )


def notes(
    workspace: Workspace, plan: DemandPlan, conversion: Conversion, most: int = 3
) -> list[str]:
    """Return a sentence for each thing that the totals leave out or take for granted."""
    sentences = [plan.drafts] if plan.drafts else []
    sentences += conversion.notes(plan.left_out((), conversion), most)
    in_cases = workspace.units.in_cases
    retailers = set(plan.retailer) if in_cases else set()
    if in_cases and conversion.unit:
        whose = "" if retailers <= in_cases else f" to {first_few(sorted(in_cases), most)}"
        sentences.append(f"Shipments{whose} are taken to be in cases.")
    sentences += plan.targets.notes
    is_pack = np.isin(plan.sku, workspace.forecaster.plans.shared.components["sku"].unique())
    unknown = np.flatnonzero(plan.baseline_unknown & ~is_pack & ~plan.is_in_a_pack)
    unknown = unknown[plan.dp[unknown].any(axis=1)]
    pairs = zip(plan.sku[unknown], plan.retailer[unknown], strict=True)
    if names := [f"{sku} at {retailer}" for sku, retailer in pairs]:
        sentences.append(
            f"No baseline is known, so only promotions count: {first_few(names, most)}."
        )
    if conversion.unit is Unit.MONEY:
        sentences += _money_notes(plan, conversion, most)
    return sentences


def _money_notes(plan: DemandPlan, conversion: Conversion, most: int) -> list[str]:
    counted, sentences = plan.convertible((), conversion), []
    lacking, weeks = plan.prices.without_cost(counted, plan.latest)
    if skus := sorted(set(plan.sku[lacking[weeks.any(axis=1)]])):
        sentences.append(f"No margin without a unit cost: {first_few(skus, most)}.")
    if skus := sorted(set(plan.sku[counted[plan.spend_unknown[counted]]])):
        sentences.append(f"The spend lacks promotions without a rebate: {first_few(skus, most)}.")
    return sentences


def measures(plan: DemandPlan, conversion: Conversion) -> list[str]:
    """Return those of the `MEASURES` that the file has any use for in this unit."""
    in_money = conversion.unit is Unit.MONEY
    is_used = {
        "adjustments": plan.has_adjustments,
        "stock": plan.has_stock,
        "unplanned": plan.has_allowance,
        "overrides": bool(plan.overrides),
        **dict.fromkeys(MONEY, in_money),
        **dict.fromkeys(("target", "gap"), plan.targets.has(in_money)),
    }
    return [name for name in MEASURES if is_used.get(name, True)]


def write_workbook(
    workspace: Workspace,
    plan: DemandPlan,
    groups: Sequence[Group],
    periods: Periods,
    conversion: Conversion,
    path: Path,
    progress: Progress = SILENT,
) -> int:
    """Write a row for each measure of each group, and return the number of rows."""
    forecasting.refuse_as_target(workspace, path)
    names = measures(plan, conversion)

    def rows() -> Iterator[plan_workbook.Row]:
        for number, group in enumerate(groups):
            progress(number / len(groups))
            title, left_out = plan.grouping.title(group), plan.left_out(group, conversion)
            for name in names:
                yield plan_workbook.Row(
                    len(group),
                    title,
                    label(name, conversion),
                    by_period(plan, group, name, periods, in_row(group, conversion)),
                    name == "latest",
                    first_few(left_out),
                    _LOOKS.get(name, ""),
                    plan.grouping.full_title(group),
                    group if name == "latest" else None,
                )

    sheet = plan_workbook.PlanHeading(
        title=f"Demand plan of {workspace.path.stem}, {workspace.today:%Y-%m-%d}",
        unit=_unit_heading(plan, conversion),
        headings=_headings(periods),
        starts=periods.starts,
        notes=notes(workspace, plan, conversion, _NAMED_IN_A_FILE),
        basis=SavedView.of(plan, periods, conversion).to_json(),
    )
    plan_workbook.write(sheet, list(rows()), path)
    return len(groups) * len(names)


def _unit_heading(plan: DemandPlan, conversion: Conversion) -> str:
    if plan.as_components:
        return f"{conversion.label}, with displays as their components"
    if conversion.by_piece:
        return f"{conversion.label}. A display's own rows count displays, and totals its articles"
    return conversion.label


def _headings(periods: Periods) -> list[str]:
    """Name the periods, and say of one that is cut short how many of its days it holds."""
    whole = Periods.of(periods.weeks, periods.length)
    lengths = dict(zip(whole.starts, whole.stop - whole.first, strict=True))
    return [
        name if lengths.get(start) == days else f"{name}, {days} days"
        for name, start, days in zip(
            periods.labels, periods.starts, periods.stop - periods.first, strict=True
        )
    ]
