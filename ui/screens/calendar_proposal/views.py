"""A proposal as the columns of tables, and as bars of a calendar."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import isnan

import numpy as np

from promotool.domain.driver_text import shared_phrases
from promotool.domain.promotions import Line
from promotool.domain.weeks import YEAR, day_numbers, first_days, week_label
from promotool.optimizer.outcomes import Figure
from promotool.optimizer.proposed import Proposal
from promotool.optimizer.request import Support
from promotool.workspace.promotions.calendar import Booking, Calendar
from promotool.workspace.trade_spend.proposing import ProposalReview

from ... import formats
from ...tables.columns import TableColumn, figures
from ...wording import calendar_proposal_text as text

PROPOSED = "Proposed"
TODAY = "Today's plan"
LAST_YEAR = "Last year"
LANES = (PROPOSED, TODAY, LAST_YEAR)

# The marks that the planner can give a proposed promotion.
PINNED = "Pinned"
REJECTED = "Rejected"
BARRED = "Left out"


def comparison(review: ProposalReview) -> list[TableColumn]:
    proposal = review.proposal
    outcomes = proposal.with_proposal, proposal.today, proposal.last_year

    def ranges(title: str, name: str, write: Callable[[float], str], width: int = 0) -> TableColumn:
        texts = [_with_range(getattr(outcome, name), write) for outcome in outcomes]
        for k, outcome in enumerate(outcomes):
            if name != "volume" and 0 < outcome.unpriced == outcome.promotions:
                texts[k] = "Not known"
        return TableColumn(title, texts, width=width, right=True)

    peaks = [
        f"{formats.number(peak.units)} in {formats.short_week(peak.week)}" if peak else ""
        for peak in review.peaks
    ]
    return [
        TableColumn("(80% range)", ["With proposal", TODAY, LAST_YEAR], width=90),
        figures("Count", [outcome.promotions for outcome in outcomes], width=46),
        ranges("Extra units", "volume", formats.number),
        ranges("Spend", "spend", formats.number),
        ranges("Margin after spend", "margin", formats.number),
        ranges("ROI", "roi", formats.percent, 132),
        TableColumn("Factory's peak", peaks, width=112, right=True),
    ]


def _with_range(figure: Figure, write: Callable[[float], str]) -> str:
    value, low, high = map(write, figure)
    return value if low == high else f"{value} ({low} to {high})"


def promotions(proposal: Proposal, marks: Sequence[str]) -> list[TableColumn]:
    found = proposal.promotions
    outcomes = [one.outcome for one in found]
    return [
        TableColumn("Week", [one.choice.week for one in found], week_label, 72),
        TableColumn("Promotion", [one.promotion.description for one in found]),
        TableColumn(
            "Support", [", ".join(_support(one.promotion.lines)) for one in found], width=160
        ),
        figures("Extra units", [o.volume.value for o in outcomes], formats.signed, 74),
        figures("Other SKUs", [one.cannibalization for one in found], formats.signed, 76),
        figures("Dip", [one.dip for one in found], formats.signed, 56),
        figures("Spend", [o.spend.value for o in outcomes], width=60),
        figures("Margin", [o.margin.value for o in outcomes], formats.signed, 64),
        figures("ROI", [o.roi.value for o in outcomes], formats.percent, 48),
        figures("Retailer", [one.retailer_share for one in found], formats.percent, 58),
        TableColumn("Tried", [one.earlier for one in found], _times, 56, right=True),
        TableColumn("You", list(marks), width=60),
    ]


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
    widths = {LAST_YEAR: 100, "Limit": 100, TODAY: 100, "With proposal": 100, "One more adds": 150}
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
        TableColumn("SKU", [names.get(sku, sku) for sku, _ in rows], width=300),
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
    return bar._replace(brands=one.brands, price_off=one.choice.depth)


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
