"""A proposed calendar in words, for the window and the command line."""

from collections.abc import Callable
from datetime import timedelta
from math import isnan

from promotool.domain.planning import EVERY
from promotool.domain.weeks import monday, week_label
from promotool.domain.wording import counted, first_few
from promotool.optimizer.eligibility import RETAILER_EARNS_TOO_LITTLE
from promotool.optimizer.proposed import Proposal, Proposed
from promotool.optimizer.request import BudgetShare, Goal, ProposalRequest

Number = Callable[[float], str]
"""A function that writes a whole number in the reader's locale."""

_NOTABLE_SEASON = 0.05
"""A week's season is given as a reason once it is this fraction above the average."""
_FEW_PROMOTIONS = 4
"""With fewer earlier promotions than this, the text warns that it rests on "only" those."""


def verdict(proposal: Proposal, number: Number, currency: str) -> str:
    request, added = proposal.request, proposal.added
    if not proposal.promotions:
        return _why_nothing(proposal)
    volume = "" if request.goal is Goal.MARGIN else f", and add {number(added.volume.value)} units"
    verb = "earn" if proposal.gain >= 0 else "lose"
    gain = f"{number(abs(proposal.gain))} {currency}".strip()
    return (
        f"{counted(added.promotions, 'new promotion')} would {verb} {gain} "
        f"after a spend of {number(added.spend.value)}{volume}."
    )


def _why_nothing(proposal: Proposal) -> str:
    request = proposal.request
    if not proposal.candidates:
        return "Nothing can be proposed: every SKU is left out."
    tried = counted(proposal.candidates, "promotion")
    if not proposal.paying and RETAILER_EARNS_TOO_LITTLE in proposal.left_out:
        return f"None of the {tried} that could be run pays and leaves the retailer its margin."
    if not proposal.paying:
        return (
            f"Nothing pays: none of the {tried} that could be run is likely to add {request.goal}."
        )
    if proposal.exhausted:
        return (
            f"Some promotions would pay, but there is no room in {first_few(proposal.exhausted)}."
        )
    if request.least_roi is not None:
        return f"No calendar within the limits reaches an ROI of {request.least_roi:.0%}."
    return "Nothing pays within these limits."


def left_out(proposal: Proposal) -> list[tuple[str, list[str]]]:
    """Return each reason for leaving SKUs out, with those SKUs.

    The SKUs that were kept although their fixed cost is unknown come last.
    """
    guessed = "Not left out, but no earlier fixed cost is known, so none is counted"
    found = [*proposal.left_out.items(), (guessed, proposal.without_fixed_cost)]
    return [(reason, sorted(skus)) for reason, skus in found if skus]


def notes(proposal: Proposal, number: Number) -> list[str]:
    """Return notes on the weeks, the budgets, the search, and the money that is not known."""
    request = proposal.request
    notes = _weeks_left_out(request) + _budget_notes(request, number)
    unknown = sum(isnan(one.retailer_share) for one in proposal.promotions)
    if unknown and request.least_retailer_margin is not None:
        notes.append(
            f"The floor on the retailer's margin is not checked for {counted(unknown, 'promotion')}"
            ", for lack of a shelf price."
        )
    if proposal.is_out_of_time:
        notes.append(
            "The search ran out of time. This calendar keeps the limits, but another may do up to "
            f"{proposal.shortfall:.1%} better."
        )
    for whose, outcome in (("today's", proposal.today), ("last year's", proposal.last_year)):
        if outcome.unpriced:
            notes.append(
                f"Spend and margin leave out {outcome.unpriced} of {whose} promotions, for lack of "
                "prices or terms."
            )
    return list(dict.fromkeys(notes))


def _weeks_left_out(request: ProposalRequest) -> list[str]:
    """Name the weeks that get no promotion because they have begun, or have no budget."""
    notes, weeks = [], request.open_weeks
    if begun := list(range(request.weeks.start, weeks.start)):
        notes.append(f"Nothing is proposed for {_spans(begun)}, which has begun.")
    ends = request.budgets_end
    if not request.budgets:
        ended = f"The last budget ends on {ends}. " if ends and ends < monday(weeks.start) else ""
        return [*notes, f"{ended}There is no budget for these weeks: money is no limit."]
    days = {week: (monday(week), monday(week) + timedelta(days=6)) for week in weeks}
    without = [
        week
        for week in weeks
        if not any(one.budget.touches(EVERY, *days[week]) for one in request.budgets)
    ]
    if without and ends and ends < monday(weeks[-1]):
        notes.append(
            f"The budgets end on {ends}, before the period does: nothing is proposed for "
            f"{_spans(without)}."
        )
    elif without:
        notes.append(f"There is no budget for {_spans(without)}, so nothing is proposed then.")
    return notes


def _spans(weeks: list[int]) -> str:
    """Write sorted weeks as runs: "2027-W01 to 2027-W03, 2027-W09"."""
    firsts = [week for week in weeks if week - 1 not in weeks]
    lasts = [week for week in weeks if week + 1 not in weeks]
    return ", ".join(
        " to ".join(map(week_label, dict.fromkeys(ends)))
        for ends in zip(firsts, lasts, strict=True)
    )


def _budget_notes(request: ProposalRequest, number: Number) -> list[str]:
    notes = [_share(share, number) for share in request.budget_shares]
    several = len(request.budgets) - len(request.budget_shares) > 1
    for balance in request.budgets:
        budget = balance.budget
        if (taken := budget.amount - balance.left) > 0:
            since = f" from {budget.start}" if several else ""
            rest = f"leaves {number(balance.left)}" if balance.left > 0 else "leaves nothing"
            notes.append(
                f"Planned promotions take {number(taken)} of the {number(budget.amount)} for "
                f"{budget.scope}{since}, which {rest}."
            )
        if balance.unpriced:
            notes.append(
                f"Less may be left: {first_few(balance.unpriced)} lacks a rebate or a fixed cost."
            )
    return notes


def _share(share: BudgetShare, number: Number) -> str:
    whole, part = share.whole, share.part.budget
    reasons = [f"they are {share.of_weeks:.0%} of its weeks to come"] if share.of_weeks < 1 else []
    if share.of_spend < 1:
        reasons.append(f"{part.retailer}'s share is {share.of_spend:.0%}")
    because = f": {', and '.join(reasons)}" if reasons else ""
    return (
        f"These weeks get {number(part.amount)} of the {number(whole.amount)} for "
        f"{whole.scope}{because}."
    )


def retailers_limits(proposal: Proposal, number: Number) -> list[str]:
    """Return a line for each of the retailer's limits in play: its use, and one more's worth."""
    lines, request = [], proposal.request
    for use in proposal.slots:
        most = request.most(use.slot)
        if most is not None and (most or use.with_proposal or use.one_more):
            whose = " (as last year)" if most == use.last_year else ""
            more = (
                f" One more would add {worth(use.one_more, request, number)}."
                if use.one_more
                else ""
            )
            lines.append(
                f"{capitalised(use.slot.noun)}: {use.with_proposal} of {most}{whose}.{more}"
            )
    if (least := request.least_retailer_margin) is not None:
        whose = " (as last year)" if least == proposal.least_accepted else ""
        lines.append(f"The retailer keeps at least {100 * least:g}% of its sales{whose}.")
    return lines


def worth(amount: float, request: ProposalRequest, number: Number) -> str:
    """Write an amount of the request's goal."""
    return f"{number(amount)} {'units' if request.goal is Goal.VOLUME else f'of {request.goal}'}"


def untried(proposal: Proposal) -> list[str]:
    """Return a line for each proposed promotion whose depth is untried."""
    return [
        f"{week_label(one.choice.week)} {first_few(one.choice.skus)}: {_evidence(one)}."
        for one in proposal.promotions
        if not one.earlier
    ]


def _evidence(proposed: Proposed) -> str:
    if not proposed.earlier:
        under, over = proposed.tried_around
        return f"{proposed.choice.depth:g}% off is untried, between {under:g}% and {over:g}%"
    few = "only " if proposed.earlier < _FEW_PROMOTIONS else ""
    return f"rests on {few}{counted(proposed.earlier, 'earlier promotion')} of about this depth"


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def why(proposed: Proposed, request: ProposalRequest, number: Number) -> str:
    """Say why a promotion is in the proposal, beyond the figures that are shown beside it."""
    outcome, depth, reasons = proposed.outcome, proposed.choice.depth, []
    if proposed.is_pinned:
        reasons.append("You pinned it")
    elif request.goal is not Goal.MARGIN and outcome.spend.value > 0:
        per_money = 100 * getattr(outcome, request.goal).value / outcome.spend.value
        noun = "units" if request.goal is Goal.VOLUME else "of revenue"
        reasons.append(f"Adds {number(per_money)} {noun} for each 100 spent")
    elif outcome.spend.value > 0:
        reasons.append(f"Earns {number(100 * outcome.roi.value)} for each 100 spent")
    if proposed.season > 1 + _NOTABLE_SEASON:
        reasons.append(f"this week sells {proposed.season - 1:.0%} above the period's average")
    if proposed.best_depth == depth:
        reasons.append("no other depth does better")
    else:
        reasons.append(f"{proposed.best_depth:g}% off would do better, but for the limits")
    reasons.append(_evidence(proposed))
    return f"{capitalised('; '.join(reasons))}."
