"""A budget as one bar, filled by what is spent, committed and drafted."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from promotool.domain.budgets import Balance

from .. import theme

_HEIGHT = 12
"""The height of the bar in pixels."""


class BudgetBar(QWidget):
    """The bar's outline is the budget, so overspending sticks out of it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._balance: Balance | None = None

    def draw(self, balance: Balance) -> None:
        self._balance = balance
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (balance := self._balance) is None:
            return
        amount, top = balance.budget.amount, (self.height() - _HEIGHT) // 2
        scale, x = (self.width() - 1) / (max(amount, amount - balance.left) or 1), 0.0
        with QPainter(self) as painter:
            for money, brush in (
                (balance.spent, QBrush(theme.colour("muted"))),
                (balance.committed, QBrush(theme.colour("accent"))),
                (balance.drafted, QBrush(theme.colour("accent"), Qt.BrushStyle.Dense5Pattern)),
            ):
                painter.fillRect(QRectF(x, top + 2, money * scale, _HEIGHT - 3), brush)
                x += money * scale
            painter.setPen(theme.colour("error" if balance.left < 0 else "neutral"))
            painter.drawRect(QRectF(0, top, amount * scale, _HEIGHT))
