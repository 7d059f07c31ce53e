"""A promotion, its lines, and the planner's edits to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from .errors import InputError
from .loading_dates import LoadingDays
from .schema import DRIVERS, LONGEST_PROMOTION_DAYS, STATUSES, TERMS
from .weeks import week_of

Value = str | float | bool | None

EARLIEST_ORDER = 8
"""An order placed more weeks than this before a promotion is not taken to be for it."""
LOADING_WEEKS = 3
"""Most orders for a promotion lie within so many weeks of it: n-3..n+3 in Kock (2012)."""
DIP_WEEKS = 3
"""The weeks after a promotion in which shoppers who stocked up are taken to buy less."""


@dataclass(frozen=True)
class Line:
    sku: str
    values: Mapping[str, Value] = field(default_factory=dict)
    """The line's `DRIVERS` and `TERMS` by name. Those that are not given are blank."""
    custom: Mapping[str, Value] = field(default_factory=dict)
    done: bool = False
    excluded: str | None = None
    """The reason why the models must not learn from the line, if there is one."""
    loading: LoadingDays | None = None
    """The days on which the retailer orders for it, if they were agreed."""

    def number(self, name: str) -> float | None:
        value = self.values.get(name)
        return None if value is None else float(value)

    def with_values(self, **values: Value) -> "Line":
        return replace(self, values={**self.values, **values})

    def without_blanks(self) -> "Line":
        """Return the line as the file would hold it, so that the two can be compared."""
        values, custom = (
            {name: value for name, value in given.items() if value is not None}
            for given in (self.values, self.custom)
        )
        return replace(self, values=values, custom=custom)


def lump_sum(lines: Iterable[Line]) -> float | None:
    """Return the lump sum of a promotion, which its lines repeat or leave blank."""
    given = [amount for line in lines if (amount := line.number("lump_sum")) is not None]
    return max(given, default=None)


@dataclass(frozen=True)
class Promotion:
    promo_id: str
    """The id is empty until the promotion is first saved."""
    retailer: str
    start: date
    end: date
    status: str = "Draft"
    description: str = ""
    lines: tuple[Line, ...] = ()
    owner: str = ""
    scenario: str = ""
    """The named set of Drafts that it belongs to, for as long as it is a Draft."""

    @property
    def week(self) -> int:
        """The week in which the promotion starts, which planners call week n."""
        return week_of(self.start)

    @property
    def loading_dates(self) -> tuple[date, date] | None:
        """The earliest and the latest loading date that was agreed for any of its lines."""
        days = [day for line in self.lines for day in line.loading or ()]
        return LoadingDays(min(days), max(days)).dates(self.start) if days else None

    def line(self, sku: str) -> Line | None:
        return next((line for line in self.lines if line.sku == sku), None)

    def moved(self, weeks: int) -> "Promotion":
        shift = timedelta(weeks=weeks)
        return replace(self, start=self.start + shift, end=self.end + shift)

    def starting_on(self, weekday: int) -> "Promotion":
        """Return it moved to another day of its week, where 0 is Monday."""
        shift = timedelta(days=weekday - self.start.weekday())
        return replace(self, start=self.start + shift, end=self.end + shift)

    def as_new_draft(self) -> "Promotion":
        """Return a copy that has no id yet, and has been neither reviewed nor paid for."""
        lines = tuple(replace(x, done=False, excluded=None) for x in self.uninvoiced().lines)
        scenario = self.scenario if self.status == "Draft" else ""
        return replace(self, promo_id="", status="Draft", lines=lines, scenario=scenario)

    def uninvoiced(self) -> "Promotion":
        """Return it without what has been paid, which belongs to no copy or variant of it."""
        return replace(self, lines=tuple(line.with_values(invoiced=None) for line in self.lines))

    def check(self) -> None:
        """Raise `InputError` if it cannot be saved or forecast as it stands."""
        if not self.retailer:
            raise InputError("Choose a retailer.")
        if self.status not in STATUSES:
            raise InputError(f"The status must be one of {', '.join(STATUSES)}.")
        if self.end < self.start:
            raise InputError("The promotion ends before it starts.")
        if (self.end - self.start).days >= LONGEST_PROMOTION_DAYS:
            raise InputError(f"A promotion can last {LONGEST_PROMOTION_DAYS} days at most.")
        if not self.lines:
            raise InputError("Add at least one SKU.")
        if len({line.sku for line in self.lines}) < len(self.lines):
            raise InputError("A SKU can be in a promotion only once.")
        for line in self.lines:
            for column in DRIVERS + TERMS:
                column.check(line.values.get(column.name), f"SKU {line.sku}")
            if line.loading and (fault := line.loading.fault((self.end - self.start).days)):
                raise InputError(f"SKU {line.sku}: {fault}")


@dataclass(frozen=True)
class Edit:
    """A DP figure for one week of a line."""

    units: float
    stale: bool = False
    """Whether the promotion's drivers or dates changed after the figure was typed."""
    reason: str | None = None
