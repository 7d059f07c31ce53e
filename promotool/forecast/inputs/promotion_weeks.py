"""Promotion lines, cut into promotion weeks.

A promotion week is seven days counted from the line's start, so it lies in one or two calendar
weeks. Its days in each are a bit mask, Monday first: overlaps are then a bitwise and.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.domain.drivers import implied_price_off
from promotool.domain.weeks import first_days, weeks_of_days

from ..arrays import Flags, Floats, Ints, SparseTable, Texts, filled, unroll, week_keys
from .listings import Listings, days_between
from .succession import INHERITED

WHOLE_WEEK = 0b1111111


def part_of_week(days: Ints) -> Floats:
    return np.bitwise_count(days).astype(np.float64) / 7


@dataclass(frozen=True)
class Lines:
    table: pd.DataFrame
    promo_id: Texts
    item: Ints
    counts: Flags
    price_off: Floats
    """As given, or as the two prices imply; NaN if neither."""
    inherited: Flags
    """A successor's copy of its predecessor's line. It explains the history that was taken over,
    and is neither forecast nor learnt from a second time."""

    @classmethod
    def of(cls, table: pd.DataFrame, listings: Listings) -> "Lines":
        implied = implied_price_off(
            table["regular_price"].to_numpy(), table["promo_price"].to_numpy()
        )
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
            filled(table["price_off"].to_numpy(), implied.clip(0, 100)),
            inherited,
        )

    @cached_property
    def promotion(self) -> Ints:
        """A number that the lines of one promotion share."""
        return np.asarray(pd.factorize(self.promo_id)[0], np.int64)


@dataclass(frozen=True)
class PromotionWeeks:
    """A row for each promotion week of each line, in order."""

    lines: Lines
    line: Ints
    nth: Ints
    """0 for a line's first promotion week."""
    length: Ints
    """How many promotion weeks its line has."""
    weeks: Ints
    """Rows by 2: the calendar week that it starts in, and the next."""
    days: Ints
    """Rows by 2: its days in those weeks, but for any on which the SKU is not listed."""
    unlisted: Flags
    """It has such days."""

    @classmethod
    def of(cls, lines: Lines, listings: Listings, present: int) -> "PromotionWeeks":
        """Promotions before both the `present` week and a listing are of an earlier listing."""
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
        return cls(lines, line, nth, length[line], weeks, listed, (listed != days).any(axis=1))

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
    def part(self) -> Floats:
        return part_of_week(self.days)

    @cached_property
    def _promoted(self) -> SparseTable:
        keys = week_keys(self.item[self.counts, None], self.weeks[self.counts])
        return SparseTable.of(keys, self.days[self.counts], np.bitwise_or)

    def promoted_days(self, item: Ints, week: Ints) -> Ints:
        """The days on which an item is in a promotion that counts."""
        return self._promoted.at(week_keys(item, week))
