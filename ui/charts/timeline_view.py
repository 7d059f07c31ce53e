"""Which days and lanes of the calendar are in view, and where each lies in pixels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPoint, QRect, QSize

from promotool.domain.weeks import first_days

DAY, LANE = 9, 22
WEEK = 7 * DAY
NAMES, HEADER, LEGEND = 130, 56, 26


def body_of(size: QSize) -> QRect:
    """The part that scrolls."""
    return QRect(NAMES, HEADER, size.width() - NAMES, size.height() - HEADER - LEGEND)


def monday_number(week: int) -> int:
    return int(first_days(np.array(week)))


@dataclass(frozen=True)
class View:
    size: QSize
    first_week: int
    """The week at the left edge."""
    first_lane: int

    @property
    def body(self) -> QRect:
        return body_of(self.size)

    @cached_property
    def days(self) -> range:
        first = monday_number(self.first_week)
        return range(first, first + self.body.width() // DAY + 1)

    @property
    def weeks(self) -> range:
        return range(self.first_week, self.first_week + self.body.width() // WEEK + 1)

    @property
    def lanes(self) -> range:
        return range(self.first_lane, self.first_lane + self.body.height() // LANE + 1)

    def x(self, day: int) -> int:
        return NAMES + (day - self.days.start) * DAY

    def y(self, lane: int) -> int:
        return HEADER + (lane - self.first_lane) * LANE

    def area(self, lane: int, first: int, last: int) -> QRect:
        return QRect(self.x(first) + 1, self.y(lane) + 2, (last - first + 1) * DAY - 2, LANE - 4)

    def day_at(self, point: QPoint) -> int:
        return self.days.start + (point.x() - NAMES) // DAY

    def week_at(self, point: QPoint) -> int:
        return self.first_week + (point.x() - NAMES) // WEEK

    def lane_at(self, point: QPoint) -> int:
        return self.first_lane + (point.y() - HEADER) // LANE
