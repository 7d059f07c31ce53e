"""What happens when: promotions with their loading weeks, holidays and the company's events."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import pandas as pd

from promotool.domain.countries import days_off
from promotool.domain.loading_dates import Basis
from promotool.domain.offers.drivers import price_offs
from promotool.domain.weeks import YEAR, date_of, day_numbers, monday, week_of
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision, Topic
from promotool.store.forecasts import plans, summaries
from promotool.store.master_data import catalogue
from promotool.store.planning import calendar

from ..open_file import Workspace
from . import review
from .entry import entering

_HALF_A_YEAR = YEAR // 2
_RETAILERS_AT_ONCE = 2
"""In a large file, reading the promotions of more retailers than this would stall the window."""

BRAND = "brand"
SKU = "SKU"
_GROUPS = {
    BRAND: "brand",
    "sub-brand": "sub_brand",
    "category": "category",
    "model group": "model_group",
}
"""The levels above the SKU at which the calendar can have its rows, with the products' columns."""


class Booking(NamedTuple):
    """A promotion's place in time. Its dates are day numbers, and the last days count."""

    promo_id: str
    retailer: str
    description: str
    draft: bool
    done: bool
    start: int
    end: int
    loading_start: int
    loading_end: int
    skus: tuple[str, ...] = ()
    mechanism: str = ""
    price_off: float = 0.0
    """This is the deepest discount among its lines."""
    depths_differ: bool = False
    loading_basis: Basis = Basis.ESTIMATED


@dataclass(frozen=True)
class Calendar:
    retailers: list[str]
    bookings: list[Booking]
    weeks: range
    """These cover the bookings, with room to move them into."""
    events: dict[int, str]
    """This holds the names of the company's events by week."""
    country: str
    today: int
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each level, this names the group of each SKU that has one."""

    @property
    def levels(self) -> list[str]:
        """The levels at which the products differ, from the brand down, and always the brand."""
        telling = [level for level, names in self.names.items() if len({*names.values()}) > 1]
        return list(dict.fromkeys([*telling, BRAND]))

    def groups(self, booking: Booking, level: str) -> set[str]:
        names = self.names[level]
        return {names[sku] for sku in booking.skus if sku in names}

    def row_of(self, booking: Booking, level: str) -> str:
        """Return the name of a promotion's row. One that spans groups stands under the first."""
        if not (groups := self.groups(booking, level)):
            return f"No {level}"
        return f"{min(groups)} and others" if len(groups) > 1 else min(groups)


@dataclass(frozen=True)
class OpenCalendar:
    """A calendar, and the state of the file that it shows."""

    calendar: Calendar
    whole_history: bool
    week: int
    revision: Revision
    totals_as_of: dict[str, int | None]
    awaited: set[str]
    """The loading weeks of these promotions were still to be estimated anew."""

    @classmethod
    def read(cls, workspace: Workspace, *, whole_history: bool = False) -> "OpenCalendar":
        with workspace.store.reading():
            shown = read(workspace, whole_history=whole_history)
            return cls(shown, whole_history, *_state(workspace))

    def patched(self, workspace: Workspace) -> "OpenCalendar | None":
        """Read again the retailers at which something has changed. Return None if all must be."""
        shown, store = self.calendar, workspace.store
        with store.reading():
            news = freshness.since(store, self.revision)
            now = OpenCalendar(shown, self.whole_history, *_state(workspace))
            is_another_day = now.week != self.week or day_numbers(workspace.today) != shown.today
            if is_another_day or news.concerns([Topic.COMMON_DATA]):
                return None
            renewed = self.awaited - now.awaited
            changed = {one.retailer for one in shown.bookings if one.promo_id in renewed} | {
                retailer
                for retailer in catalogue.retailers(store)
                if news.concerns([Topic.PROMOTIONS, Topic.EDITS, Topic.REVIEW], retailer)
                or now.totals_as_of.get(retailer) != self.totals_as_of.get(retailer)
            }
            if not changed:
                return now
            if len(changed) > _RETAILERS_AT_ONCE or not changed.issubset(shown.retailers):
                return None
            bookings = [one for one in shown.bookings if one.retailer not in changed]
            bookings += _bookings(workspace, sorted(changed), whole_history=self.whole_history)
        shown = replace(shown, bookings=bookings, weeks=_weeks(now.week, bookings))
        return replace(now, calendar=shown)


def _state(workspace: Workspace) -> tuple[int, Revision, dict[str, int | None], set[str]]:
    store = workspace.store
    return (
        workspace.planning_week(),
        freshness.revision(store),
        summaries.totals_as_of(store),
        summaries.outdated_promotions(store),
    )


def read(workspace: Workspace, *, whole_history: bool = False) -> Calendar:
    """Read the calendar without deleted promotions, and by default from half a year ago."""
    store = workspace.store
    with store.reading():
        retailers, country = list(catalogue.retailers(store)), catalogue.settings(store).country
        bookings = _bookings(workspace, retailers, whole_history=whole_history)
        weeks = _weeks(workspace.planning_week(), bookings)
        events = plans.events(store).groupby("week")["name"].agg(", ".join).to_dict()
        names = _names(workspace.forecaster.plans.products)
    today = int(day_numbers(workspace.today))
    return Calendar(retailers, bookings, weeks, events, country, today, names)


def _bookings(workspace: Workspace, retailers: list[str], *, whole_history: bool) -> list[Booking]:
    since = date.min if whole_history else monday(workspace.planning_week() - _HALF_A_YEAR)
    rows = calendar.promotions(workspace.store, since, retailers)
    depths = _depths(calendar.prices(workspace.store, since, retailers))
    return [
        Booking._make(
            (
                *head,
                tuple(skus.splitlines()),
                mechanism,
                *depths.get(head[0], (0.0, False)),
                Basis.of(agreed, lines),
            )
        )
        for *head, skus, mechanism, agreed, lines in rows
    ]


def _weeks(now: int, bookings: list[Booking]) -> range:
    """Return the weeks that cover the bookings and the last half year, and half a year more."""
    first, last = now - _HALF_A_YEAR, now
    if bookings:
        first = min(first, week_of(date_of(min(min(b.start, b.loading_start) for b in bookings))))
        last = max(last, week_of(date_of(max(booking.end for booking in bookings))))
    return range(first, last + _HALF_A_YEAR)


def _depths(lines: pd.DataFrame) -> dict[str, tuple[float, bool]]:
    """Return each promotion's deepest discount, and whether a SKU is a point or more under it."""
    own = pd.Series(price_offs(lines), lines.index).fillna(0).groupby(lines["promo_id"])
    deepest, differ = own.max(), own.max() - own.min() >= 1
    return dict(
        zip(deepest.index, zip(deepest.tolist(), differ.tolist(), strict=True), strict=True)
    )


def _names(products: pd.DataFrame) -> dict[str, dict[str, str]]:
    skus = products["sku"].tolist()
    columns = {level: products[name] for level, name in _GROUPS.items()}
    columns[SKU] = products["description"].fillna(products["sku"])
    return {
        level: {sku: name for sku, name in zip(skus, own.fillna("").tolist(), strict=True) if name}
        for level, own in columns.items()
    }


def public_holidays(country: str, years: range) -> dict[int, str]:
    """Return the holidays by day number. The first call is slow, as it loads every country."""
    days = days_off(country, years, observed=True)
    return {int(day_numbers(day)): "; ".join(names) for day, names in days.items()}


def move(workspace: Workspace, booking: Booking, weeks: int) -> None:
    """Move a promotion from where the planner saw it, unless someone has moved it since."""
    stored = review.promotion(workspace, booking.promo_id)
    seen = replace(stored, start=date_of(booking.start), end=date_of(booking.end))
    entering.save(workspace, seen.moved(weeks), seen)


def has_actuals(workspace: Workspace, booking: Booking) -> bool:
    history_end = workspace.history_end
    return history_end is not None and week_of(date_of(booking.start)) <= history_end
