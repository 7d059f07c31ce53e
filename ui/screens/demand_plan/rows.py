"""Which of the plan's rows are on show, and their cells."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from promotool.demand_plan import measures
from promotool.demand_plan.grouping import Group, Selection, in_row
from promotool.demand_plan.periods import Length, Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.arrays import Floats
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_of
from promotool.workspace.demand_plan import reports, targeting

from ... import formats
from ...tables.cells import Cell, Heading
from ...tables.outline import Lazy, RowName

BUILD_UP, AGAINST_TARGET, TO_MARGIN = "Build-up", "Against target", "Gross to margin"
VIEWS = {
    BUILD_UP: (*measures.BUILD_UP, "year_before", "actual"),
    AGAINST_TARGET: ("net", "target", "gap", "year_before", "change"),
    TO_MARGIN: tuple(measures.MONEY),
}
"""The measures that a row can be broken down into, under its DP total."""

_OVERRIDDEN = "Holds a typed figure. Delete goes back to the forecast."
_SHIPPED = "This has shipped, and cannot be changed."
_AWAITED = "This is over. Where no actuals have come in yet, it holds the forecast."
_UNREPORTED = "Not every retailer has reported this far."
_PARTLY_KNOWN = "Only some of its weeks are known."
_PARTIAL_TARGET = "Only some of these days or rows have a target. The gap is theirs alone."
_TIPS = {
    "unplanned": "What promotions usually add at this time of year, less those that are entered.",
    "target": "A target lies evenly over its days. Type one here, or see Data → Targets.",
    "spend": "Rebates and fixed costs. Promotions not yet entered cost what earlier ones did.",
    "year_before": "What shipped a year before, or the DP total where that is still to come.",
}
_BLANK_IF_NOTHING = ("adjustments", "stock", "overrides", "unplanned")
_LEADING = ("net", "margin", "gap")
"""These measures are results, which stand out from their parts."""


class TargetKey(NamedTuple):
    """The key of a cell that takes a target. That of a DP total is a plain tuple."""

    group: Group
    period: int
    measure: str = "target"


@dataclass
class Outline:
    """The rows that the planner has expanded or broken down. This outlasts a new forecast."""

    levels: list[str] = field(default_factory=list)
    expanded: set[Group] = field(default_factory=lambda: {()})
    view: str = BUILD_UP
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
        # An empty row of targets is there to be typed in.
        useful = {*reports.measures(plan, conversion), "target"}
        parts = [name for name in VIEWS[outline.view] if name in useful]
        self.groups = outline.groups(plan)
        self.keys = [
            (group, measure)
            for group in self.groups
            for measure in ("latest", *(parts if outline.is_broken_down(group) else ()))
        ]

    def contents(self) -> tuple[Lazy, Lazy]:
        """Return the rows' names and cells.

        They are not kept here: that cycle would hold an old plan in memory until a full collection.
        """
        return Lazy(len(self.keys), self._name), Lazy(len(self.keys), self._cells)

    def selection(self, rows: list[int]) -> Selection:
        """Return the groups of these rows, leaving out any that lies inside another of them."""
        groups = {self.keys[row][0] for row in rows}
        outer = [g for g in groups if not any(g[:depth] in groups for depth in range(len(g)))]
        return outer[0] if len(outer) == 1 else frozenset(outer)

    def in_whole_plan(self, chosen: Selection) -> Selection:
        """Return a selection as it must be named without Find: as each of its series."""
        plan = self.plan
        if not plan.find:
            return chosen
        members = plan.grouping.members(chosen)
        series = zip(plan.retailer[members], plan.sku[members], strict=True)
        return frozenset((("retailer", retailer), ("sku", sku)) for retailer, sku in series)

    def why_read_only(self, row: int) -> str:
        group, measure = self.keys[row]
        if measure == "target" and self.plan.find:
            return "Clear Find to type a target, since that holds for all of a row."
        if measure == "target":
            return "A target is for a retailer, a brand or a category, or for all of them."
        if measure != "latest":
            return "Only a DP total can be typed over. To change a baseline, right-click its row."
        if np.isnan(self.plan.weekly(group, measure, self.conversion)).all():
            return "This row cannot be counted in this unit. Choose another to type over it."
        if self.plan.is_in_a_pack[self.plan.grouping.members(group)].all():
            return "All of this is in displays. Untick Components to type over those."
        return _SHIPPED

    def headings(self, this_week: int) -> list[Heading]:
        periods = self.periods
        largest = np.nan_to_num(
            periods.totals(self.plan.weekly((), "latest", self.conversion))
        ).max()
        width = max(72, 20 + 7 * len(formats.number(largest)))
        return _headings(periods.starts, periods.length, width, periods.holding(this_week))

    def _name(self, row: int) -> RowName:
        (group, measure), outline = self.keys[row], self._outline
        if measure != "latest":
            return RowName(len(group), "", measures.label(measure, self.conversion))
        lacking = self.conversion.lacking(self.plan.left_out(group, self.conversion))
        label, own = measures.label(measure, self.conversion), in_row(group, self.conversion)
        return RowName(
            len(group),
            self.plan.grouping.title(group),
            label if own is self.conversion else own.label,
            group in outline.expanded if len(group) < len(outline.levels) else None,
            outline.is_broken_down(group),
            lacking and f"Not in this total: {lacking}.",
        )

    def _cells(self, row: int) -> Lazy:
        group, measure = self.keys[row]
        conversion = in_row(group, self.conversion)
        figures = measures.by_period(self.plan, group, measure, self.periods, conversion)
        if measure == "latest":
            return Lazy(len(figures), self._totals(row, figures))
        values, doubts = figures.tolist(), self._doubts(group, measure)
        decimals = self.conversion.decimals(figures)
        takes_targets = (
            measure == "target" and targeting.can_have_target(group) and not self.plan.find
        )

        def part(place: int) -> Cell:
            value = values[place]
            doubt = "" if np.isnan(value) else str(doubts[place])
            if measure == "change":
                return Cell(_change(value), colour="muted", right=True)
            if measure in _BLANK_IF_NOTHING and abs(value) < 1e-3:
                value = None
            return Cell(
                value,
                decimals,
                TargetKey(group, place) if takes_targets else None,
                stale=bool(doubt),
                bold=measure in _LEADING,
                colour=_colour(measure, value),
                tip=doubt or _TIPS.get(measure, ""),
            )

        return Lazy(len(values), part)

    def _totals(self, row: int, figures: Floats) -> Callable[[int], Cell]:
        """Return what makes the cell of a DP total for each period."""
        group, plan, shares = self.keys[row][0], self.plan, self.periods.shares
        values, decimals = figures.tolist(), self.conversion.decimals(figures)
        is_open = (np.array(plan.weeks) >= plan.first_open_week(group)) @ shares > 0
        locked = self.why_read_only(row)
        edited, usual = plan.overridden_weeks(group) @ shares > 0, float(figures.mean())
        actual = plan.weekly(group, "actual", in_row(group, self.conversion))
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
            return Cell(values[place], decimals, key, is_edited, tip="\n".join(notes), usual=usual)

        return total

    def _doubts(self, group: Group, measure: str) -> np.ndarray:
        """Return for each period why its figure is not the whole of it, or ""."""
        plan, periods = self.plan, self.periods
        if measure in ("target", "gap"):
            is_partial = measures.has_partial_target(plan, group, periods, self.conversion)
            return np.where(is_partial, _PARTIAL_TARGET, "")
        if measure in ("variance", "change"):
            return np.full(len(periods), "")
        is_unknown = np.isnan(plan.weekly(group, measure, self.conversion))
        doubts = np.where(is_unknown @ periods.shares > 0, _PARTLY_KNOWN, "")
        if measure == "actual":
            return np.where(plan.unreported_weeks(group) @ periods.shares > 0, _UNREPORTED, doubts)
        return doubts


def _change(percent: float) -> str | None:
    return None if np.isnan(percent) else f"{formats.signed(percent, 1)}%"


def _colour(measure: str, value: float | None) -> str:
    if measure == "gap" and value:
        return "error" if value < 0 else "good"
    if measure == "unplanned":
        return "model"
    return "text" if measure in (*_LEADING, "target") else "muted"


@lru_cache(maxsize=8)
def _headings(starts: tuple[date, ...], length: Length, width: int, now: int) -> list[Heading]:
    def texts(start: date) -> tuple[str, str]:
        if length is Length.WEEKS:
            title = f"{formats.short_week(week_of(start))}\n{formats.day(start, 'd MMM yy')}"
            return title, f"{length.label(start)}, from {formats.day(start)}"
        year, _, part = length.label(start).partition("-")
        part = formats.day(start, "MMM") if length is Length.MONTHS else part or "Year"
        return f"{part}\n{year}", f"A week in two {length} is shared by its days."

    return [
        Heading(title, width, marked=place == now, tip=tip)
        for place, (title, tip) in enumerate(map(texts, starts))
    ]
