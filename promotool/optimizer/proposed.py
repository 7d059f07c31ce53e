"""A proposed calendar: its promotions, what it comes to, and how it stands to its limits."""

from dataclasses import dataclass, field

from promotool.domain.arrays import Floats
from promotool.domain.promotions import Promotion

from .outcomes import CalendarOutcome
from .request import Choice, ProposalRequest, Slot


@dataclass(frozen=True)
class Proposed:
    choice: Choice
    promotion: Promotion
    """The promotion as a Draft without an id."""
    outcome: CalendarOutcome
    cannibalization: float
    dip: float
    """The dip and the cannibalization are in consumer units, and usually negative."""
    season: float
    """The volume that its week gives, over that of an average week of the period."""
    earlier: int
    """How many promotions of about this depth these SKUs have had there. If none, it is untried."""
    tried_around: tuple[float, float]
    """The nearest depths under and over this one that they have had."""
    best_depth: float
    """The depth that would do most for the goal in this week, were there no limits."""
    is_pinned: bool
    retailer_share: float
    """The retailer's margin as a part of its sales, or NaN if that is not known."""


@dataclass(frozen=True)
class SlotUse:
    """One kind of room at the retailer. A weekly kind is counted in the busiest week."""

    slot: Slot
    last_year: int | None
    planned: int
    with_proposal: int
    one_more: float | None = None
    """What one more than the limit would add to the goal, if that is known."""


@dataclass(frozen=True)
class Proposal:
    request: ProposalRequest
    """The request, with last year's limits filled in."""
    today: CalendarOutcome
    """The outcome of the promotions that are planned already."""
    last_year: CalendarOutcome
    with_proposal: CalendarOutcome
    added: CalendarOutcome
    """The outcome of the proposed promotions alone."""
    added_shipments: Floats
    """What the proposal adds to each of the `shipping_weeks`, in consumer units."""
    promotions: list[Proposed] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    without_fixed_cost: list[str] = field(default_factory=list)
    candidates: int = 0
    paying: int = 0
    """How many candidates are worth choosing, were there money and room for them."""
    exhausted: list[str] = field(default_factory=list)
    """The names of the limits that leave room for none of their paying candidates."""
    shortfall: float = 0.0
    """The part by which the choice may lie under the best possible, by the solver's bound."""
    curve: list[tuple[float, float]] = field(default_factory=list)
    """The spend and margin of the best choice under other budgets."""
    slots: list[SlotUse] = field(default_factory=list)
    least_accepted: float | None = None
    """The retailer's lowest margin of the last year, as a part of its sales, if that is known."""
    is_out_of_time: bool = False
    """Whether the solver's time limit stopped the search, so that a better calendar may exist."""

    @property
    def gain(self) -> float:
        """The margin that the proposal adds, net of what it takes from planned promotions."""
        return self.with_proposal.margin.value - self.today.margin.value

    @property
    def shipping_weeks(self) -> range:
        return self.request.shipping_weeks
