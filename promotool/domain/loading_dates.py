"""The days on which a retailer has agreed to order for a promotion."""

from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

FARTHEST_WEEKS = 26
"""Loading lies within so many weeks of a promotion. Seasonal goods load months ahead."""

ONLY_ONE = "Loading needs both its first and its last day, or neither."


class LoadingDays(NamedTuple):
    """The first and last day of loading, counted from the start so that they move with it."""

    first: int
    last: int

    @classmethod
    def between(cls, first: date, last: date, start: date) -> "LoadingDays":
        """Count two loading dates from the start of their promotion."""
        return cls((first - start).days, (last - start).days)

    def dates(self, start: date) -> tuple[date, date]:
        """Return the loading dates of a promotion that starts on this day."""
        return start + timedelta(self.first), start + timedelta(self.last)

    def fault(self, days_to_end: int) -> str | None:
        """Say why a promotion that ends so many days after its start cannot be loaded so."""
        if self.last < self.first:
            return "Loading ends before it starts."
        if self.first < -7 * FARTHEST_WEEKS:
            return f"Loading starts more than {FARTHEST_WEEKS} weeks before the promotion."
        if self.first > days_to_end:
            return "Loading starts after the promotion has ended."
        if self.last > days_to_end + 7 * FARTHEST_WEEKS:
            return f"Loading ends more than {FARTHEST_WEEKS} weeks after the promotion."
        return None


class Basis(StrEnum):
    """Where the loading dates that are shown for some lines come from."""

    AGREED = "agreed"
    PARTLY_AGREED = "partly estimated"
    ESTIMATED = "estimated"

    @classmethod
    def of(cls, agreed: int, lines: int) -> "Basis":
        """Return the basis of so many lines, of which some have agreed dates."""
        if not agreed:
            return cls.ESTIMATED
        return cls.AGREED if agreed == lines else cls.PARTLY_AGREED
