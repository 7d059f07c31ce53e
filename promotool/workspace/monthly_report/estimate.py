"""The latest estimate against the target, last month's plan and last year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.demand_plan import measures
from promotool.demand_plan.grouping import LEVELS, Group
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.arrays import filled, ratio
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import monday
from promotool.domain.wording import in_currency
from promotool.files.report.contents import Column, KeyFigure, Look, Section, Style, Table

from .changes import Changes
from .comparisons import against
from .months import Month, Span, day_name

TITLE = "Latest estimate"
_MONTHS_DRAWN = 6
"""The chart runs at least this many months past the report's, into the next year if need be."""
_BUDGET_SEASON = 9
"""From this month on the next year is being budgeted, and gets a row."""
_PART = "* "
"""This comes before the name of a row whose target is for only some of its days or products."""


def periods_of(month: Month) -> dict[str, Span]:
    """Return by name the periods that the estimate is given for. The last ends latest."""
    to_date, coming = Span(month.year.first, month.last), month.span(1, 3)
    found = {month.name: month.days}
    if to_date not in (month.days, month.year):
        found["Year to date"] = to_date
    spans = [month.year, coming]
    if month.first.month >= _BUDGET_SEASON:
        spans.append((month + 12).year)
    return found | {_period_name(span): span for span in spans}


def days_needed(month: Month) -> Span:
    ends = (span.last for span in periods_of(month).values())
    return Span(month.year.first, max((month + _MONTHS_DRAWN).last, *ends))


def _period_name(span: Span) -> str:
    return f"Year {span.name}" if span == Month.of(span.first).year else span.name


@dataclass(frozen=True)
class _Estimate:
    """The plan in volume, or as net revenue."""

    plan: DemandPlan
    conversion: Conversion
    unit: str
    changes: Changes | None = None

    @property
    def in_money(self) -> bool:
        return self.conversion.unit is Unit.MONEY

    @property
    def name(self) -> str:
        return "Net revenue" if self.in_money else "Volume"

    def of(self, group: Group, spans: Sequence[Span]) -> pd.DataFrame:
        """Return a row of figures for each span."""
        plan, periods = self.plan, Periods.between(self.plan.weeks, spans)
        found = pd.DataFrame(
            {
                name: measures.by_period(plan, group, name, periods, self.conversion)
                for name in ("latest", "unplanned", "target", "gap", "change")
            }
        )
        if self.in_money:  # Last year is known only as gross revenue.
            net = measures.by_period(plan, group, "net", periods, self.conversion)
            found = found.assign(latest=net, change=np.nan)
        moved = self.changes.of(group, spans) if self.changes else np.nan
        # An export had no allowance, so its total cannot stand beside one that has.
        is_alike = ~(found["unplanned"] > 0) | bool(
            self.changes and self.changes.bridge.has_allowance
        )
        return found.assign(
            moved=moved,
            last_month=(found["latest"] - moved).where(is_alike),
            is_partial=measures.has_partial_target(plan, group, periods, self.conversion),
        )

    def by(self, level: str, span: Span) -> pd.DataFrame:
        """Return a row for each group at a level, the largest first, and one for their total."""
        grouping = self.plan.grouping
        groups = grouping.children((), level)
        rows = pd.concat([self.of(group, [span]) for group in groups])
        rows = rows.assign(name=list(map(grouping.title, groups)))
        rows = rows[(rows["latest"] > 0) | (rows["target"] > 0)]
        total = self.of((), [span]).assign(name="Total")
        if total["last_month"].isna().all():
            rows = rows.assign(last_month=np.nan)
        return pd.concat([rows.sort_values("latest", ascending=False, kind="stable"), total])

    def table(self, title: str, rows: pd.DataFrame, heading: str = "Period") -> Table:
        latest, target, gap, moved = (
            rows[n].to_numpy() for n in ("latest", "target", "gap", "moved")
        )
        names = rows["name"].where(~rows["is_partial"], _PART + rows["name"])
        columns = [
            Column(heading, names.tolist()),
            Column("Latest estimate", latest.tolist(), Style.WHOLE),
            Column("Target", target.tolist(), Style.WHOLE),
            Column("Gap to target", gap.tolist(), Style.CHANGE, warns=True),
            Column("Gap, %", ratio(gap, target).tolist(), Style.PERCENT_CHANGE, warns=True),
            Column(
                self.changes.title if self.changes else "", rows["last_month"].tolist(), Style.WHOLE
            ),
            Column("Change", moved.tolist(), Style.CHANGE),
            Column("On last year", (rows["change"] / 100).tolist(), Style.PERCENT_CHANGE),
        ]
        return Table(title, columns)


def steers_by_money(plan: DemandPlan) -> bool:
    """Say whether all targets are in money, so that net revenue matters more than volume."""
    return plan.targets.has(True) and not plan.targets.has(False)


def of_company(plan: DemandPlan, span: Span, conversion: Conversion) -> pd.Series:
    """Return the `latest` estimate, `target`, `gap` and `change` in percent on last year.

    In money these are net revenue. `is_partial` says that the target is for only a part.
    """
    return _Estimate(plan, conversion, conversion.noun).of((), [span]).iloc[0]


@dataclass(frozen=True)
class _Estimates:
    month: Month
    volume: _Estimate
    money: _Estimate

    @cached_property
    def main(self) -> _Estimate:
        return self.money if steers_by_money(self.volume.plan) else self.volume

    def periods(self, estimate: _Estimate) -> pd.DataFrame:
        spans = periods_of(self.month)
        return estimate.of((), list(spans.values())).assign(name=list(spans)).set_axis(list(spans))


def section(
    plan: DemandPlan, month: Month, volume: Conversion, money: Conversion, changes: Changes | None
) -> Section:
    currency = money.label if money.label.isupper() else ""
    estimates = _Estimates(
        month,
        _Estimate(plan, volume, volume.noun, changes),
        _Estimate(plan, money, in_currency("net revenue", currency)),
    )
    in_volume, in_money = (estimates.periods(one) for one in (estimates.volume, estimates.money))
    if not (in_volume["latest"] > 0).any():
        lead = f"There are no actuals and no forecast in {volume.noun} for {month.year.name}."
        return Section(TITLE, lead, notes=volume.notes(plan.left_out((), volume)))
    tables = [
        _by_month(estimates.volume, month),
        estimates.volume.table(f"Volume, {volume.noun}", in_volume),
    ]
    notes = [start_of_actuals(plan, month, volume), *volume.notes(plan.left_out((), volume))]
    notes += plan.targets.notes
    if (in_volume["moved"].notna() & in_volume["last_month"].isna()).any():
        notes.append("The change leaves out promotions not yet entered, which the export lacked.")
    if (in_money["latest"] > 0).any():
        tables.append(estimates.money.table(in_currency("Net revenue", currency), in_money))
        notes += money_notes(plan, money)
    main, shown = estimates.main, [in_volume, in_money]
    levels = [one for one in ("brand", "retailer") if len(plan.grouping.children((), one)) > 1]
    for level in [*levels, "sku"]:
        shown.append(rows := main.by(level, month.year))
        title = f"{month.year.name} by {_noun(level)}, {main.unit}"
        look = Look.NONE if level == "sku" and len(levels) > 1 else Look.LIST
        tables.append(
            replace(main.table(title, rows, LEVELS[level]), look=look, totals=1, is_ranked=True)
        )
    if any(rows["is_partial"].any() for rows in shown):
        notes.append("* The target is for only a part of this row, and the gap is that part's.")
    rows = in_money if main.in_money else in_volume
    year = _period_name(month.year)
    figures = _key_figures(month, rows.loc[year], main.unit)
    subjects = {f"{main.name} for {month.year.name}": rows.loc[year], month.name: rows.iloc[0]}
    if not main.in_money:
        subjects[f"{estimates.money.name} for the year"] = in_money.loc[year]
    return Section(TITLE, _lead(subjects), tables, notes, figures)


def _noun(level: str) -> str:
    return "SKU" if level == "sku" else level


def _by_month(estimate: _Estimate, month: Month) -> Table:
    plan, january = estimate.plan, Month.of(month.year.first)
    months = [january + n for n in range(max(12, month.first.month + _MONTHS_DRAWN))]
    periods = Periods.between(plan.weeks, [one.days for one in months])
    latest, actual, unplanned, target, before, change = (
        measures.by_period(plan, (), name, periods, estimate.conversion)
        for name in ("latest", "actual", "unplanned", "target", "year_before", "change")
    )
    forecast = latest - filled(actual) - filled(unplanned)
    is_whole = ~measures.has_partial_target(plan, (), periods, estimate.conversion)

    def drawn(title: str, values: np.ndarray, colour: str, *, is_mark: bool = False) -> Column:
        positive = np.where(values.round(3) > 0, values, np.nan)
        return Column(title, positive.tolist(), Style.WHOLE, colour, is_mark)

    columns = [
        Column("Month", [f"{one.first:%b %Y}" for one in months]),
        drawn("Actual", actual, "shipped"),
        drawn("Forecast", forecast, "dp"),
        drawn("Promotions not yet entered", unplanned, "unplanned"),
        Column("Latest estimate", latest.tolist(), Style.WHOLE),
        drawn("Target", np.where(is_whole, target, np.nan), "text", is_mark=True),
        drawn(
            "Last year", np.where(np.isnan(change), np.nan, before), "baseline_line", is_mark=True
        ),
    ]
    return Table(f"By month, {estimate.unit}", columns, Look.BARS)


def start_of_actuals(plan: DemandPlan, month: Month, conversion: Conversion) -> str:
    known = np.asarray(plan.weeks)[~np.isnan(plan.weekly((), "actual", conversion))]
    if len(known) and (first := monday(known[0])) > month.year.first:
        return f"The actuals begin on {day_name(first)}, so the year is not complete."
    return ""


def money_notes(plan: DemandPlan, money: Conversion) -> list[str]:
    notes = ["Net revenue is after everyday terms and promotion spend."]
    if cause := money.lacking(plan.left_out((), money), 3):
        notes.append(f"Not in net revenue: {cause}.")
    if plan.spend_unknown.any():
        notes.append("The spend of some promotions is not known, so net revenue is too high.")
    return notes


def _standing(row: pd.Series) -> str:
    """Say how a row compares with its target and with last year, as far as it has those."""
    parts = []
    if row["target"] > 0:
        which = "target where there is one" if row["is_partial"] else "target"
        parts.append(against(row["gap"] / row["target"], which))
    if not np.isnan(row["change"]):
        parts.append(against(row["change"] / 100, "last year"))
    return " and ".join(parts)


def _lead(subjects: dict[str, pd.Series]) -> str:
    said = [f"{name} is {words}." for name, row in subjects.items() if (words := _standing(row))]
    return " ".join(said) or "There is no target, and no whole earlier year to compare with."


def _key_figures(month: Month, year: pd.Series, unit: str) -> list[KeyFigure]:
    figures = [KeyFigure(f"Latest estimate {month.year.name}", year["latest"], Style.WHOLE, unit)]
    if year["target"] > 0:
        caption = "where there is one" if year["is_partial"] else "for the year"
        gap = year["gap"] / year["target"]
        return [*figures, KeyFigure("Against target", gap, Style.PERCENT_CHANGE, caption)]
    change = year["change"] / 100
    return [*figures, KeyFigure("On last year", change, Style.PERCENT_CHANGE, "for the year")]
