"""The budgets, each with what is spent, committed, drafted and left."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.budgets import Budget
from promotool.domain.planning import EVERY
from promotool.domain.schema import BUDGETS
from promotool.domain.wording import first_few
from promotool.workspace.demand_plan import scenarios
from promotool.workspace.master_data import Record
from promotool.workspace.results import accruals
from promotool.workspace.trade_spend import budgets

from .. import formats, forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.columns import TableColumn, figures
from .screen import Screen

_ADVICE = (
    "Money for rebates and fixed costs. A promotion is charged to every budget in whose period it "
    "starts. Spent: over, at its actual volumes. Committed: Final, as forecast. Drafted: open, "
    "and of scenarios for the same weeks the dearest."
)


class BudgetsScreen(Screen):
    ui: "forms.parts.BudgetsForm"
    hint = "Alt+A adds · Enter changes · Ctrl+I imports a list · Ctrl+F searches"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self.ui.records.serve(document, BUDGETS, _ADVICE, self._balances)
        self.ui.scenario.currentIndexChanged.connect(lambda: document.changed.emit())

    def present(self, place: Place) -> None:
        currency = self.document.workspace.units.currency
        self.ui.summary.setText(currency and f"in {currency}")
        final, *others = scenarios.choices(self.document.workspace)
        self.ui.scenario.offer([*others[-1:], *others[:-1], final])  # All Drafts come first.
        self.ui.scenario.setVisible(len(others) > 1)
        self.ui.records.present()

    def arrive(self) -> None:
        self.ui.records.setFocus()

    def _balances(self, rows: Sequence[Record]) -> list[TableColumn]:
        listed = [
            Budget(r["retailer"] or EVERY, r["brand"] or EVERY, r["start"], r["end"], r["amount"])
            for r in rows
        ]
        workspace, box = self.document.workspace, self.ui.scenario
        others = () if box.isHidden() else scenarios.rivals(workspace, box.scenario)
        found = budgets.balances(workspace, listed, others)
        left = np.array([balance.left for balance in found])
        notes = [
            f"Spend not fully known: {first_few(balance.unpriced)}" if balance.unpriced else ""
            for balance in found
        ]
        columns = [
            *(
                figures(name.title(), [getattr(balance, name) for balance in found], width=84)
                for name in ("spent", "committed", "drafted")
            ),
            TableColumn(
                "Left", left, formats.number, 84, True, colours=np.where(left < 0, "error", "")
            ),
            figures("To accrue", accruals.to_accrue(self.document.workspace, found), width=76),
        ]
        return [*columns, TableColumn("Note", notes)] if any(notes) else columns
