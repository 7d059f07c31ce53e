"""One line on the budgets of a period: spent, committed, drafted and left."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from promotool.domain.money.budgets import Balance
from promotool.domain.planning import EVERY
from promotool.domain.weeks import monday
from promotool.domain.wording import counted
from promotool.workspace.promotions.list_cache import CachedList
from promotool.workspace.trade_spend import budgets

from .. import formats, forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..wording import budget_text


class BudgetStrip(QWidget):
    """The strip is hidden while no budget is running."""

    ui: "forms.parts.BudgetStripForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("budget_strip", self)
        self._totals: dict[str, Balance] = {}
        self.ui.period.currentIndexChanged.connect(self._show_period)
        self.ui.over.clicked.connect(lambda: self._document.go(Place("budgets")))
        self.hide()

    def present(
        self,
        document: OpenDocument,
        retailer: str,
        brand: str = EVERY,
        cached: CachedList | None = None,
    ) -> None:
        ui, self._document = self.ui, document
        running = budgets.running(document.workspace, retailer, brand, cached)
        self._totals = {budget_text.period(one.budget): one for one in budgets.by_period(running)}
        chosen = ui.period.currentText()
        with QSignalBlocker(ui.period):
            ui.period.clear()
            ui.period.addItems(list(self._totals))
            ui.period.setCurrentText(chosen)
        if chosen not in self._totals:
            self.show_week(document.workspace.planning_week() + budgets.WEEKS_TO_AGREE)
        over = budget_text.overspent(running, document.workspace.units.currency)
        ui.over.setText(f"⚠ {counted(len(over), 'budget')} overspent")
        ui.over.setToolTip(formats.tooltip("\n".join(over)))
        ui.over.setVisible(bool(over))
        self.setVisible(bool(running))
        self._show_period()

    def show_week(self, week: int) -> None:
        """Choose the first budget period that has not ended before this week."""
        lasting = (name for name, one in self._totals.items() if one.budget.end >= monday(week))
        self.ui.period.setCurrentText(next(lasting, ""))

    def _show_period(self) -> None:
        if total := self._totals.get(self.ui.period.currentText()):
            said = budget_text.figures(total, self._document.workspace.units.currency)
            self.ui.bar.draw(total)
            self.ui.figures.setText(
                f"{total.budget.scope[:1].upper()}{total.budget.scope[1:]}: {said}"
            )
