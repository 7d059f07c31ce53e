"""A proposed calendar in words, for the window and the command line."""

from collections.abc import Callable

from promotool.domain.wording import counted, first_few
from promotool.optimizer.proposal import Proposal, Proposed
from promotool.optimizer.request import Goal, ProposalRequest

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
    """Return notes on the budgets, and on the promotions whose money the comparison lacks."""
    request = proposal.request
    notes = [] if request.budgets else ["There is no budget for these weeks: money is no limit."]
    for balance in request.budgets:
        budget = balance.budget
        if (taken := budget.amount - balance.left) > 0:
            since = f" from {budget.start}" if len(request.budgets) > 1 else ""
            rest = f"leaves {number(balance.left)}" if balance.left > 0 else "leaves nothing"
            notes.append(
                f"Planned promotions take {number(taken)} of the {number(budget.amount)} for "
                f"{budget.scope}{since}, which {rest}."
            )
        if balance.unpriced:
            notes.append(
                f"Less may be left: {first_few(balance.unpriced)} lacks a rebate or a fixed cost."
            )
    for whose, outcome in (("today's", proposal.today), ("last year's", proposal.last_year)):
        if outcome.unpriced:
            notes.append(
                f"Spend and margin leave out {outcome.unpriced} of {whose} promotions, for lack of "
                "prices or terms."
            )
    return list(dict.fromkeys(notes))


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
    few = "only " if proposed.earlier < _FEW_PROMOTIONS else ""
    reasons.append(f"rests on {few}{counted(proposed.earlier, 'earlier promotion')}")
    text = "; ".join(reasons)
    return f"{text[0].upper()}{text[1:]}."
