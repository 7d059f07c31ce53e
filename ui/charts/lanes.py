"""Packs each retailer's promotions into lanes of the calendar, and finds the one at a position."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from promotool.workspace.promotions.calendar import Booking


class Bar(NamedTuple):
    """A promotion in its lane, where it takes up the days from `first` to `last`."""

    first: int
    last: int
    lane: int
    booking: Booking


@dataclass(frozen=True)
class Lane:
    retailer: str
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
        self, retailers: Sequence[str], bookings: Iterable[Booking], loading: bool
    ) -> None:
        self.loading = loading
        self.lanes: list[Lane] = []
        self.bars: dict[str, Bar] = {}
        spans: dict[str, list[tuple[int, int, Booking]]] = {name: [] for name in retailers}
        for booking in bookings:
            first, last = booking.start, booking.end
            if loading:
                first, last = min(first, booking.loading_start), max(last, booking.loading_end)
            if booking.retailer in spans:
                spans[booking.retailer].append((first, last, booking))
        for retailer, retailer_spans in spans.items():
            self._pack(retailer, sorted(retailer_spans))
        self.by_brand = len({bar.booking.brands for bar in self.bars.values()}) > 1
        """Whether the brands tell the bars apart."""

    def _pack(self, retailer: str, spans: list[tuple[int, int, Booking]]) -> None:
        """Put each bar in the highest lane that is free, which also needs the fewest lanes."""
        free = [self._add_lane(retailer)]
        taken: list[tuple[int, int]] = []
        for first, last, booking in spans:
            while taken and taken[0][0] < first:
                heappush(free, heappop(taken)[1])
            lane = heappop(free) if free else self._add_lane(retailer)
            heappush(taken, (last, lane))
            self.bars[booking.promo_id] = bar = Bar(first, last, lane, booking)
            self.lanes[lane].bars.append(bar)

    def _add_lane(self, retailer: str) -> int:
        self.lanes.append(Lane(retailer, []))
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
