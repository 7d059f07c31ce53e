"""What the planner asks of a proposal: where and when, the goal, and the limits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from promotool.domain.errors import InputError
from promotool.domain.money.budgets import Balance, Budget
from promotool.domain.promotions import DIP_WEEKS, LOADING_WEEKS
from promotool.domain.weeks import YEAR

USUAL_GAP = DIP_WEEKS
"""The default number of weeks between two promotions of a SKU, by when the dip is over."""


class Goal(StrEnum):
    """What to maximise. Each goal is incremental, and net of cannibalization and the dip."""

    MARGIN = "margin"
    VOLUME = "volume"
    REVENUE = "revenue"


class Slot(StrEnum):
    """A kind of room at the retailer. Each value names the request's field that limits it."""

    PROMOTIONS = "most_in_all"
    LEAFLET = "most_in_leaflet"
    FRONT_PAGES = "most_front_pages"
    DISPLAYS = "most_displays"
    GONDOLA_ENDS = "most_gondola_ends"
    AT_ONCE = "most_at_once"
    SKUS_AT_ONCE = "most_skus_at_once"

    @property
    def is_weekly(self) -> bool:
        """Whether the limit holds for each week, and not for the period."""
        return self in (Slot.AT_ONCE, Slot.SKUS_AT_ONCE)

    @property
    def noun(self) -> str:
        return _NOUNS[self]


_NOUNS = {
    Slot.PROMOTIONS: "promotions in all",
    Slot.LEAFLET: "leaflet pages",
    Slot.FRONT_PAGES: "front pages",
    Slot.DISPLAYS: "displays",
    Slot.GONDOLA_ENDS: "gondola ends",
    Slot.AT_ONCE: "promotions at a time",
    Slot.SKUS_AT_ONCE: "SKUs at a time",
}


class Support(NamedTuple):
    """What the retailer does for a promotion beside the price."""

    leaflet: str = "no"
    gondola_end: bool = False
    instore: bool = False


class Choice(NamedTuple):
    """One promotion that could be run."""

    skus: tuple[str, ...]
    week: int
    depth: float
    support: Support


class BudgetShare(NamedTuple):
    """The part of a budget for more retailers or weeks that falls to a proposal's own."""

    whole: Budget
    part: Balance
    of_weeks: float
    """The proposal's share of the weeks that the budget still has to run."""
    of_spend: float
    """The retailer's share among those whom the budget is for."""


@dataclass(frozen=True)
class ProposalRequest:
    retailer: str
    weeks: range
    budgets: tuple[Balance, ...] = ()
    """If budgets are given, a promotion must fall under one, and fit what is left of each."""
    gap: int = USUAL_GAP
    """The fewest normal weeks between two promotions of a SKU."""
    most_at_once: int | None = None
    most_in_all: int | None = None
    """Each limit on a `Slot` also counts the promotions that are planned already."""
    depths: tuple[float, ...] = ()
    """The prices off to try, in points. If empty, each SKU gets those that it has had."""
    blocked_weeks: frozenset[int] = frozenset()
    by_brand: bool = False
    """Whether a brand's SKUs are promoted as one."""
    goal: Goal = Goal.MARGIN
    least_roi: float | None = None
    """The least ROI of the proposed promotions together, where 0 is break-even."""
    pinned: tuple[Choice, ...] = ()
    rejected: frozenset[tuple[tuple[str, ...], int]] = frozenset()
    """Each entry is a group's SKUs and a week in which their promotion must not start."""
    barred_skus: frozenset[str] = frozenset()
    most_in_leaflet: int | None = None
    most_front_pages: int | None = None
    most_displays: int | None = None
    most_gondola_ends: int | None = None
    most_skus_at_once: int | None = None
    least_retailer_margin: float | None = None
    """The least part of a promotion's sales, without VAT, that the retailer must keep."""
    keeps_to_last_year: bool = True
    """Whether a limit of the retailer's that is None is last year's. If not, it is no limit."""
    earliest: int = 0
    """The first week that has not begun. Nothing is proposed before it."""
    budget_shares: tuple[BudgetShare, ...] = ()
    """Says where those of the `budgets` come from that are a part of a wider one."""
    budgets_end: date | None = None
    """The last day for which the file has a budget at the retailer, if it goes by those."""

    @property
    def open_weeks(self) -> range:
        """The weeks of the period that have not begun."""
        return range(max(self.weeks.start, self.earliest), self.weeks.stop)

    @property
    def shipping_weeks(self) -> range:
        """The weeks in which the period's promotions may be loaded."""
        return range(self.weeks.start - LOADING_WEEKS, self.weeks.stop + LOADING_WEEKS)

    def most(self, slot: Slot) -> int | None:
        most: int | None = getattr(self, slot.value)
        return most

    def with_most(self, limits: Mapping[Slot, int | None]) -> "ProposalRequest":
        fields: dict[str, Any] = {slot.value: most for slot, most in limits.items()}
        return replace(self, **fields)

    def check(self) -> None:
        if not 0 < len(self.weeks) <= YEAR + 1:
            raise InputError(f"A proposal covers 1 to {YEAR + 1} weeks.")
        if min(self.gap, *(self.most(slot) or 0 for slot in Slot)) < 0:
            raise InputError("A gap or a number of promotions cannot be negative.")
        if not (self.least_retailer_margin or 0) < 1:
            raise InputError("The retailer's margin is a percentage of its sales, under 100.")
        if not all(0 <= depth < 100 for depth in self.depths):
            raise InputError("A depth is a price off from 0 to under 100%.")
