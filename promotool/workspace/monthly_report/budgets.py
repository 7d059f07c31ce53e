"""What is spent, committed and left of the budgets of the report's year and the coming quarter."""

from collections.abc import Sequence

from promotool.domain.money.budgets import Balance
from promotool.domain.progress import Progress
from promotool.domain.wording import counted, in_currency
from promotool.files.report.contents import Column, Look, Section, Style, Table

from ..open_file import Workspace
from ..trade_spend import budgets
from .months import Month, Span

TITLE = "Budgets"


def section(workspace: Workspace, month: Month, progress: Progress) -> Section:
    found = budgets.in_force(workspace, first=month.year.first, last=(month + 3).last)
    if not (balances := budgets.afresh(workspace, found, progress)):
        return Section(TITLE, "There is no promotion budget for these months.")
    currency = workspace.units.currency
    running = [one for one in balances if one.budget.end >= month.first]
    over = sorted((one for one in running if round(one.left) < 0), key=lambda one: one.left)
    periods = budgets.by_period(running or balances)
    tables = [
        Table(in_currency("By period", currency), _columns(periods), is_ranked=True),
        Table(in_currency("Each budget", currency), _columns(balances), Look.NONE, is_ranked=True),
    ]
    if over and len(periods) < len(running):
        tables.insert(
            1, Table(in_currency("Over budget", currency), _columns(over), is_ranked=True)
        )
    count = counted(len(running), "budget")
    if not running:
        lead = "The year’s budgets have ended."
    elif over:
        lead = f"The plan exceeds {len(over)} of {count} for this month or later."
    else:
        lead = "The plan stays within every budget for this month or later."
    unpriced = len({promo_id for one in balances for promo_id in one.unpriced})
    notes = (
        [f"The spend of {counted(unpriced, 'promotion')} is not fully known."] if unpriced else []
    )
    return Section(TITLE, lead, tables, notes)


def _columns(balances: Sequence[Balance]) -> list[Column]:
    scopes = [one.budget.scope for one in balances]
    return [
        Column("Period", [Span(one.budget.start, one.budget.end).name for one in balances]),
        Column("For", [s.replace("all brands at ", "").replace("all r", "All r") for s in scopes]),
        Column("Budget", [one.budget.amount for one in balances], Style.WHOLE),
        Column("Spent", [one.spent for one in balances], Style.WHOLE),
        Column("Committed", [one.committed for one in balances], Style.WHOLE),
        Column("In Drafts", [one.drafted for one in balances], Style.WHOLE),
        Column("Left", [one.left for one in balances], Style.CHANGE, warns=True),
    ]
