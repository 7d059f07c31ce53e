"""A proposal as the columns of tables, and as bars of a calendar."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import isnan

import numpy as np

from promotool.domain.offers.driver_text import shared_phrases
from promotool.domain.promotions import Line
from promotool.domain.weeks import YEAR, day_numbers, first_days
from promotool.optimizer.outcomes import CalendarOutcome, Figure
from promotool.optimizer.proposed import Proposal, Proposed
from promotool.optimizer.request import Support
from promotool.workspace.promotions.calendar import Booking, Calendar
from promotool.workspace.trade_spend.proposing import Peak, ProposalReview

from ... import formats
from ...tables.columns import TableColumn, figures
from ...widgets.key_figures import Figure as KeyFigure
from ...wording import calendar_proposal_text as text

PROPOSED = "Proposed"
TODAY = "Today's plan"
LAST_YEAR = "Last year"
LANES = (PROPOSED, TODAY, LAST_YEAR)
WITH_PROPOSAL = "With proposal"

# The marks that the planner can give a proposed promotion.
PINNED = "Pinned"
REJECTED = "Rejected"
BARRED = "Left out"
_TONES = {PINNED: "good", REJECTED: "error", BARRED: "error"}


def key_figures(proposal: Proposal, currency: str) -> list[KeyFigure]:
    """Return what the proposed promotions add to today's plan, each with its range."""
    added, in_money = proposal.added, f", {currency}" if currency else ""

    def shown(caption: str, figure: Figure, write: Callable[[float], str]) -> KeyFigure:
        value, low, high = map(write, figure) if proposal.promotions else ("", "", "")
        return KeyFigure(caption, value, f"80% range {low} to {high}" if low != high else "")

    return [
        shown("Extra units", added.volume, formats.signed),
        shown(f"Spend{in_money}", added.spend, formats.number),
        shown(f"Margin after spend{in_money}", added.margin, formats.signed),
        shown("ROI", added.roi, formats.percent),
    ]


def comparison(review: ProposalReview) -> list[TableColumn]:
    """Return a column for each calendar, which leaves every range the room to be whole."""
    proposal = review.proposal
    outcomes = {
        WITH_PROPOSAL: proposal.with_proposal,
        TODAY: proposal.today,
        LAST_YEAR: proposal.last_year,
    }
    measures = ["Promotions", "Extra units", "Spend", "Margin after spend", "ROI", "Factory's peak"]
    return [TableColumn("With 80% ranges", measures, width=136)] + [
        TableColumn(title, _measured(outcome, peak), right=True)
        for (title, outcome), peak in zip(outcomes.items(), review.peaks, strict=True)
    ]


def _measured(outcome: CalendarOutcome, peak: Peak | None) -> list[str]:
    money = [
        _with_range(outcome.spend, formats.number),
        _with_range(outcome.margin, formats.number),
        _with_range(outcome.roi, formats.percent),
    ]
    return [
        formats.number(outcome.promotions),
        _with_range(outcome.volume, formats.number),
        *(["Not known"] * len(money) if 0 < outcome.unpriced == outcome.promotions else money),
        f"{formats.number(peak.units)} in {formats.short_week(peak.week)}" if peak else "",
    ]


def _with_range(figure: Figure, write: Callable[[float], str]) -> str:
    value, low, high = map(write, figure)
    return value if low == high else f"{value} ({low} to {high})"


def promotions(proposal: Proposal, marks: Sequence[str]) -> list[TableColumn]:
    found = proposal.promotions
    outcomes = [one.outcome for one in found]
    extra = figures("Extra units", [o.volume.value for o in outcomes], formats.signed, 74)
    kept = figures("Retailer", [one.retailer_share for one in found], formats.percent, 58)
    losses = (
        figures("Other SKUs", [one.cannibalization for one in found], formats.signed, 76),
        figures("Dip", [one.dip for one in found], formats.signed, 56),
    )
    return [
        TableColumn("Week", [one.choice.week for one in found], formats.short_week, 44),
        TableColumn("Promotion", [one.promotion.description for one in found]),
        TableColumn(
            "Support", [", ".join(_support(one.promotion.lines)) for one in found], width=160
        ),
        replace(extra, tips=[_net_of(one) for one in found]),
        *(replace(column, is_optional=True) for column in losses),
        figures("Spend", [o.spend.value for o in outcomes], width=60),
        figures("Margin", [o.margin.value for o in outcomes], formats.signed, 64),
        figures("ROI", [o.roi.value for o in outcomes], formats.percent, 48),
        replace(kept, is_optional=True),
        TableColumn("Tried", [one.earlier for one in found], _times, 56, right=True),
        TableColumn("You", list(marks), width=76, tones=[_TONES.get(mark) for mark in marks]),
    ]


def _net_of(one: Proposed) -> str:
    others, dip = map(formats.signed, (one.cannibalization, one.dip))
    return f"After {others} on other SKUs and a dip of {dip}"


def _times(earlier: int) -> str:
    return f"{earlier}\N{MULTIPLICATION SIGN}" if earlier else "Untried"


def retailers_limits(proposal: Proposal) -> list[TableColumn]:
    """Return a row for each kind of slot, and one for the floor on the retailer's margin."""
    request = proposal.request
    rows = [
        [
            text.capitalised(use.slot.noun),
            _written(use.last_year, formats.number),
            _written(request.most(use.slot), formats.number, "None"),
            formats.number(use.planned),
            formats.number(use.with_proposal),
            _written(use.one_more, partial(text.worth, request=request, number=formats.number)),
        ]
        for use in proposal.slots
    ]
    shares = (one.retailer_share for one in proposal.promotions if not isnan(one.retailer_share))
    margin = [
        "Its least margin on a promotion",
        _written(proposal.least_accepted, formats.percent, "Not known"),
        _written(request.least_retailer_margin, formats.percent, "None"),
        "",
        _written(min(shares, default=None), formats.percent),
        "",
    ]
    names, *figures_by_column = zip(*rows, margin, strict=True)
    widths = {LAST_YEAR: 100, "Limit": 100, TODAY: 100, WITH_PROPOSAL: 100, "One more adds": 150}
    return [TableColumn("At the retailer", names)] + [
        TableColumn(title, texts, width=width, right=True)
        for (title, width), texts in zip(widths.items(), figures_by_column, strict=True)
    ]


def _written(value: float | None, write: Callable[[float], str], blank: str = "") -> str:
    return blank if value is None else write(value)


def _support(lines: Sequence[Line]) -> list[str]:
    names = Support._fields
    return shared_phrases([Line("", {name: lines[0].values.get(name) for name in names})])


def left_out(proposal: Proposal, names: Mapping[str, str]) -> list[TableColumn]:
    rows = [(sku, reason) for reason, skus in text.left_out(proposal) for sku in skus]
    return [
        TableColumn("Left out", [names.get(sku, sku) for sku, _ in rows], width=300),
        TableColumn("Why", [reason for _, reason in rows]),
    ]


def bar_name(row: int) -> str:
    """Return the id of a proposed promotion's bar. It starts with a tab, as no real id does."""
    return f"\t{row}"


def proposed(proposal: Proposal, row: int, mark: str) -> Booking:
    one = proposal.promotions[row]
    draft, is_pinned = one.promotion, mark == PINNED
    start, end = (int(day_numbers(day)) for day in (draft.start, draft.end))
    bar = Booking(
        bar_name(row), PROPOSED, draft.description, not is_pinned, is_pinned, start, end, start, end
    )
    return bar._replace(skus=one.choice.skus, price_off=one.choice.depth)


def calendar(review: ProposalReview, marks: Sequence[str]) -> Calendar:
    """Return a calendar with the `LANES` in place of retailers.

    Last year's promotions are moved 52 weeks later, to line up with the proposal.
    """
    bookings = [*_planned(review)] + [
        proposed(review.proposal, row, mark)
        for row, mark in enumerate(marks)
        if mark not in (REJECTED, BARRED)
    ]
    weeks = review.proposal.request.weeks
    return replace(review.calendar, retailers=list(LANES), bookings=bookings, weeks=weeks)


def _planned(review: ProposalReview) -> Iterator[Booking]:
    weeks = review.proposal.request.weeks
    first, stop = first_days(np.array([weeks.start, weeks.stop])).tolist()
    for lane, later in ((TODAY, 0), (LAST_YEAR, 7 * YEAR)):
        for one in review.calendar.bookings:
            start, end = one.start + later, one.end + later
            if start < stop and end >= first and not (later and one.draft):
                # A promotion that lasts a year is in both lanes, and needs an id for each.
                name = f"{one.promo_id} " if later else one.promo_id
                yield one._replace(promo_id=name, retailer=lane, done=False, start=start, end=end)
