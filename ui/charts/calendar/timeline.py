"""The calendar widget, in which the planner scrolls, selects and drags promotions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QToolTip, QWidget

from promotool.domain.weeks import monday, week_label, week_of
from promotool.workspace.promotions.calendar import Booking, Calendar

from ... import formats
from ...tables.sheet import ENTER_KEYS
from ...wording import loading_text
from ..card import picture_menu
from .lanes import Bar, Lanes
from .timeline_drawing import Drawing, name_widths, occasions
from .timeline_view import HEADER, LANE, WEEK, View, monday_number

_ACROSS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_DOWN = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_EDGE_SCROLL_MS = 150
"""While a bar is dragged past the edge, the calendar scrolls one week this often."""
_NOTCH = 120
"""One notch of a mouse wheel, in the eighths of a degree that Qt reports."""


@dataclass
class _Drag:
    bar: Bar
    grip: int
    """Where the drag began, in pixels from week 0, so that scrolling does not change it."""
    pointer: QPoint
    weeks: int = 0


class Timeline(QAbstractScrollArea):
    """The calendar scrolls by whole weeks and lanes.

    It changes no promotion itself: its owner does that on `moved`, and then calls `fill`.
    """

    opened = Signal(str)
    moved = Signal(object, int)
    """The booking that the planner moved, and the number of weeks."""
    chosen = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.calendar = Calendar([], [], range(0), {}, "", 0)
        self.lanes = Lanes([], [], str)
        self.shows_loading = True
        self._name_widths = (0, 0)
        self.holidays: Mapping[int, str] = {}
        self.describe: Callable[[Booking], list[str]] = describe
        self.legend: Mapping[str, str] = {}
        self.is_fixed = False
        """Whether dragging the bars is switched off."""
        self._selected, self._when_empty = "", ""
        self._drag: _Drag | None = None
        self.setProperty("role", "card")
        self._edge_scroll = QTimer(self, interval=_EDGE_SCROLL_MS)
        self._edge_scroll.timeout.connect(self._scroll_at_edge)

    def fill(self, calendar: Calendar, lanes: Lanes, empty: str) -> None:
        self.calendar, self.lanes, self._when_empty = calendar, lanes, empty
        self._name_widths = name_widths(self.font(), lanes)
        self._fit_scroll_bars()
        self.viewport().update()
        self.chosen.emit()

    def mark_holidays(self, holidays: Mapping[int, str]) -> None:
        self.holidays = holidays
        self.viewport().update()

    @property
    def view(self) -> View:
        across, down = self.horizontalScrollBar(), self.verticalScrollBar()
        retailers, rows = self._name_widths
        return View(
            self.viewport().size(), across.value(), down.value(), retailers, retailers + rows
        )

    @property
    def selected(self) -> Bar | None:
        return self.lanes.bars.get(self._selected)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    def show_week(self, week: int) -> None:
        """Scroll to one week before `week`, since loading starts early, and clear the selection."""
        self.horizontalScrollBar().setValue(week - 1)
        self._select(None)

    def select(self, promo_id: str) -> None:
        self._select(self.lanes.bars.get(promo_id))
        self._reveal_selected()

    def _select(self, bar: Bar | None) -> None:
        self._selected = bar.booking.promo_id if bar else ""
        self.viewport().update()
        self.chosen.emit()

    def _reveal_selected(self) -> None:
        if bar := self.selected:
            week = week_of(formats.as_date(bar.booking.start))
            for scroll, wanted in (
                (self.horizontalScrollBar(), week),
                (self.verticalScrollBar(), bar.lane),
            ):
                scroll.setValue(min(wanted, max(scroll.value(), wanted - scroll.pageStep() + 1)))

    def _fit_scroll_bars(self) -> None:
        body, weeks = self.view.body, self.calendar.weeks
        for scroll, whole, page in (
            (self.horizontalScrollBar(), weeks, max(body.width() // WEEK, 1)),
            (self.verticalScrollBar(), range(len(self.lanes.lanes)), max(body.height() // LANE, 1)),
        ):
            scroll.setPageStep(page)
            scroll.setRange(whole.start, max(whole.start, whole.stop - page))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bars()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            drawing = Drawing(painter, self.view)
            drawing.ground(self.calendar, self.holidays)
            if self.shows_loading:
                drawing.loading(self.lanes, self.selected)
            drawing.bars(self.lanes)
            if self.selected:
                drawing.outline(self.selected)
            if self._drag and self._drag.weeks:
                drawing.ghost(self._drag.bar, self._drag.weeks)
            if not self.lanes.bars:
                drawing.advice(self._when_empty)
            drawing.names(self.lanes)
            drawing.header(self.calendar, self.holidays)
            drawing.legend(self.legend)

    # The mouse

    def _bar_at(self, point: QPoint) -> Bar | None:
        view = self.view
        inside = view.body.contains(point)
        return self.lanes.at(view.lane_at(point), view.day_at(point)) if inside else None

    def _pixels_from_week_zero(self, point: QPoint) -> int:
        return self.view.first_week * WEEK + point.x()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self._select(bar := self._bar_at(point))
        grips = event.button() == Qt.MouseButton.LeftButton and not self.is_fixed
        self._drag = (
            _Drag(bar, self._pixels_from_week_zero(point), point) if bar and grips else None
        )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag.pointer = event.position().toPoint()
            self._follow_pointer(self._drag)
            if not self._edge_scroll.isActive():
                self._edge_scroll.start()

    def _follow_pointer(self, drag: _Drag) -> None:
        drag.weeks = round((self._pixels_from_week_zero(drag.pointer) - drag.grip) / WEEK)
        self.viewport().update()

    def _scroll_at_edge(self) -> None:
        if drag := self._drag:
            x, scroll = drag.pointer.x(), self.horizontalScrollBar()
            scroll.setValue(scroll.value() + (x >= self.viewport().width()) - (x < self.view.left))
            self._follow_pointer(drag)
        else:
            self._edge_scroll.stop()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.weeks:
            self._move(drag.bar, drag.weeks)

    def _move(self, bar: Bar, weeks: int) -> None:
        self.moved.emit(bar.booking, weeks)
        self._reveal_selected()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if bar := self._bar_at(event.position().toPoint()):
            self.opened.emit(bar.booking.promo_id)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            scroll, notches = self.horizontalScrollBar(), event.angleDelta().y() / _NOTCH
            scroll.setValue(scroll.value() - round(notches * QApplication.wheelScrollLines()))
        else:
            super().wheelEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        picture_menu(self.viewport(), "Promotion calendar").popup(event.globalPos())

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), formats.tooltip(self._tip(event.pos())), self)
            return True
        return super().viewportEvent(event)

    def _tip(self, point: QPoint) -> str:
        view = self.view
        if bar := self._bar_at(point):
            return "\n".join(self.describe(bar.booking))
        if point.x() < view.left:
            if point.y() < HEADER or view.lane_at(point) >= len(self.lanes.lanes):
                return ""
            lane = self.lanes.lanes[view.lane_at(point)]
            return f"{lane.retailer}\n{lane.row}".strip()
        week = view.week_at(point)
        named_days = occasions(self.calendar, self.holidays, week)
        heading = f"{week_label(week)}, from {formats.day(monday(week))}"
        return "\n".join([heading, *named_days]) if named_days or point.y() < HEADER else ""

    # The keyboard

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, bar = Qt.Key(event.key()), self.selected
        if self._drag:
            if key == Qt.Key.Key_Escape:
                self._drag = None
                self.viewport().update()
        elif bar and key in ENTER_KEYS:
            self.opened.emit(bar.booking.promo_id)
        elif bar and key in _ACROSS and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._move(bar, _ACROSS[key])
        elif (key in _ACROSS or key in _DOWN) and (found := self._neighbour(key)):
            self._select(found)
            self._reveal_selected()
        else:
            super().keyPressEvent(event)

    def _neighbour(self, key: Qt.Key) -> Bar | None:
        """Return the bar that an arrow key leads to.

        Up and Down keep to the weeks in view. With nothing selected, any arrow picks a bar near the
        top left corner.
        """
        view, bar = self.view, self.selected
        if bar is None:
            day = monday_number(view.first_week + 1)
            return self.lanes.nearest(view.first_lane, 1, day, view.days)
        if key in _ACROSS:
            return self.lanes.beside(bar, _ACROSS[key])
        return self.lanes.nearest(bar.lane + _DOWN[key], _DOWN[key], bar.booking.start, view.days)


def describe(booking: Booking) -> list[str]:
    start, end, first, last = map(
        formats.as_date, (booking.start, booking.end, booking.loading_start, booking.loading_end)
    )
    return [
        f"{booking.promo_id} {booking.description}",
        f"{booking.retailer}, {'Draft' if booking.draft else 'Final'}, "
        + ("done" if booking.done else "not done yet"),
        f"Shop floor {formats.period(start, end)}",
        f"Loading {loading_text.period(first, last, booking.loading_basis)}",
    ]
