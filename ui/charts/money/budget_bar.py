"""A budget as one bar, filled by what is spent, committed and drafted."""

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from promotool.domain.money.budgets import Balance

from ... import theme

_HEIGHT = 8
"""The height of the bar in pixels."""
_DRAFTED = 0.4
"""The opacity of what is only drafted."""


class BudgetBar(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._balance: Balance | None = None

    def draw(self, balance: Balance) -> None:
        self._balance = balance
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._balance:
            with QPainter(self) as painter:
                draw_balance(painter, self.rect(), self._balance)


def draw_balance(painter: QPainter, area: QRect, balance: Balance) -> None:
    """Draw a track as long as the budget. Overspending sticks out of it, past a red mark."""
    amount, top = balance.budget.amount, area.center().y() - _HEIGHT // 2
    scale = area.width() / (max(amount, amount - balance.left) or 1)
    drafted, x = QColor(theme.colour("accent")), float(area.left())
    drafted.setAlphaF(_DRAFTED)
    painter.fillRect(QRectF(x, top, amount * scale, _HEIGHT), theme.colour("line"))
    for money, colour in (
        (balance.spent, theme.colour("muted")),
        (balance.committed, theme.colour("accent")),
        (balance.drafted, drafted),
    ):
        painter.fillRect(QRectF(x, top, money * scale, _HEIGHT), colour)
        x += money * scale
    if balance.left < 0:
        mark = QRectF(area.left() + amount * scale - 1, top - 3, 2, _HEIGHT + 6)
        painter.fillRect(mark, theme.colour("error"))
