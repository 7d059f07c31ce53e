"""A drop-down list that a long name neither widens without end nor is cut off in."""

from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QToolTip

from .. import formats

_ELIDE = Qt.TextElideMode.ElideRight
_WIDEST = 280
"""In pixels. A box asks for no more than this, however long its entries are."""
_NARROWEST = 150
"""In pixels. A wider box gives way down to this, which still shows a dozen letters."""
_LIST_PADDING = 32
"""The pixels that the open list needs beside its entries, for its margins and scroll bar."""


class ElidedBox(QComboBox):
    """Every form's QComboBox is one of these. The open list and the tooltip have whole entries."""

    @property
    def shown_text(self) -> str:
        room = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox,
            self._look(),
            QStyle.SubControl.SC_ComboBoxEditField,
            self,
        )
        return self.fontMetrics().elidedText(self.currentText(), _ELIDE, room.width())

    def _look(self) -> QStyleOptionComboBox:
        self.initStyleOption(option := QStyleOptionComboBox())
        return option

    def sizeHint(self) -> QSize:
        return super().sizeHint().boundedTo(QSize(_WIDEST, self.maximumHeight()))

    def minimumSizeHint(self) -> QSize:
        return super().minimumSizeHint().boundedTo(QSize(_NARROWEST, self.maximumHeight()))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.isEditable() or (shown := self.shown_text) == self.currentText():
            super().paintEvent(event)
            return
        option: Any = self._look()
        option.currentText = shown
        with QPainter(self) as painter:
            style = self.style()
            style.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option, painter, self)
            style.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option, painter, self)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + _LIST_PADDING)
        super().showPopup()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.shown_text != self.currentText():
            QToolTip.showText(event.globalPos(), formats.tooltip(self.currentText()), self)
            return True
        return super().event(event)
