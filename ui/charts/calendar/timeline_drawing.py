"""Paints the part of the calendar that is in view."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QFont, QFontMetrics, QPainter, QPen

from promotool.domain.loading_dates import Basis
from promotool.domain.offers.stated_discount import multi_buy
from promotool.domain.weeks import monday
from promotool.workspace.promotions.calendar import Booking, Calendar

from ... import formats, theme
from ...tables.columns import LEFT
from .lanes import Bar, Lanes
from .timeline_view import BAR, DAY, HEADER, LANE, LEGEND, WEEK, View, monday_number

HOLIDAY = "◆"
EVENT = "★"
DONE = "✓"

_ELIDE = Qt.TextElideMode.ElideRight
_LINE = HEADER // 3
"""The height in pixels of each of the header's lines: months, weeks and occasions."""
_SAMPLE = 26
"""The width of a sample in the legend, in pixels."""
_STRIP = 3
"""The height of the line that marks the loading weeks, in pixels."""
_INSET = 8
"""The pixels on each side of a retailer's or a row's name."""
_NAME_WIDTHS = (70, 250)
"""The least and the most pixels of a column of names. A longer name is whole on hover."""
_CENTRED = Qt.AlignmentFlag.AlignCenter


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

    def _bars_in_view(self, lanes: Lanes, margin: int = 0) -> Iterator[Bar]:
        view = self.view
        for lane in lanes.lanes[view.lanes.start : view.lanes.stop]:
            for place in lane.places(view.days.start - margin, view.days.stop + margin):
                yield lane.bars[place]

    def loading(self, lanes: Lanes, selected: Bar | None) -> None:
        """Underline each promotion's loading days. The selected one's are a band, to stand out."""
        for bar in self._bars_in_view(lanes, lanes.reach):
            booking = bar.booking
            area = self.view.area(bar.lane, booking.loading_start, booking.loading_end)
            if bar == selected:
                self._fill(area.adjusted(0, 0, 0, _STRIP + 1), "selection")
            self._loading(area.translated(0, BAR + 1), agreed=booking.loading_basis is Basis.AGREED)

    def bars(self, lanes: Lanes) -> None:
        """Draw each promotion with its offer, which stands beside a bar that is too short."""
        view = self.view
        for bar in self._bars_in_view(lanes):
            booking, labels = bar.booking, offers(bar.booking)
            area = view.area(bar.lane, booking.start, booking.end)
            self._shop_floor(area, draft=booking.draft, done=booking.done)
            if booking.done:
                labels = [*(f"{DONE}{label}" for label in labels), *labels, DONE]
            ink = "text" if booking.draft else "on_accent"
            is_written = self._whole(area & view.body, labels, ink, _CENTRED)
            if not is_written and bar.last > booking.end:
                self._whole(view.area(bar.lane, booking.end + 1, bar.last) & view.body, labels)

    def outline(self, bar: Bar) -> None:
        area = self.view.area(bar.lane, bar.booking.start, bar.booking.end).adjusted(-1, -1, 1, 1)
        self._box(area, QPen(theme.colour("text"), 2), QBrush())

    def ghost(self, bar: Bar, weeks: int) -> None:
        """Draw where a dragged promotion would land."""
        booking, days = bar.booking, 7 * weeks
        area = self.view.area(bar.lane, booking.start + days, booking.end + days)
        area.setWidth(max(area.width(), WEEK - 2))
        self._box(area, QPen(theme.colour("text"), 2), QBrush(theme.colour("selection")))
        self._whole(area, [f"{weeks:+d} wk"], align=_CENTRED)

    def names(self, lanes: Lanes) -> None:
        """Draw the retailers and their rows. A name is in view for as long as one of its lanes."""
        view, width, top = self.view, self.view.size.width(), HEADER
        split, usual = view.retailers_width, self.painter.font()
        self._fill(QRect(0, HEADER, view.left, view.body.height()), "surface")
        self._fill(QRect(view.left - 1, HEADER, 1, view.body.height()), "line")
        in_view = lanes.lanes[view.lanes.start : view.lanes.stop]
        for retailer, own in groupby(in_view, lambda lane: lane.retailer):
            self.painter.setFont(_bold(usual))
            self._name(QRect(0, top, split, BAR + 4), retailer)
            self.painter.setFont(usual)
            for row, row_lanes in groupby(own, lambda lane: lane.row):
                self._name(QRect(split, top, view.left - split, BAR + 4), row)
                top += LANE * len(list(row_lanes))
                self._fill(QRect(split, top - 1, width, 1), "grid")
            self._fill(QRect(0, top - 1, width, 1), "neutral")

    def header(self, calendar: Calendar, holidays: Mapping[int, str]) -> None:
        view, width = self.view, self.view.size.width()

        def cell(line: int, week: int, count: int = 1) -> QRect:
            area = QRect(view.x(monday_number(week)), line * _LINE, WEEK * count, _LINE)
            return area & QRect(0, 0, width, HEADER)

        self._fill(QRect(0, 0, width, HEADER), "surface")
        for month, own in groupby(view.weeks, lambda w: formats.day(monday(w), "MMM yyyy")):
            first, *more = own
            area = cell(0, first, 1 + len(more))
            self._whole(area, [month, formats.day(monday(first), "MMM")])
            self._fill(QRect(area.x(), 0, 1, HEADER), "grid")
        for week in view.weeks:
            is_now = 0 <= calendar.today - monday_number(week) < 7
            if is_now:
                self._fill(cell(1, week), "selection")
            labels = [f"{formats.short_week(week)} · {monday(week).day}", formats.short_week(week)]
            self._whole(cell(1, week), labels, "text" if is_now else "muted")
        named = [(w, texts) for w in view.weeks if (texts := occasions(calendar, holidays, w))]
        ends = [*(week for week, _ in named), view.weeks.stop][1:]
        for (week, texts), end in zip(named, ends, strict=True):
            symbols = " ".join(text[0] for text in texts)
            labels = [" ".join(texts), f"{texts[0]} {symbols[2:]}".strip(), symbols, symbols[0]]
            self._whole(cell(2, week, end - week), labels, "warning")
        self._whole(QRect(_INSET - 3, _LINE, view.left - _INSET, _LINE), ["Week · Monday"], "muted")
        self._fill(QRect(0, HEADER - 1, width, 1), "line")

    def legend(self, labels: Mapping[str, str]) -> None:
        """Draw the legend. `labels` renames entries, and hides those that it maps to ""."""
        top, width = self.view.size.height() - LEGEND, self.view.size.width()
        self._fill(QRect(0, top, width, LEGEND), "surface")
        self._fill(QRect(0, top, width, 1), "line")

        def done(area: QRect) -> None:
            self._shop_floor(area, draft=False, done=True)
            self._whole(area, [DONE], "on_accent", _CENTRED)

        samples: dict[str, Callable[[QRect], object]] = {
            "Final": lambda area: self._shop_floor(area, draft=False, done=False),
            "Draft": lambda area: self._shop_floor(area, draft=True, done=False),
            "Done": done,
            "Agreed loading": lambda area: self._loading(area.translated(0, 6), agreed=True),
            "Estimated loading": lambda area: self._loading(area.translated(0, 6), agreed=False),
            "Holiday": lambda area: self._whole(area.translated(8, 0), [HOLIDAY], "warning"),
            "Your event": lambda area: self._whole(area.translated(8, 0), [EVENT], "warning"),
            "Today": lambda area: self._fill(area.adjusted(_SAMPLE - 4, 0, -2, 0), "error"),
        }
        x = 8
        for usual, draw_sample in samples.items():
            if not (label := labels.get(usual, usual)):
                continue
            draw_sample(QRect(x, top + 6, _SAMPLE, LEGEND - 11))
            needed = self.painter.fontMetrics().horizontalAdvance(label) + 20
            self._whole(QRect(x + _SAMPLE + 2, top, needed, LEGEND), [label], "muted")
            x += _SAMPLE + needed

    def advice(self, text: str) -> None:
        self.painter.setPen(theme.colour("muted"))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        self.painter.drawText(self.view.body, flags, text)

    def _shop_floor(self, area: QRect, *, draft: bool, done: bool) -> None:
        """Draw the shop-floor days: hollow and dashed for a draft, and green once done."""
        ink = "good" if done else "accent"
        style = Qt.PenStyle.DashLine if draft else Qt.PenStyle.SolidLine
        ground = QBrush(theme.colour("surface" if draft else ink))
        self._box(area, QPen(theme.colour(ink), 1, style), ground)

    def _loading(self, area: QRect, *, agreed: bool) -> None:
        """Draw a line along the top of the area: solid if agreed, and else dotted."""
        style = Qt.PenStyle.SolidLine if agreed else Qt.PenStyle.DotLine
        pen = QPen(theme.colour("neutral"), _STRIP - (not agreed), style, Qt.PenCapStyle.FlatCap)
        self.painter.setPen(pen)
        self.painter.drawLine(area.left(), area.top() + 1, area.right(), area.top() + 1)
        self._fill(QRect(area.left(), area.top() - 4, 2, 4 + _STRIP), "neutral")

    def _box(self, area: QRect, pen: QPen, brush: QBrush) -> None:
        self.painter.setPen(pen)
        self.painter.setBrush(brush)
        self.painter.drawRoundedRect(QRectF(area).adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)

    def _fill(self, area: QRect, colour: str) -> None:
        self.painter.fillRect(area, theme.colour(colour))

    def _name(self, area: QRect, name: str) -> None:
        inside = area.adjusted(_INSET, 0, 0, 0)
        fitting = self.painter.fontMetrics().elidedText(name, _ELIDE, inside.width() - 2)
        self.painter.setPen(theme.colour("text"))
        self.painter.drawText(inside, LEFT | Qt.TextFlag.TextSingleLine, fitting)

    def _whole(
        self,
        area: QRect,
        texts: Sequence[str],
        colour: str = "text",
        align: Qt.AlignmentFlag = LEFT,
    ) -> bool:
        """Write the first of the texts that fits whole, and say whether any did."""
        inside = area.adjusted(3 if align == LEFT else 1, 0, -1, 0)
        for text in texts:
            if self.painter.fontMetrics().horizontalAdvance(text) <= inside.width():
                self.painter.setPen(theme.colour(colour))
                self.painter.drawText(inside, align | Qt.TextFlag.TextSingleLine, text)
                return True
        return False


def _bold(font: QFont) -> QFont:
    bold = QFont(font)
    bold.setWeight(QFont.Weight.DemiBold)
    return bold


def name_widths(font: QFont, lanes: Lanes) -> tuple[int, int]:
    """Return the pixels that the retailers' names need, and those that the rows' names do."""

    def needed(own: QFont, names: set[str]) -> int:
        least, most = _NAME_WIDTHS
        widest = max(map(QFontMetrics(own).horizontalAdvance, names), default=0)
        return min(max(least, widest + 2 * _INSET), most)

    retailers, rows = {one.retailer for one in lanes.lanes}, {one.row for one in lanes.lanes}
    return needed(_bold(font), retailers), needed(font, rows)


def offers(booking: Booking) -> list[str]:
    """Return the labels that a bar could have, the most telling first: "1+1", and then "50%"."""
    depth = booking.price_off
    percent = formats.percent(depth / 100) if round(depth) > 0 else ""
    if booking.depths_differ and percent:
        return [f"≤{percent}", percent]
    worded = (multi_buy(text, depth) for text in (booking.mechanism, booking.description))
    labels = [text.replace(".", formats.decimal_mark()) for text in worded]
    labels += [percent] if percent else [booking.mechanism, booking.description]
    return list(dict.fromkeys(filter(None, labels)))


def occasions(calendar: Calendar, holidays: Mapping[int, str], week: int) -> list[str]:
    """Return the week's events and holidays, each after its symbol."""
    days = range(monday_number(week), monday_number(week + 1))
    events = [f"{EVENT} {calendar.events[week]}"] if week in calendar.events else []
    return events + [f"{HOLIDAY} {holidays[day]}" for day in days if day in holidays]
