"""How much of what each budget has spent was invoiced, and how much is still to accrue."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.budgets import Balance
from promotool.domain.weeks import monday
from promotool.store.planning import past_promotions

from ..open_file import Workspace


def of_balances(workspace: Workspace, balances: Sequence[Balance]) -> tuple[Floats, Floats]:
    """Return the two parts of each balance's `spent`: what was invoiced, and what is to accrue."""
    lines = past_promotions.invoices(workspace.store, monday(workspace.planning_week()))
    invoiced = np.array([lines["invoiced"][one.budget.covers(lines)].sum() for one in balances])
    return invoiced, np.array([one.spent for one in balances]) - invoiced
