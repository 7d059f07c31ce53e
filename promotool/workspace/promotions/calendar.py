"""What happens when: promotions with their loading weeks, holidays and the company's events."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import pandas as pd

from promotool.domain.countries import days_off
from promotool.domain.drivers import price_offs
from promotool.domain.loading_dates import Basis
from promotool.domain.weeks import YEAR, date_of, day_numbers, monday, week_of
from promotool.store.forecasts import plans
from promotool.store.master_data import catalogue
from promotool.store.planning import calendar

from ..open_file import Workspace
from . import entering, review

_HALF_A_YEAR = YEAR // 2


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
    brands: tuple[str, ...] = ()
    price_off: float = 0.0
    """This is the deepest discount among its lines."""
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


def read(workspace: Workspace, *, whole_history: bool = False) -> Calendar:
    """Read the calendar without deleted promotions, and by default from half a year ago."""
    store = workspace.store
    with store.reading():
        week = workspace.planning_week()
        first = week - _HALF_A_YEAR
        since = date.min if whole_history else monday(first)
        rows, depths = calendar.promotions(store, since), _deepest(calendar.prices(store, since))
        retailers, country = list(catalogue.retailers(store)), catalogue.settings(store).country
        events = plans.events(store).groupby("week")["name"].agg(", ".join).to_dict()
    bookings = [
        Booking._make(
            (*head, tuple(brands.splitlines()), depths.get(head[0], 0.0), Basis.of(agreed, lines))
        )
        for *head, brands, agreed, lines in rows
    ]
    last = week
    if bookings:
        first = min(first, week_of(date_of(min(min(b.start, b.loading_start) for b in bookings))))
        last = max(last, week_of(date_of(max(booking.end for booking in bookings))))
    weeks = range(first, last + _HALF_A_YEAR)
    return Calendar(retailers, bookings, weeks, events, country, int(day_numbers(workspace.today)))


def _deepest(lines: pd.DataFrame) -> dict[str, float]:
    depths = pd.Series(price_offs(lines), lines.index).fillna(0)
    return dict(depths.groupby(lines["promo_id"]).max().items())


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
