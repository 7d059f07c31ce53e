"""What has become of a budget, in words."""

from collections.abc import Sequence
from datetime import timedelta

from promotool.domain.money.budgets import Balance, Budget
from promotool.domain.wording import counted

from .. import formats


def period(budget: Budget) -> str:
    pattern = "d MMM" if budget.start.year == budget.end.year else "d MMM yyyy"
    return f"{formats.day(budget.start, pattern)} – {formats.day(budget.end)}"


def short_period(budget: Budget) -> str:
    """Name a whole year or quarter as such, and any other period by its days."""
    first, after = budget.start, budget.end + timedelta(days=1)
    months = 12 * (after.year - first.year) + after.month - first.month
    if first.day == after.day == 1 and months in (3, 12) and (first.month - 1) % months == 0:
        return f"Q{first.month // 3 + 1} {first.year}" if months == 3 else str(first.year)
    return period(budget)


def name(budget: Budget) -> str:
    return f"the budget for {budget.scope}, {period(budget)}"


def figures(balance: Balance, currency: str) -> str:
    number = formats.number
    rest = "left of" if balance.left >= 0 else "over the"
    said = (
        f"{number(balance.spent)} spent · {number(balance.committed)} committed · "
        f"{number(balance.drafted)} drafted · "
        f"{number(abs(balance.left))} {rest} {formats.money(balance.budget.amount, currency)}"
    )
    return " · ".join(filter(None, [said, too_low(balance)]))


def too_low(balance: Balance) -> str:
    count = len(balance.unpriced)
    return f"spend of {counted(count, 'promotion')} not fully known" if count else ""


def left_after(balances: Sequence[Balance], currency: str) -> str:
    """Say what a promotion that is being entered leaves of its tightest budget, the first."""
    if not balances or (tightest := balances[0]).left < 0:
        return ""
    said = f"It leaves {formats.money(tightest.left, currency)} of {name(tightest.budget)}"
    return " · ".join(filter(None, [said, too_low(tightest)]))


def overspent(balances: Sequence[Balance], currency: str) -> list[str]:
    return [
        f"{formats.money(-balance.left, currency)} over {name(balance.budget)}."
        for balance in balances
        if balance.left < 0
    ]
