"""Promotion lines, cut into promotion weeks.

A promotion week is seven days counted from the line's start, so it lies in one or two calendar
weeks. Its days in each are a bit mask, Monday first: overlaps are then a bitwise and.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    SparseTable,
    Texts,
    filled,
    ratio,
    totals,
    unroll,
    week_keys,
)
from promotool.domain.offers.drivers import is_in_leaflet, is_on_display, price_offs
from promotool.domain.weeks import first_days, weeks_of_days

from .listings import Listings, days_between
from .runs import Runs
from .succession import INHERITED

WHOLE_WEEK = 0b1111111
"""The bit mask of all seven days."""
_AS_STRONG = 1e-9
"""Two offers whose strengths differ by this part differ by rounding alone."""


def part_of_week(days: Ints) -> Floats:
    return np.bitwise_count(days).astype(np.float64) / 7


@dataclass(frozen=True)
class Lines:
    table: pd.DataFrame
    promo_id: Texts
    item: Ints
    counts: Flags
    price_off: Floats
    """The price off as given, or as the two prices or the mechanism imply, or else NaN."""
    inherited: Flags
    """Whether the line is a successor's copy of its predecessor's. A copy explains the history that
    was taken over, and is neither forecast nor learnt from a second time."""

    @classmethod
    def of(cls, table: pd.DataFrame, listings: Listings) -> "Lines":
        items = listings.catalogue.items(table["retailer"].tolist(), table["sku"].tolist())
        inherited = (
            table[INHERITED].to_numpy(bool) if INHERITED in table else np.zeros(len(table), bool)
        )
        return cls(
            table,
            table["promo_id"].to_numpy(object),
            items,
            table["counts"].to_numpy(bool)
            & (~inherited | np.isin(items, [*listings.predecessors])),
            price_offs(table).clip(0, 100),
            inherited,
        )

    @cached_property
    def promotion(self) -> Ints:
        """A number that the lines of one promotion share."""
        return np.asarray(pd.factorize(self.promo_id)[0], np.int64)

    @cached_property
    def support(self) -> tuple[Flags, Flags]:
        """Whether each line is in the leaflet, and whether it is on display."""
        leaflet, *display = (
            self.table[n].to_numpy() for n in ("leaflet", "gondola_end", "instore")
        )
        return is_in_leaflet(leaflet), is_on_display(*display)

    @property
    def loading_days(self) -> tuple[Floats, Floats]:
        """Each line's agreed first and last day of loading, or NaN."""
        return self.table["load_start"].to_numpy(), self.table["load_end"].to_numpy()

    @cached_property
    def runs(self) -> Runs:
        return Runs.of(self.table, self.item, self.counts)


@dataclass(frozen=True)
class PromotionWeeks:
    """A row for each promotion week of each line, in order."""

    lines: Lines
    line: Ints
    nth: Ints
    """The promotion week's place in its run, counted from 0."""
    length: Ints
    """How many promotion weeks its run has."""
    ends_run: Flags
    weeks: Ints
    """Two columns hold the calendar week that the promotion week starts in, and the next."""
    days: Ints
    """Two columns hold its days in those weeks, without any on which the SKU is not listed."""
    unlisted: Flags
    """Whether the promotion week lost days on which the SKU is not listed."""

    @classmethod
    def of(cls, lines: Lines, listings: Listings, present: int) -> "PromotionWeeks":
        """Cut the lines into weeks. A listing's start cuts no days before the `present` week."""
        start = lines.table["start"].to_numpy(np.int64)
        duration = (lines.table["end"].to_numpy(np.int64) - start + 1).clip(min=1)
        length = (duration + 6) // 7
        line, nth = unroll(length)
        week = weeks_of_days(start)[line] + nth
        weekday = (start - first_days(weeks_of_days(start)))[line]
        fortnight = ((1 << (duration[line] - 7 * nth).clip(max=7)) - 1) << weekday
        days = np.column_stack([fortnight & WHOLE_WEEK, fortnight >> 7])
        weeks, listed = np.column_stack([week, week + 1]), days
        if listings.given:
            first = np.where(weeks < present, -np.inf, listings.start(lines.item)[line, None])
            on_sale = days_between(first, listings.end(lines.item)[line, None], weeks)
            listed = np.where(lines.inherited[line, None], days, days & on_sale)
        runs = lines.runs
        return cls(
            lines,
            line,
            nth + (start - runs.start)[line] // 7,
            (runs.end - runs.start)[line] // 7 + 1,
            (nth == length[line] - 1) & (start + duration > runs.end)[line],
            weeks,
            listed,
            (listed != days).any(axis=1),
        )

    @property
    def week(self) -> Ints:
        return self.weeks[:, 0]

    @cached_property
    def main_week(self) -> Ints:
        """The calendar week that holds most of its days."""
        return np.asarray(self.week + (self.part[:, 1] > self.part[:, 0]))

    @cached_property
    def item(self) -> Ints:
        return self.lines.item[self.line]

    @cached_property
    def counts(self) -> Flags:
        return self.lines.counts[self.line]

    @cached_property
    def inherited(self) -> Flags:
        return self.lines.inherited[self.line]

    @cached_property
    def excluded(self) -> Flags:
        return np.asarray(self.lines.table["excluded"].to_numpy(bool)[self.line])

    @cached_property
    def has_loading_dates(self) -> Flags:
        start, end = self.lines.loading_days
        return np.asarray((start <= end)[self.line])

    @cached_property
    def part(self) -> Floats:
        return part_of_week(self.days)

    @cached_property
    def run(self) -> Ints:
        return self.lines.runs.number[self.line]

    @cached_property
    def overlapping(self) -> Ints:
        """The rows that share a day with another promotion of their SKU that counts."""
        keys = week_keys(self.item[:, None], self.weeks)
        promoted = self._promoted.at(keys)
        # Masks that have no day in common add up to their union.
        is_crowded = SparseTable.of(keys[self.counts], self.days[self.counts]).at(keys) != promoted
        is_shared = np.where(self.counts[:, None], is_crowded, (self.days & promoted) > 0)
        return np.flatnonzero((is_shared & (self.days > 0)).any(axis=1))

    @cached_property
    def contested(self) -> Ints:
        """The `overlapping` rows, and all that lie in the same weeks of the same SKUs."""
        keys = week_keys(self.item[:, None], self.weeks)
        return np.flatnonzero(np.isin(keys, keys[self.overlapping]).any(axis=1))

    def won(self, rows: Ints, strength: Floats) -> Floats:
        """Return the part of each of the rows' two weeks on which it is the offer on the shelf.

        A SKU has one offer a day: the strongest among these rows. Equal ones share the day.
        A draft gets what it would get as a Final, and takes nothing from the others.
        """
        part = self.part[rows]
        if len(self.overlapping):
            nth = np.flatnonzero(np.isin(rows, self.contested))
            shared = rows[nth]
            row, half, day = np.nonzero((self.days[shared, :, None] >> np.arange(7)) & 1)
            keys = week_keys(self.item[shared[row]], self.weeks[shared[row], half]) * 7 + day
            bid, counts = strength[nth[row]], self.counts[shared[row]]
            best = SparseTable.of(keys[counts], bid[counts], np.maximum).at(keys, -1)
            ties = np.isclose(bid, best, rtol=_AS_STRONG, atol=0)
            sharers = SparseTable.of(keys, (ties & counts).astype(float)).at(keys) + ~counts
            days = np.where(ties, ratio(1.0, sharers), bid > best)
            part[nth] = totals(2 * row + half, days / 7, 2 * len(nth)).reshape(-1, 2)
        return part

    @cached_property
    def share(self) -> Floats:
        """The fraction of each row's days, in each of its two weeks, that are its own.

        A day with several promotions goes to the deepest discount, so that each day counts once.
        """
        won = self.won(np.arange(len(self.line)), filled(self.lines.price_off)[self.line])
        return ratio(won, self.part, 1.0)

    @cached_property
    def own_days(self) -> Floats:
        """The part of a week that each row lasts, without the days that go to another promotion."""
        return np.asarray((self.part * self.share).sum(axis=1))

    @cached_property
    def _promoted(self) -> SparseTable:
        keys = week_keys(self.item[self.counts, None], self.weeks[self.counts])
        return SparseTable.of(keys, self.days[self.counts], np.bitwise_or)

    def agreed_loading(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """Spread each of these rows evenly over the days from its `load_start` to `load_end`.

        Returns, for each of those weeks, the position among the rows, the week, and its share.
        """
        start, end = (day[self.line[rows]] for day in self.lines.loading_days)
        first, last = (weeks_of_days(day.astype(np.int64)) for day in (start, end))
        nth, later = unroll(last - first + 1)
        week = first[nth] + later
        days = np.bitwise_count(days_between(start[nth], end[nth], week))
        return nth, week, days / (end - start + 1)[nth]

    def has_line(self, rows: Ints, items: Ints) -> Flags:
        """Tell for each of these rows whether its promotion has a line for the given item."""
        promotion, width = self.lines.promotion[self.line], len(self.lines.item)
        return np.isin(items * width + promotion[rows], self.item * width + promotion)

    def part_shared(self, rows: Ints, items: Ints) -> Floats:
        """Return the part of each row's days on which the given item is promoted too.

        A draft is hidden from other promotions, but its lines do see each other.
        """
        shared = self.days[rows] & self.promoted_days(items[:, None], self.weeks[rows])
        part = ratio(part_of_week(shared).sum(axis=1), self.part[rows].sum(axis=1), 0.0)
        drafts = np.flatnonzero(~self.counts[rows])
        if len(drafts):
            part[drafts[self.has_line(rows[drafts], items[drafts])]] = 1.0
        return part

    def promoted_days(self, item: Ints, week: Ints) -> Ints:
        """Return the days on which an item is in a promotion that counts."""
        return self._promoted.at(week_keys(item, week))
