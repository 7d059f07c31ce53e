"""The table that sets scenarios side by side: a row for each figure, and a column for each."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.planning import EVERY
from promotool.domain.wording import in_currency
from promotool.workspace.demand_plan.scenario_outcomes import IN_MONEY, IN_VOLUME, ScenarioOutcome

from ... import formats
from ...tables.columns import TableColumn, figures
from ...wording import budget_text

_WARNING_BELOW_ZERO = ("Gap", "Budget left")
"""A negative figure in a row whose name starts so is bad news."""
_WIDTH = 150


def columns(
    outcomes: Sequence[ScenarioOutcome], retailer: str, period: str, currency: str
) -> list[TableColumn]:
    """Return a column for each outcome, and one for how the last differs from the one before."""
    rows = [_rows(outcome, retailer, period, currency) for outcome in outcomes]
    names = [name for name in rows[0] if any(np.isfinite(own[name]) for own in rows)]
    is_judged = np.array([name.startswith(_WARNING_BELOW_ZERO) for name in names], bool)
    found = [TableColumn("Figure", names)]
    for outcome, own in zip(outcomes, rows, strict=True):
        column = figures(outcome.scenario.name, [own[name] for name in names], width=_WIDTH)
        column.width = max(_WIDTH, 24 + 7 * len(column.title))
        column.colours = np.where(is_judged & (column.values < -0.5), "error", "")
        found.append(column)
    if len(outcomes) > 1:
        change = found[-1].values.round() - found[-2].values.round()
        found.append(figures("Second less first", change, formats.signed, 124))
    return found


def _rows(outcome: ScenarioOutcome, retailer: str, period: str, currency: str) -> dict[str, float]:
    found, unit = outcome.figures[retailer][period], outcome.volume.noun
    volume, *others = IN_VOLUME.values()
    rows = {f"{volume}, {unit}": found[volume]}
    rows |= {f"    {name}" if name.islower() else name: found[name] for name in others}
    rows["Highest week"] = outcome.peak(retailer, period)
    rows |= {in_currency(name, currency): found[name] for name in IN_MONEY.values()}
    whole = outcome.figures[EVERY][period]
    for name in (IN_VOLUME["gap"], IN_MONEY["gap"]):
        if np.isnan(found[name]):  # The target may be set by brand, or for the whole company.
            rows[f"{name}, at all retailers"] = whole[name]
    for balance in outcome.budgets_in(retailer, period):
        rows[f"Budget left, {budget_text.period(balance.budget)}"] = balance.left
    return rows
