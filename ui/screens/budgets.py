"""The budgets, each with what is spent, committed, drafted and left."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from promotool.domain.arrays import ratio
from promotool.domain.money.budgets import Balance, Budget
from promotool.domain.planning import EVERY
from promotool.domain.schema import BUDGETS
from promotool.domain.weeks import monday
from promotool.domain.wording import first_few
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import scenarios
from promotool.workspace.master_data import Record
from promotool.workspace.promotions import list_cache
from promotool.workspace.results import accruals
from promotool.workspace.trade_spend import budgets

from .. import formats, forms
from ..charts.money.budget_bar import draw_balance
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..jobs.runner import Job
from ..tables.columns import TableColumn, figures, percentages
from ..widgets.key_figures import Figure
from ..wording import budget_text
from .screen import Header, Screen

_ADVICE = (
    "Money for rebates and fixed costs. A promotion is charged to every budget in whose period it "
    "starts. Select a budget to see the totals of its period."
)

_Balances = tuple[list[Balance], list[float]]
"""Each budget's balance, and what is still to accrue of it."""


class BudgetsScreen(Screen):
    ui: "forms.parts.BudgetsForm"
    hint = "Alt+A adds · Enter changes · Ctrl+I imports a list · Ctrl+F searches"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._found: list[Balance] = []
        self._to_accrue: list[float] = []
        self._job: Job | None = None
        self._is_current = False
        self.ui.records.ui.table.chosen.connect(self._show_period)
        self.ui.records.serve(document, BUDGETS, _ADVICE, self._balances)
        self.ui.scenario.currentIndexChanged.connect(lambda: document.changed.emit())

    def present(self, place: Place) -> None:
        currency = self.document.workspace.units.currency
        self.header = Header(note=currency and f"in {currency}")
        final, *others = scenarios.choices(self.document.workspace)
        self.ui.scenario.offer([*others[-1:], *others[:-1], final])  # All Drafts come first.
        self.ui.scenario.setVisible(len(others) > 1)
        self._is_current = False
        self.ui.records.present()
        self._show_period()

    def _show_period(self) -> None:
        """Add up the selected budget's period, or else the first that can still be planned."""
        totals = budgets.by_period(self._found)
        rows = self.ui.records.ui.table.selected_rows()
        if rows and rows[0] < len(self._found):
            chosen = self._found[rows[0]].budget
            wanted = [one for one in totals if _days(one.budget) == _days(chosen)]
        else:
            day = monday(self.document.workspace.planning_week() + budgets.WEEKS_TO_AGREE)
            wanted = [one for one in totals if one.budget.end >= day] or totals[-1:]
        self.ui.figures.show_figures(_key_figures(wanted[0]) if wanted else [])
        self.ui.figures.setVisible(bool(wanted))

    def arrive(self) -> None:
        self.ui.records.setFocus()

    def _read(self, read: Callable[[Workspace], _Balances]) -> None:
        """Get the balances: at once, or in a large file in the background."""
        if self._job:
            self._job.abandon()
        if list_cache.is_worth_it(self.document.workspace):
            self._job = self.document.start(lambda workspace, _: read(workspace))
            self._job.succeeded.connect(self._adopt)
            self._job.failed.connect(lambda text: self.document.tell(text, "error"))
        else:
            self._found, self._to_accrue = read(self.document.workspace)

    def _adopt(self, balances: _Balances) -> None:
        (self._found, self._to_accrue), self._is_current = balances, True
        self.ui.records.present()
        self._show_period()

    def _balances(self, rows: Sequence[Record]) -> list[TableColumn]:
        listed = [
            Budget(r["retailer"] or EVERY, r["brand"] or EVERY, r["start"], r["end"], r["amount"])
            for r in rows
        ]
        workspace, box = self.document.workspace, self.ui.scenario
        others = () if box.isHidden() else scenarios.rivals(workspace, box.scenario)
        if not self._is_current:
            self._read(partial(_balances_of, listed, others))
        if [balance.budget for balance in self._found] != listed:
            return []
        found = self._found
        left = np.array([balance.left for balance in found])
        amounts = np.array([budget.amount for budget in listed])
        used = replace(
            percentages("Used", ratio(amounts - left, amounts), 0),
            right=False,
            paint=lambda painter, area, row: draw_balance(painter, area, found[row]),
            tips=[budget_text.figures(balance, "") for balance in found],
            saved=float,
        )
        notes = TableColumn(
            "Note",
            [f"{len(one.unpriced)} unpriced" if one.unpriced else "" for one in found],
            width=96,
            tones=["warning"] * len(found),
            tips=[
                one.unpriced and f"Spend not fully known: {first_few(one.unpriced)}"
                for one in found
            ],
        )
        columns = [
            *(
                figures(name.title(), [getattr(balance, name) for balance in found], width=84)
                for name in ("spent", "committed", "drafted")
            ),
            TableColumn(
                "Left", left, formats.number, 84, True, colours=np.where(left < 0, "error", "")
            ),
            figures("To accrue", self._to_accrue, width=76),
        ]
        return [*columns, used, notes] if any(one.unpriced for one in found) else [*columns, used]


def _balances_of(listed: list[Budget], without: Collection[str], workspace: Workspace) -> _Balances:
    found = budgets.balances(workspace, listed, without)
    return found, accruals.to_accrue(workspace, found)


def _days(budget: Budget) -> tuple[date, date]:
    return budget.start, budget.end


def _key_figures(total: Balance) -> list[Figure]:
    number, budget = formats.number, total.budget
    left = Figure("Left", number(total.left), f"after {number(total.drafted)} drafted")
    if total.left < 0:
        left = replace(left, lead="▲ Over", tone="error")
    elif total.unpriced:
        left = replace(left, lead="▲ At most,", tone="warning")
    drafted = "Open Drafts count, and of scenarios for the same weeks the dearest."
    return [
        Figure(
            "Budget", number(budget.amount), budget_text.period(budget), tip=f"For {budget.scope}"
        ),
        Figure("Spent", number(total.spent), "finished, at the actual volumes"),
        Figure("Committed", number(total.committed), "Final, as forecast"),
        replace(left, tip=f"{drafted}\n{budget_text.too_low(total).capitalize()}".strip()),
    ]
