"""Which days and lanes of the calendar are in view, and where each lies in pixels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPoint, QRect, QSize

from promotool.domain.weeks import first_days

DAY = 9
"""The width of a day in pixels."""
LANE = 22
"""The height of a lane in pixels."""
WEEK = 7 * DAY
NAMES = 130
"""The width of the column of retailers' names, in pixels."""
HEADER = 56
"""The height of the header in pixels."""
LEGEND = 26
"""The height of the legend in pixels."""


def body_of(size: QSize) -> QRect:
    """Return the area that scrolls: all but the names, the header and the legend."""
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
