"""The weeks, months, quarters or years across a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled
from promotool.domain.weeks import (
    YEAR,
    date_of,
    day_numbers,
    first_days,
    month_starts,
    week_label,
    week_of,
)


class Length(StrEnum):
    WEEKS = "weeks"
    MONTHS = "months"
    QUARTERS = "quarters"
    YEARS = "years"

    def label(self, day: date) -> str:
        """Name the period that holds a day: 2027-W03, 2027-01, 2027-Q1 or 2027."""
        return {
            Length.WEEKS: week_label(week_of(day)),
            Length.MONTHS: f"{day:%Y-%m}",
            Length.QUARTERS: f"{day.year}-Q{(day.month + 2) // 3}",
            Length.YEARS: str(day.year),
        }[self]


_MONTHS_IN = {Length.MONTHS: 1, Length.QUARTERS: 3, Length.YEARS: 12}


@dataclass(frozen=True, eq=False)
class Periods:
    """Spans of days. A week in two of them is shared by its days, as in a monthly export."""

    weeks: range
    """The weeks of the figures that are added up."""
    length: Length
    starts: tuple[date, ...]
    """The day on which each period starts in the calendar."""
    first: Ints
    stop: Ints
    """The first day that counts in each period, and the day after its last."""

    @classmethod
    def of(cls, weeks: range, length: Length = Length.WEEKS) -> "Periods":
        """Return the periods that lie wholly in these weeks."""
        edges, (start, end) = _edges(weeks, length), _days(weeks)
        edges = edges[(edges >= start) & (edges <= end)]
        return cls(weeks, length, tuple(map(date_of, edges[:-1])), edges[:-1], edges[1:])

    @classmethod
    def touching(cls, weeks: range, asked: range, length: Length) -> "Periods":
        """Return the periods of the weeks that are `asked` for. The outer ones may be cut short."""
        edges = _edges(asked, length)
        cut = edges.clip(*_days(asked))
        return cls(weeks, length, tuple(map(date_of, edges[:-1])), cut[:-1], cut[1:])

    @classmethod
    def between(cls, weeks: range, spans: Sequence[tuple[date, date]]) -> "Periods":
        """Return periods from any first to any last day, as far as they lie in these weeks."""
        first, stop = (day_numbers(spans).reshape(-1, 2) + np.array([0, 1])).clip(*_days(weeks)).T
        return cls(weeks, Length.MONTHS, tuple(start for start, _ in spans), first, stop)

    def a_year_earlier(self, weeks: range) -> "Periods":
        """Return the same periods of the year before, over these weeks. Weeks go back by 52."""
        days = np.array([self.first, self.stop])
        if self.length is Length.WEEKS:
            first, stop = days - 7 * YEAR
        else:
            first, stop = month_starts(days, -12) + days - month_starts(days)
        return Periods(weeks, self.length, tuple(map(date_of, first)), first, stop)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def shares(self) -> Floats:
        """The part of each week's seven days that lies in each period, as weeks by periods."""
        monday = first_days(np.array(self.weeks))[:, None]
        days = np.minimum(self.stop, monday + 7) - np.maximum(self.first, monday)
        return np.asarray(days.clip(min=0) / 7)

    @property
    def labels(self) -> list[str]:
        return [self.length.label(start) for start in self.starts]

    def holding(self, week: int) -> int:
        """Return the position of the period with most of the week's days, or of the nearest."""
        thursday = first_days(np.array(week)) + 3
        return min(int(np.searchsorted(self.stop, thursday, "right")), len(self) - 1)

    def totals(self, weekly: Floats) -> Floats:
        """Add weekly figures up by period. A period without a known week is NaN."""
        known = ~np.isnan(weekly)
        return np.where(known @ self.shares > 0, filled(weekly) @ self.shares, np.nan)

    def whole_totals(self, weekly: Floats) -> Floats:
        """Add weekly figures up by period. A period with any unknown week is NaN."""
        return np.where(np.isnan(weekly) @ self.shares > 0, np.nan, self.totals(weekly))

    def totals_of_days(self, daily: Floats) -> Floats:
        """Add up a figure for each day of the weeks. A period without a known day is NaN."""
        first, stop = np.array([self.first, self.stop]) - _days(self.weeks)[0]
        total, known = (np.append(0, np.cumsum(days)) for days in (filled(daily), ~np.isnan(daily)))
        return np.where(known[stop] > known[first], total[stop] - total[first], np.nan)


def _days(weeks: range) -> tuple[int, int]:
    """Return the first day of these weeks, and the day after their last."""
    start, stop = first_days(np.array([weeks.start, weeks.stop])).tolist()
    return start, stop


def _edges(weeks: range, length: Length) -> Ints:
    """Return the first day of each period that these weeks touch, and of the one after those."""
    if length is Length.WEEKS:
        return first_days(np.arange(weeks.start, weeks.stop + 1))
    start, stop = _days(weeks)
    months = np.array([start, stop - 1], "datetime64[D]").astype("datetime64[M]").astype(np.int64)
    first, last = months // _MONTHS_IN[length]
    return day_numbers((np.arange(first, last + 2) * _MONTHS_IN[length]).astype("datetime64[M]"))
