"""A date, typed in full as a day or a week, or picked from a calendar."""

from contextlib import suppress
from datetime import date, timedelta
from importlib.resources import files

from PySide6.QtCore import QDate, QMargins, QPoint, Qt
from PySide6.QtGui import QFocusEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QCalendarWidget, QLineEdit, QMenu, QWidget, QWidgetAction

from promotool.domain.errors import InputError
from promotool.files.reading import parse_typed_day

from .. import formats

_STEPS = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1, Qt.Key.Key_PageUp: 7, Qt.Key.Key_PageDown: -7}


class DateInput(QLineEdit):
    """A text box for a date. Qt's own date box corrects a half-typed date into a wrong one.

    Picking and stepping emit `textEdited`, as typing does.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.earliest = date.today() - timedelta(weeks=26)
        """A day or week typed without a year is the first from this day on."""
        self.ends_period = False
        """Whether a week stands for its Sunday."""
        self.setToolTip("A date, or a week such as W07. ↑ and ↓ step a day, F4 opens a calendar.")
        icon = QIcon(str(files("promotool.resources").joinpath("calendar.svg")))
        self.addAction(icon, QLineEdit.ActionPosition.TrailingPosition).triggered.connect(
            self._offer_calendar
        )

    def day(self) -> date:
        """Return the typed date. Raises `InputError` for a text that is no date."""
        order = formats.date_order()
        return parse_typed_day(self.text(), order, self.earliest, last=self.ends_period)

    def show_day(self, day: date) -> None:
        self.setText(formats.typed_day(day))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        with_alt = event.modifiers() & Qt.KeyboardModifier.AltModifier
        if key == (Qt.Key.Key_Down if with_alt else Qt.Key.Key_F4):
            self._offer_calendar()
        elif key in _STEPS:
            with suppress(InputError):
                self._pick(self.day() + timedelta(_STEPS[key]))
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """Replace the text by the full date, so that the planner sees how it was read."""
        if event.reason() != Qt.FocusReason.ActiveWindowFocusReason:
            with suppress(InputError):
                self.show_day(self.day())
        super().focusOutEvent(event)

    def _pick(self, day: date) -> None:
        self.show_day(day)
        self.textEdited.emit(self.text())

    def _offer_calendar(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        calendar, holder = QCalendarWidget(menu), QWidgetAction(menu)
        calendar.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        with suppress(InputError):
            day = self.day()
            calendar.setSelectedDate(QDate(day.year, day.month, day.day))
        for chosen in (calendar.clicked, calendar.activated):
            chosen.connect(lambda day: self._pick(date(*day.getDate())))
            chosen.connect(menu.close)
        calendar.setMinimumSize(calendar.sizeHint().grownBy(QMargins(0, 0, 16, 24)))
        holder.setDefaultWidget(calendar)
        menu.addAction(holder)
        menu.popup(self.mapToGlobal(QPoint(0, self.height())))
        calendar.setFocus()
