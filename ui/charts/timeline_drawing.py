"""Paints the part of the calendar that is in view."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen

from promotool.domain.loading_dates import Basis
from promotool.domain.weeks import monday
from promotool.workspace.promotions.calendar import Booking, Calendar

from .. import formats, theme
from ..tables.columns import LEFT
from .lanes import Bar, Lanes
from .timeline_view import DAY, HEADER, LANE, LEGEND, NAMES, WEEK, View, monday_number

HOLIDAY = "◆"
EVENT = "★"
DONE = "✓"

_ELIDE = Qt.TextElideMode.ElideRight
_LINE = HEADER // 3
"""The height in pixels of each of the header's lines: months, weeks and occasions."""
_SAMPLE = 26
"""The width of a sample in the legend, in pixels."""


@dataclass(frozen=True)
class Drawing:
    painter: QPainter
    view: View

    def ground(self, calendar: Calendar, holidays: Mapping[int, str]) -> None:
        view, body = self.view, self.view.body
        self._fill(body, "surface")
        for week in view.weeks:
            x = view.x(monday_number(week))
            if week in calendar.events:
                self._fill(QRect(x, HEADER, WEEK, body.height()), "header")
            self._fill(QRect(x, HEADER, 1, body.height()), "grid")
        for day in holidays.keys() & view.days:
            self._fill(QRect(view.x(day), HEADER, DAY, body.height()), "warning_back")
        self._fill(QRect(view.x(calendar.today) + DAY // 2, HEADER, 2, body.height()), "error")

    def bars(self, lanes: Lanes) -> None:
        view = self.view
        for number in view.lanes[: max(len(lanes.lanes) - view.first_lane, 0)]:
            lane = lanes.lanes[number]
            for place in lane.places(view.days.start, view.days.stop):
                following = lane.bars[place + 1 : place + 2]
                room = following[0].first if following else view.days.stop
                self.bar(lane.bars[place], room, loading=lanes.loading, by_brand=lanes.by_brand)

    def bar(self, bar: Bar, room: int, *, loading: bool, by_brand: bool) -> None:
        """Draw one promotion, followed by its description, which must end before the day `room`."""
        booking, view = bar.booking, self.view
        area = view.area(bar.lane, booking.start, booking.end)
        if loading:
            band = view.area(bar.lane, booking.loading_start, booking.loading_end)
            self._loading(band, agreed=booking.loading_basis is Basis.AGREED)
        self._shop_floor(
            area, offer(booking, by_brand=by_brand), draft=booking.draft, done=booking.done
        )
        after, text = booking.end + 1, booking.description
        after = max(after, view.days.start)
        self._text(view.area(bar.lane, after, room - 1), text)

    def outline(self, bar: Bar) -> None:
        area = self.view.area(bar.lane, bar.first, bar.last).adjusted(-1, -1, 1, 1)
        self._box(area, QPen(theme.colour("text"), 2), QBrush())

    def ghost(self, bar: Bar, weeks: int) -> None:
        """Draw where a dragged promotion would land."""
        booking, days = bar.booking, 7 * weeks
        area = self.view.area(bar.lane, booking.start + days, booking.end + days)
        area.setWidth(max(area.width(), WEEK - 2))
        self._box(area, QPen(theme.colour("text"), 2), QBrush(theme.colour("selection")))
        self._text(area, f"{weeks:+d} wk")

    def names(self, lanes: Lanes) -> None:
        """Draw the retailers' names. Each stays in view for as long as one of its lanes does."""
        view = self.view
        self._fill(QRect(0, HEADER, NAMES, view.body.height()), "header")
        self._fill(QRect(NAMES - 1, HEADER, 1, view.body.height()), "line")
        top = HEADER
        in_view = lanes.lanes[view.lanes.start : view.lanes.stop]
        for retailer, retailer_lanes in groupby(in_view, lambda lane: lane.retailer):
            self._text(QRect(4, top, NAMES - 6, LANE), retailer)
            top += LANE * len(list(retailer_lanes))
            self._fill(QRect(0, top - 1, view.size.width(), 1), "neutral")

    def header(self, calendar: Calendar, holidays: Mapping[int, str]) -> None:
        view, width = self.view, self.view.size.width()
        self._fill(QRect(0, 0, width, HEADER), "header")
        for month, weeks in groupby(view.weeks, lambda w: formats.day(monday(w), "MMM yyyy")):
            mondays = [monday_number(week) for week in weeks]
            self._text(QRect(view.x(mondays[0]), 0, WEEK * len(mondays), _LINE), month)
            self._fill(QRect(view.x(mondays[0]), 0, 1, _LINE), "line")
        for week in view.weeks:
            day = monday_number(week)
            area = QRect(view.x(day), _LINE, WEEK, _LINE)
            if day <= calendar.today < day + 7:
                self._fill(area, "selection")
            self._fill(QRect(area.x(), _LINE, 1, _LINE), "line")
            self._text(area, f"{formats.short_week(week)} · {monday(week).day}", "muted")
        named = [(w, text) for w in view.weeks if (text := occasions(calendar, holidays, w))]
        ends = [*(week for week, _ in named), view.weeks.stop][1:]
        for (week, texts), end in zip(named, ends, strict=True):
            area = QRect(view.x(monday_number(week)), 2 * _LINE, WEEK * (end - week), _LINE)
            self._text(area, " ".join(texts), "warning")
        self._text(QRect(4, _LINE, NAMES - 6, _LINE), "Week · Monday", "muted")
        self._fill(QRect(0, HEADER - 1, width, 1), "line")

    def legend(self, labels: Mapping[str, str]) -> None:
        """Draw the legend. `labels` renames entries, and hides those that it maps to ""."""
        top, width = self.view.size.height() - LEGEND, self.view.size.width()
        self._fill(QRect(0, top, width, LEGEND), "header")
        self._fill(QRect(0, top, width, 1), "line")
        samples: dict[str, Callable[[QRect], None]] = {
            "Final": lambda area: self._shop_floor(area, "", draft=False, done=False),
            "Draft": lambda area: self._shop_floor(area, "", draft=True, done=False),
            "Done": lambda area: self._shop_floor(area, "", draft=False, done=True),
            "Agreed loading": lambda area: self._loading(area, agreed=True),
            "Estimated loading": lambda area: self._loading(area, agreed=False),
            "Holiday": lambda area: self._text(area.translated(8, 0), HOLIDAY, "warning"),
            "Your event": lambda area: self._text(area.translated(8, 0), EVENT, "warning"),
            "Today": lambda area: self._fill(area.adjusted(_SAMPLE - 4, 0, -2, 0), "error"),
        }
        x = 8
        for usual, draw_sample in samples.items():
            if not (label := labels.get(usual, usual)):
                continue
            draw_sample(QRect(x, top + 6, _SAMPLE, LEGEND - 11))
            needed = self.painter.fontMetrics().horizontalAdvance(label) + 20
            self._text(QRect(x + _SAMPLE + 2, top, needed, LEGEND), label, "muted")
            x += _SAMPLE + needed

    def advice(self, text: str) -> None:
        self.painter.setPen(theme.colour("muted"))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        self.painter.drawText(self.view.body, flags, text)

    def _shop_floor(self, area: QRect, name: str, *, draft: bool, done: bool) -> None:
        """Draw the shop-floor days: hollow and dashed for a draft, and with a tick once done."""
        ink = "good" if done else "accent"
        style = Qt.PenStyle.DashLine if draft else Qt.PenStyle.SolidLine
        ground = QBrush(theme.colour("surface" if draft else ink))
        self._box(area, QPen(theme.colour(ink), 1, style), ground)
        label, colour = DONE + name if done else name, "text" if draft else "on_accent"
        self._text(area, label, colour)

    def _loading(self, area: QRect, *, agreed: bool) -> None:
        edge = QPen(theme.colour("muted"), 1.5) if agreed else QPen(theme.colour("neutral"), 0.5)
        self._box(area, edge, QBrush(theme.colour("band")))

    def _box(self, area: QRect, pen: QPen, brush: QBrush) -> None:
        self.painter.setPen(pen)
        self.painter.setBrush(brush)
        self.painter.drawRoundedRect(QRectF(area).adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)

    def _fill(self, area: QRect, colour: str) -> None:
        self.painter.fillRect(area, theme.colour(colour))

    def _text(self, area: QRect, text: str, colour: str = "text") -> None:
        inside = area.adjusted(3, 0, -1, 0)
        if inside.width() > 0:
            fitting = self.painter.fontMetrics().elidedText(text, _ELIDE, inside.width())
            self.painter.setPen(theme.colour(colour))
            self.painter.drawText(inside, LEFT | Qt.TextFlag.TextSingleLine, fitting)


def offer(booking: Booking, *, by_brand: bool) -> str:
    """Return a bar's label, such as "25% Fizz". A week's bar has room for little more."""
    depth = formats.percent(booking.price_off / 100) if round(booking.price_off) > 0 else ""
    brands = ", ".join(booking.brands) if by_brand else ""
    what = brands or booking.description or booking.promo_id
    return f"{depth} {what}".strip()


def occasions(calendar: Calendar, holidays: Mapping[int, str], week: int) -> list[str]:
    """Return the week's events and holidays, each after its symbol."""
    days = range(monday_number(week), monday_number(week + 1))
    events = [f"{EVENT} {calendar.events[week]}"] if week in calendar.events else []
    return events + [f"{HOLIDAY} {holidays[day]}" for day in days if day in holidays]
