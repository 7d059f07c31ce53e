"""The card that every chart lies on: its title, its legend, and Copy and Save."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QBuffer, QSize, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QMenu, QWidget

from promotool.domain.errors import PromotoolError
from promotool.files.saving import whole_file

from .. import forms, theme
from ..prompts import choosers, messages


class ChartCard(QFrame):
    _ui: "forms.parts.ChartForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = forms.load("chart", self)
        self._heading_width = 0

    def sizeHint(self) -> QSize:
        return QSize(200, 130)

    def begin(self, title: str, legend: Sequence[tuple[str, str, str]] = ()) -> None:
        """Set the title, and the legend: a mark, a colour name and a label for each entry."""
        ui = self._ui
        entries = "&nbsp;&nbsp; ".join(
            f'<b style="color: {theme.colour(colour).name()}">{mark}</b>&nbsp;'
            + escape(label).replace(" ", "&nbsp;")
            for mark, colour, label in legend
        )
        if (title, entries) == (ui.title.text(), ui.legend.text()):
            return
        self.setAccessibleName(title)
        ui.title.setText(title)
        ui.legend.setText(entries)
        ui.legend.setWordWrap(False)
        self._heading_width = ui.title.sizeHint().width() + ui.legend.sizeHint().width()
        self._place_legend()

    def _place_legend(self) -> None:
        """Put the legend beside the title if both fit there, and else beneath it."""
        ui, direction = self._ui, QBoxLayout.Direction
        room = self.contentsRect().marginsRemoved(ui.body.contentsMargins()).width()
        is_beneath = bool(ui.legend.text()) and self._heading_width + theme.GAP > room
        ui.legend.setWordWrap(is_beneath)
        ui.heading.setDirection(direction.TopToBottom if is_beneath else direction.LeftToRight)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_legend()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        picture_menu(self, self._ui.title.text()).popup(event.globalPos())


def picture_menu(widget: QWidget, name: str) -> QMenu:
    """Return a context menu that copies or saves a picture of the widget."""
    menu = QMenu(widget)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction(
        "&Copy the picture", lambda: QGuiApplication.clipboard().setPixmap(widget.grab())
    )
    menu.addAction("&Save the picture…", lambda: _save_picture(widget, name))
    return menu


def _save_picture(widget: QWidget, name: str) -> None:
    if path := choosers.to_save(widget, "Save the picture", f"{name}.png", "Picture (*.png)"):
        picture = QBuffer()
        widget.grab().save(picture, "PNG")
        try:
            with whole_file(path) as draft:
                draft.write_bytes(picture.data().data())
        except PromotoolError as error:
            messages.show(widget, str(error))
