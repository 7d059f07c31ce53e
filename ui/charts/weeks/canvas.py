"""The part of a chart of weeks on which the volumes are painted, and which answers the mouse."""

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QWidget

from ... import theme
from .drawing import Contents, Drawing, Scale, shade
from .looks import Band


class Canvas(QWidget):
    hovered = Signal(int)
    clicked = Signal(int)
    dragged = Signal(int, int)
    """The planner dragged over the weeks from the first to the last."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setMouseTracking(True)
        self.contents = Contents()
        self.when_empty = ""
        self.allows_dragging = False
        self._pressed: QPoint | None = None
        self._dragged_over: Band | None = None

    def point_of(self, week: int) -> QPoint:
        return QPoint(round(self._scale().x(week)), self.height() // 2)

    def _scale(self) -> Scale:
        return Scale(self.contents, self.size(), self.fontMetrics())

    def _nearest_week(self, point: QPoint) -> int:
        weeks = self.contents.weeks
        return min(max(self._scale().week_at(point.x()), weeks[0]), weeks[-1])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if not self.contents.weeks:
                painter.setPen(theme.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, self.when_empty)
                return
            Drawing(painter, self.contents, scale := self._scale()).paint()
            if self._dragged_over:
                shade(painter, scale, self._dragged_over)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.position().toPoint()
        else:
            event.ignore()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self.hovered.emit(self._scale().week_at(point.x()))
        if self._pressed is None or not (self.allows_dragging and self.contents.weeks):
            return
        first, last = sorted(map(self._nearest_week, (self._pressed, point)))
        if (
            first < last
            or (point - self._pressed).manhattanLength() >= QApplication.startDragDistance()
        ):
            self._dragged_over = Band(first, last, "", greyed=True)
            self.update()

    def mouseReleaseEvent(self, event: QEvent) -> None:
        pressed, band = self._pressed, self._dragged_over
        self._pressed = self._dragged_over = None
        if band:
            self.update()
            self.dragged.emit(band.first, band.last)
        elif pressed is not None and self.contents.weeks:
            self.clicked.emit(self._nearest_week(pressed))
