"""The part of a wider budget that falls to one retailer in the weeks of a proposal."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta

from promotool.domain.money.budgets import Balance, Budget
from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.domain.weeks import YEAR, monday, week_of
from promotool.optimizer.request import BudgetShare, ProposalRequest
from promotool.store.master_data import catalogue

from ..open_file import Workspace
from . import budgets


def funded(
    workspace: Workspace,
    request: ProposalRequest,
    amount: float | None,
    progress: Progress,
    without: Collection[str] = (),
) -> ProposalRequest:
    """Return the request with its money: the `amount`, or else its part of the file's budgets.

    The Drafts in `without` hold none of it.
    """
    retailer = request.retailer
    if amount is not None:
        typed = Budget(retailer, EVERY, *_days(request.weeks), amount)
        return replace(
            request, budgets=tuple(budgets.afresh(workspace, [typed], progress, without))
        )
    days, own = _days(request.open_weeks), budgets.in_force(workspace, retailer)
    found = [budget for budget in own if budget.touches(retailer, *days)]
    wider = [budget for budget in found if _is_to_be_shared(budget, found, request)]
    parts = {budget: _parts(workspace, budget, request) for budget in wider}
    asked = [*found, *(part for each in parts.values() for part in each)]
    balance = dict(zip(asked, budgets.afresh(workspace, asked, progress, without), strict=True))
    retailers = len(catalogue.retailers(workspace.store))
    shares = [
        _share(balance[budget], [balance[part] for part in parts[budget]], retailers)
        for budget in wider
    ]
    return replace(
        request,
        budgets=(*(balance[budget] for budget in found), *(share.part for share in shares)),
        budget_shares=tuple(shares),
        budgets_end=max((budget.end for budget in own), default=None),
    )


def _is_to_be_shared(budget: Budget, found: Sequence[Budget], request: ProposalRequest) -> bool:
    """Whether a budget is also for other retailers or later weeks, and no narrower one parts it."""

    def width(one: Budget) -> tuple[bool, timedelta]:
        return one.retailer == EVERY, one.end - one.start

    weeks = set(_weeks(budget)) & set(request.open_weeks)
    narrower = [one for one in found if one.is_for(budget.brand) and width(one) < width(budget)]
    if narrower and weeks <= {week for one in narrower for week in _weeks(one)}:
        return False
    return budget.retailer == EVERY or _weeks(budget).stop > request.weeks.stop


def _parts(workspace: Workspace, budget: Budget, request: ProposalRequest) -> list[Budget]:
    """Return the budget cut down to the scopes whose balances `_share` needs, in its order."""
    first, last = _days(request.open_weeks)
    this_week = min(workspace.planning_week(), request.open_weeks.start)
    start, end = _days(range(this_week - YEAR, this_week))
    to_come = replace(budget, start=max(budget.start, monday(request.earliest)))
    here = replace(budget, retailer=request.retailer)
    return [
        to_come,
        replace(here, start=max(budget.start, first), end=min(budget.end, last)),
        replace(budget, start=start, end=end),
        replace(here, start=start, end=end),
    ]


def _share(whole: Balance, parts: Sequence[Balance], retailers: int) -> BudgetShare:
    """Divide a budget's money for its coming weeks by weeks, and by last year's spend."""
    to_come, here, last_year, last_year_here = parts
    money = max(whole.left + to_come.committed + to_come.drafted, 0)
    of_weeks = len(_weeks(here.budget)) / max(len(_weeks(to_come.budget)), 1)
    if whole.budget.retailer != EVERY:
        of_spend = 1.0
    elif 0 < last_year_here.spent < last_year.spent:
        of_spend = last_year_here.spent / last_year.spent
    else:
        of_spend = 1 / retailers
    part = replace(here.budget, amount=money * of_weeks * of_spend)
    return BudgetShare(whole.budget, replace(here, budget=part), of_weeks, of_spend)


def _weeks(budget: Budget) -> range:
    """Return the weeks whose Monday lies within a budget's dates."""
    return range(week_of(budget.start + timedelta(days=6)), week_of(budget.end) + 1)


def _days(weeks: range) -> tuple[date, date]:
    return monday(weeks.start), monday(weeks.stop) - timedelta(days=1)
