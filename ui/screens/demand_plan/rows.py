"""Which of the plan's rows are on show, and their cells."""

from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

import numpy as np

from promotool.demand_plan.grouping import Group, Selection
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.plan import MEASURES, DemandPlan
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label, week_of
from promotool.workspace.demand_plan import reports

from ... import formats
from ...tables.cells import Cell, Heading
from ...tables.outline import Lazy, RowName

_OVERRIDDEN = "Holds a typed figure. Delete goes back to the forecast."
_SHIPPED = "This has shipped, and cannot be changed."
_AWAITED = "This is over. Where no actuals have come in yet, it holds the forecast."
_UNREPORTED = "Not every retailer has reported this far."
_PARTLY_KNOWN = "Only some of its weeks are known."


@dataclass
class Outline:
    """The rows that the planner has expanded or broken down. This outlasts a new forecast."""

    levels: list[str] = field(default_factory=list)
    expanded: set[Group] = field(default_factory=lambda: {()})
    all_broken_down: bool = False
    exceptions: set[Group] = field(default_factory=lambda: {()})
    """The groups that are broken down while the others are not, or the other way round."""

    def is_broken_down(self, group: Group) -> bool:
        return self.all_broken_down != (group in self.exceptions)

    def groups(self, plan: DemandPlan, group: Group = ()) -> list[Group]:
        """Return `group` and its descendants that are on show, from top to bottom."""
        if group not in self.expanded or len(group) >= len(self.levels):
            return [group]
        children = plan.grouping.children(group, self.levels[len(group)])
        return [group, *(shown for child in children for shown in self.groups(plan, child))]


class PlanRows:
    def __init__(
        self, plan: DemandPlan, outline: Outline, periods: Periods, conversion: Conversion
    ) -> None:
        self.plan, self.periods, self.conversion = plan, periods, conversion
        self._outline = outline
        measures = reports.measures(plan)
        self.groups = outline.groups(plan)
        self.keys = [
            (group, measure)
            for group in self.groups
            for measure in (measures if outline.is_broken_down(group) else measures[:1])
        ]
        self.names = Lazy(len(self.keys), self._name)
        self.cells = Lazy(len(self.keys), self._cells)

    def selection(self, rows: list[int]) -> Selection:
        """Return the groups of these rows, leaving out any that lies inside another of them."""
        groups = {self.keys[row][0] for row in rows}
        outer = [g for g in groups if not any(g[:depth] in groups for depth in range(len(g)))]
        return outer[0] if len(outer) == 1 else frozenset(outer)

    def why_read_only(self, row: int) -> str:
        group, measure = self.keys[row]
        if measure != "latest":
            return "Only a DP total can be typed over. To change a baseline, right-click its row."
        if np.isnan(self.plan.weekly(group, measure, self.conversion)).all():
            return "This row cannot be counted in this unit. Choose another to type over it."
        return _SHIPPED

    def headings(self, this_week: int) -> list[Heading]:
        periods = self.periods
        largest = np.nan_to_num(
            periods.totals(self.plan.weekly((), "latest", self.conversion))
        ).max()
        width = max(72, 20 + 7 * len(formats.number(largest)))
        return _headings(periods.starts, periods.are_months, width, periods.holding(this_week))

    def _name(self, row: int) -> RowName:
        (group, measure), outline = self.keys[row], self._outline
        if measure != "latest":
            return RowName(len(group), "", MEASURES[measure])
        lacking = self.conversion.lacking(self.plan.left_out(group, self.conversion))
        return RowName(
            len(group),
            self.plan.grouping.title(group),
            MEASURES[measure],
            group in outline.expanded if len(group) < len(outline.levels) else None,
            outline.is_broken_down(group),
            lacking and f"Not in this total: {lacking}.",
        )

    def _cells(self, row: int) -> Lazy:
        (group, measure), plan, shares = self.keys[row], self.plan, self.periods.shares
        weekly = plan.weekly(group, measure, self.conversion)
        figures = self.periods.totals(weekly)
        decimals = self.conversion.decimals(figures)
        values: list[float] = figures.tolist()
        if measure == "latest":
            is_open = (np.array(plan.weeks) >= plan.first_open_week(group)) @ shares > 0
            locked = self.why_read_only(row)
            edited, usual = plan.overridden_weeks(group) @ shares > 0, float(figures.mean())

            actual = plan.weekly(group, "actual", self.conversion)
            shipped = self.periods.totals(actual)
            is_awaited = (plan.unreported_weeks(group) | np.isnan(actual)) @ shares > 0

            def total(place: int) -> Cell:
                if np.isnan(usual) or not is_open[place]:
                    tip = _AWAITED if locked == _SHIPPED and is_awaited[place] else locked
                    return Cell(values[place], decimals, colour="muted", tip=tip)
                is_edited, key = bool(edited[place]), (group, place)
                notes = [_OVERRIDDEN] if is_edited else []
                if so_far := formats.number(shipped[place], decimals):
                    notes.append(f"{so_far} of it has shipped. A typed total changes the rest.")
                return Cell(
                    values[place], decimals, key, is_edited, tip="\n".join(notes), usual=usual
                )

            return Lazy(len(values), total)
        tips = np.where(
            (np.isnan(weekly) @ shares > 0) & (measure != "variance"), _PARTLY_KNOWN, ""
        )
        if measure == "actual":
            tips = np.where(plan.unreported_weeks(group) @ shares > 0, _UNREPORTED, tips)

        def part(place: int) -> Cell:
            value = values[place]
            tip = "" if np.isnan(value) else str(tips[place])
            is_nothing = measure in ("adjustments", "stock", "overrides") and abs(value) < 1e-3
            colour = "warning" if tip else "muted"
            return Cell(
                None if is_nothing else value, decimals, colour=colour, tip=tip, stale=bool(tip)
            )

        return Lazy(len(values), part)


@lru_cache(maxsize=8)
def _headings(starts: tuple[date, ...], are_months: bool, width: int, now: int) -> list[Heading]:
    def texts(start: date) -> tuple[str, str]:
        if are_months:
            return formats.day(start, "MMM\nyyyy"), "A week in two months is shared by its days."
        week = week_of(start)
        title = f"{formats.short_week(week)}\n{formats.day(start, 'd MMM yy')}"
        return title, f"{week_label(week)}, from {formats.day(start)}"

    return [
        Heading(title, width, marked=place == now, tip=tip)
        for place, (title, tip) in enumerate(map(texts, starts))
    ]
