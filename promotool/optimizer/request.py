"""What the planner asks of a proposal: where and when, the goal, and the limits."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from promotool.domain.budgets import Balance
from promotool.domain.errors import InputError
from promotool.domain.promotions import DIP_WEEKS
from promotool.domain.weeks import YEAR

USUAL_GAP = DIP_WEEKS
"""The default number of weeks between two promotions of a SKU, by when the dip is over."""


class Goal(StrEnum):
    """What to maximise. Each goal is incremental, and net of cannibalization and the dip."""

    MARGIN = "margin"
    VOLUME = "volume"
    REVENUE = "revenue"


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
    """This limit and `most_at_once` also count the promotions that are planned already."""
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

    def check(self) -> None:
        if not 0 < len(self.weeks) <= YEAR + 1:
            raise InputError(f"A proposal covers 1 to {YEAR + 1} weeks.")
        if min(self.gap, self.most_at_once or 0, self.most_in_all or 0) < 0:
            raise InputError("A gap or a number of promotions cannot be negative.")
        if not all(0 <= depth < 100 for depth in self.depths):
            raise InputError("A depth is a price off from 0 to under 100%.")
