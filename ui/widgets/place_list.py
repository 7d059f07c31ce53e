"""The side bar's places in their groups, each with its icon and a count of what waits there."""

from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QWidget

from .. import formats, theme
from ..document.navigation import SIDEBAR, Place

_SCREEN = Qt.ItemDataRole.UserRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_ICON = 16
"""An icon's side, in pixels."""
_PADDING = 9
"""The pixels before and after an icon."""
_MOST_COUNTED = 99
"""A larger count is written as 99+, so that it leaves the place's name whole."""


class PlaceList(QListWidget):
    chosen = Signal(Place)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.counts: dict[str, int] = {}
        self._items: dict[str, QListWidgetItem] = {}
        self.setItemDelegate(_Delegate(self))
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_Hover)
        group = ""
        for screen, entry in SIDEBAR.items():
            if entry.group != group:
                group = entry.group
                QListWidgetItem(group, self).setFlags(Qt.ItemFlag.NoItemFlags)
            self._items[screen] = QListWidgetItem(entry.title, self)
            self._items[screen].setData(_SCREEN, screen)
            self.show_count(screen, 0, "")
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)

    def show_place(self, place: Place) -> None:
        self.setCurrentItem(self._items[place.section])

    def show_count(self, screen: str, count: int, in_words: str) -> None:
        """Show a count beside a place. `in_words` says on hover what is counted."""
        self.counts[screen], entry = count, SIDEBAR[screen]
        said = f"{entry.title} ({entry.keys})" + (f": {in_words}" if count else "")
        self._items[screen].setToolTip(formats.tooltip(said))
        self._items[screen].setData(Qt.ItemDataRole.AccessibleTextRole, said)

    def _choose(self, item: QListWidgetItem) -> None:
        if screen := item.data(_SCREEN):
            self.chosen.emit(Place(screen))


class _Delegate(QStyledItemDelegate):
    def __init__(self, places: PlaceList) -> None:
        super().__init__(places)
        self._counts = places.counts

    def sizeHint(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(0, option.fontMetrics.height() + (14 if index.data(_SCREEN) else 18))

    def paint(
        self, painter: QPainter, option: Any, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if screen := index.data(_SCREEN):
            _paint_place(painter, option, screen)
            if count := self._counts[screen]:
                _paint_count(painter, option.rect, count)
        else:
            painter.setFont(_emphasised(option.font, 0.85))
            painter.setPen(theme.colour("sidebar_muted"))
            painter.drawText(option.rect.adjusted(_PADDING, 12, 0, 0), _LEFT, index.data().upper())
        painter.restore()


def _paint_place(painter: QPainter, option: Any, screen: str) -> None:
    area, flags, entry = option.rect.adjusted(1, 1, -1, -1), QStyle.StateFlag, SIDEBAR[screen]
    is_chosen, has_focus = option.state & flags.State_Selected, option.state & flags.State_HasFocus
    if is_chosen or option.state & flags.State_MouseOver:
        painter.setPen(theme.colour("sidebar_text" if has_focus else "sidebar_chosen"))
        painter.setBrush(theme.colour("sidebar_chosen"))
        painter.drawRoundedRect(area, 6, 6)
    ink = "sidebar_bright" if is_chosen else "sidebar_text"
    icon = QRect(area.left() + _PADDING, area.center().y() - _ICON // 2 + 1, _ICON, _ICON)
    theme.icon(entry.icon, ink).paint(painter, icon)
    painter.setFont(_emphasised(option.font) if is_chosen else option.font)
    painter.setPen(theme.colour(ink))
    painter.drawText(area.adjusted(_ICON + 2 * _PADDING, 0, 0, 0), _LEFT, entry.title)


def _paint_count(painter: QPainter, area: QRect, count: int) -> None:
    text = f"{_MOST_COUNTED}+" if count > _MOST_COUNTED else str(count)
    painter.setFont(_emphasised(painter.font(), 0.9))
    metrics = painter.fontMetrics()
    pill = QRect(0, 0, metrics.horizontalAdvance(text) + 12, metrics.height() + 1)
    pill.moveCenter(area.center())
    pill.moveRight(area.right() - 6)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour("count"))
    painter.drawRoundedRect(pill, pill.height() / 2, pill.height() / 2)
    painter.setPen(theme.colour("sidebar"))
    painter.drawText(pill, Qt.AlignmentFlag.AlignCenter, text)


def _emphasised(font: QFont, size: float = 1.0) -> QFont:
    """Return the font in semibold, at `size` times its size."""
    changed = QFont(font)
    changed.setWeight(QFont.Weight.DemiBold)
    changed.setPointSizeF(size * font.pointSizeF())
    return changed
