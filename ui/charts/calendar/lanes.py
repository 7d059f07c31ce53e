"""Packs promotions into the calendar's rows, and finds the one at a position."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import attrgetter
from typing import NamedTuple

from promotool.workspace.promotions.calendar import Booking

_LEAST_DAYS = 7
"""A shorter promotion still takes up this many days of its lane, so that its offer has room."""


class Bar(NamedTuple):
    """A promotion in its lane, where it takes up the days from `first` to `last`."""

    first: int
    last: int
    lane: int
    booking: Booking


@dataclass(frozen=True)
class Lane:
    """A row has one lane, and more where its promotions share days on the shop floor."""

    retailer: str
    row: str
    bars: list[Bar]
    """The lane's bars in order of time. No two overlap."""

    def places(self, first: int, last: int) -> range:
        """Return the indices of the bars that touch these days."""
        return range(
            bisect_left(self.bars, first, key=lambda bar: bar.last),
            bisect_right(self.bars, last, key=lambda bar: bar.first),
        )


class Lanes:
    """All retailers' lanes, from top to bottom. A retailer without promotions has an empty one."""

    def __init__(
        self,
        retailers: Sequence[str],
        bookings: Iterable[Booking],
        row_of: Callable[[Booking], str],
    ) -> None:
        self.lanes: list[Lane] = []
        self.bars: dict[str, Bar] = {}
        rows: dict[str, dict[str, list[Booking]]] = {name: {} for name in retailers}
        shown = [one for one in bookings if one.retailer in rows]
        early = [one.start - one.loading_start for one in shown]
        self.reach = max([0, *early, *(one.loading_end - one.end for one in shown)])
        """No promotion loads further than this many days from its bar."""
        for one in sorted(shown, key=attrgetter("start", "end", "promo_id")):
            rows[one.retailer].setdefault(row_of(one), []).append(one)
        for retailer, own in rows.items():
            for row in sorted(own, key=str.casefold) or [""]:
                self._pack(retailer, row, own.get(row, []))

    def _pack(self, retailer: str, row: str, bookings: list[Booking]) -> None:
        """Put each bar, in order of time, in the highest free lane. That needs the fewest."""
        free = [self._add_lane(retailer, row)]
        taken: list[tuple[int, int]] = []
        for booking in bookings:
            first, last = booking.start, max(booking.end, booking.start + _LEAST_DAYS - 1)
            while taken and taken[0][0] < first:
                heappush(free, heappop(taken)[1])
            lane = heappop(free) if free else self._add_lane(retailer, row)
            heappush(taken, (last, lane))
            self.bars[booking.promo_id] = bar = Bar(first, last, lane, booking)
            self.lanes[lane].bars.append(bar)

    def _add_lane(self, retailer: str, row: str) -> int:
        self.lanes.append(Lane(retailer, row, []))
        return len(self.lanes) - 1

    def at(self, lane: int, day: int) -> Bar | None:
        places = self.lanes[lane].places(day, day) if 0 <= lane < len(self.lanes) else ()
        return self.lanes[lane].bars[places[0]] if places else None

    def beside(self, bar: Bar, step: int) -> Bar | None:
        """Return the same retailer's next (`step` 1) or previous (-1) promotion in time."""
        retailer_lanes = (lane for lane in self.lanes if lane.retailer == bar.booking.retailer)
        in_order = sorted(
            (each for lane in retailer_lanes for each in lane.bars),
            key=lambda each: (each.booking.start, each.lane),
        )
        place = in_order.index(bar) + step
        return in_order[place] if 0 <= place < len(in_order) else None

    def nearest(self, lane: int, step: int, day: int, days: range) -> Bar | None:
        """Return the bar that starts nearest to `day`.

        The search goes from `lane` in the direction `step`, and stops at the first lane that has a
        bar in `days`.
        """
        while 0 <= lane < len(self.lanes):
            here = self.lanes[lane]
            if bars := [here.bars[place] for place in here.places(days.start, days.stop - 1)]:
                return min(bars, key=lambda bar: abs(bar.booking.start - day))
            lane += step
        return None
