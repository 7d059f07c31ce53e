"""How much of what each budget has spent is still to accrue."""

from collections.abc import Sequence

from promotool.domain.money.budgets import Balance
from promotool.domain.weeks import monday
from promotool.store.planning import past_promotions

from ..open_file import Workspace


def to_accrue(workspace: Workspace, balances: Sequence[Balance]) -> list[float]:
    """Return the part of each balance's `spent` that has not been invoiced yet."""
    lines = past_promotions.invoices(workspace.store, monday(workspace.planning_week()))
    return [one.spent - lines["invoiced"][one.budget.covers(lines)].sum() for one in balances]
