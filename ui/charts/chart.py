"""The base of every chart: a title, a legend, the theme's colours, a read-out, and Save."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPointF, QSize, Qt
from PySide6.QtGui import QContextMenuEvent, QCursor, QGuiApplication, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QToolTip, QWidget

from promotool.domain.errors import PromotoolError
from promotool.files.saving import whole_file

from .. import formats, forms, theme
from ..prompts import choosers, messages

pg.setConfigOptions(antialias=True)


class NumberAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        decimals = len(f"{spacing:.6f}".rstrip("0").partition(".")[2])
        return [formats.number(value, decimals) for value in values]


class Chart(QWidget):
    """A subclass calls `begin`, and then draws on `plot`, a pyqtgraph PlotItem."""

    _ui: "forms.parts.ChartForm"

    def __init__(self, parent: QWidget, **axes: Any) -> None:
        super().__init__(parent)
        self._ui = forms.load("chart", self)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        axes = {"left": NumberAxis("left"), "bottom": NumberAxis("bottom")} | axes
        self.view = pg.PlotWidget(self, axisItems=axes, enableMenu=False)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._ui.body.addWidget(self.view, 1)
        self.plot = self.view.getPlotItem()
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.layout.setContentsMargins(2, 8, 8, 2)
        for axis in axes.values():
            axis.setStyle(tickLength=0, maxTickLevel=0, tickTextOffset=5)
        self.read_out: Callable[[float, float], str] = lambda x, y: ""
        """The text to show while the mouse is at a point."""
        self._background: Any = None
        self.plot.vb.sigResized.connect(self.plot.vb.prepareForPaint)  # or it is painted twice
        self.view.scene().sigMouseMoved.connect(self._hover)

    def sizeHint(self) -> QSize:
        return QSize(200, 110)

    def begin(self, title: str, legend: Sequence[tuple[str, str, str]] = ()) -> None:
        """Set the title, and the legend: a mark, a colour name and a label for each entry."""
        self._ui.title.setText(title)
        self.setAccessibleName(title)
        self._ui.legend.setText(
            "&nbsp;&nbsp; ".join(
                f'<b style="color: {theme.colour(colour).name()}">{mark}</b>&nbsp;{escape(label)}'
                for mark, colour, label in legend
            )
        )
        if self._background != theme.colour("surface"):
            self._background = theme.colour("surface")
            self.view.setBackground(self._background)
            for side in ("left", "bottom"):
                self.plot.getAxis(side).setPen(theme.colour("line"))
                self.plot.getAxis(side).setTextPen(theme.colour("muted"))

    def show_range(self, x: tuple[float, float], y: tuple[float, float], padding: float) -> None:
        self.plot.vb.setRange(xRange=x, yRange=y, padding=padding)
        self.plot.vb.updateMatrix()  # pyqtgraph would do this while painting, and then paint again

    def _hover(self, position: QPointF) -> None:
        point = self.plot.vb.mapSceneToView(position)
        inside = self.plot.vb.sceneBoundingRect().contains(position)
        text = self.read_out(point.x(), point.y()) if inside else ""
        QToolTip.showText(QCursor.pos(), formats.tooltip(text), self.view)

    def read_out_at(self, x: float) -> None:
        """Show the hover read-out at `x` without the mouse, for the keyboard and screen readers."""
        y = sum(self.plot.vb.viewRange()[1]) / 2
        place = self.view.mapFromScene(self.plot.vb.mapViewToScene(QPointF(x, y)))
        self.setAccessibleDescription(text := self.read_out(x, y))
        QToolTip.showText(self.view.mapToGlobal(place), formats.tooltip(text), self.view)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.hasFocus():
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), theme.colour("selection"))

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
