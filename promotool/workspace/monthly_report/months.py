"""The month that a report is about, and the spans of days around it."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from promotool.domain.errors import InputError
from promotool.domain.weeks import date_of, day_numbers, month_starts, week_of


class Span(NamedTuple):
    first: date
    last: date

    @property
    def weeks(self) -> range:
        return range(week_of(self.first), week_of(self.last) + 1)

    @property
    def name(self) -> str:
        """Its days in words, or its months if it holds them whole."""
        first, last = self
        is_one_year = first.year == last.year
        if first.day > 1 or (last + timedelta(days=1)).day > 1:
            return f"{day_name(first, with_year=not is_one_year)} – {day_name(last)}"
        if is_one_year and last.month - first.month in (0, 11):
            return f"{first:%B %Y}" if first.month == last.month else str(first.year)
        return f"{first:%b} – {last:%b %Y}" if is_one_year else f"{first:%b %Y} – {last:%b %Y}"


@dataclass(frozen=True, order=True)
class Month:
    first: date

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.replace(day=1))

    @classmethod
    def parse(cls, text: str) -> "Month":
        if not (found := re.fullmatch(r"([12]\d{3})-(0?[1-9]|1[0-2])", text.strip())):
            raise InputError(
                f'"{text}" is not a month. Write the year and the month, as in 2026-03.'
            )
        return cls(date(int(found[1]), int(found[2]), 1))

    def __add__(self, months: int) -> "Month":
        return Month(date_of(int(month_starts(day_numbers(self.first), months))))

    @property
    def last(self) -> date:
        return (self + 1).first - timedelta(days=1)

    @property
    def name(self) -> str:
        return self.days.name

    @property
    def days(self) -> Span:
        return self.span(0, 0)

    @property
    def year(self) -> Span:
        return self.span(1 - self.first.month, 12 - self.first.month)

    def span(self, first: int, last: int) -> Span:
        """Return the days of some months, which are counted from this one."""
        return Span((self + first).first, (self + last).last)


def day_name(day: date, *, with_year: bool = True) -> str:
    return f"{day.day} {day:%b %Y}" if with_year else f"{day.day} {day:%b}"
