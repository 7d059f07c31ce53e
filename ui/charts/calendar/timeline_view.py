"""Which days and lanes of the calendar are in view, and where each lies in pixels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPoint, QRect, QSize

from promotool.domain.weeks import first_days

DAY = 8
"""The width of a day in pixels."""
LANE = 26
"""The height of a lane in pixels."""
WEEK = 7 * DAY
BAR = 18
"""The height of a bar in pixels. Its loading weeks run beneath it."""
HEADER = 56
"""The height of the header in pixels."""
LEGEND = 26
"""The height of the legend in pixels."""


def monday_number(week: int) -> int:
    return int(first_days(np.array(week)))


@dataclass(frozen=True)
class View:
    size: QSize
    first_week: int
    """The week at the left edge."""
    first_lane: int
    retailers_width: int
    left: int
    """The weeks begin at this pixel, after the names of the retailers and of the rows."""

    @property
    def body(self) -> QRect:
        """The area that scrolls: all but the names, the header and the legend."""
        size = self.size
        return QRect(self.left, HEADER, size.width() - self.left, size.height() - HEADER - LEGEND)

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
        return self.left + (day - self.days.start) * DAY

    def y(self, lane: int) -> int:
        return HEADER + (lane - self.first_lane) * LANE

    def area(self, lane: int, first: int, last: int) -> QRect:
        return QRect(self.x(first) + 1, self.y(lane) + 2, (last - first + 1) * DAY - 2, BAR)

    def day_at(self, point: QPoint) -> int:
        return self.days.start + (point.x() - self.left) // DAY

    def week_at(self, point: QPoint) -> int:
        return self.first_week + (point.x() - self.left) // WEEK

    def lane_at(self, point: QPoint) -> int:
        return self.first_lane + (point.y() - HEADER) // LANE
