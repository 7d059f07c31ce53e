"""Which SKUs are promoted where and when."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from promotool.domain.weeks import QUARTER, first_days

from .market import Grid, Market

OPEN_SHARE = 0.09
"""The fraction of the lines that lie in the coming quarter."""
TWO_WEEK_SHARE = 0.15
"""The fraction of the promotions that last two weeks instead of one."""
DRAFT_SHARE = 0.15
"""The fraction of the coming promotions that are Drafts."""
DELETED_SHARE = 0.045
"""The fraction of the coming promotions that were called off."""
FIRST_NUMBER = 2150
"""The number in the first promotion's id."""
# A baseline needs some normal weeks before the first promotion.
QUIET_START = 4


@dataclass
class _Booking:
    at: int
    week: int
    weeks: int
    offer: str
    skus: list[int]
    status: str = "Final"


def schedule(market: Market, lines: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return a row for each promotion line, in order of start.

    `at` (the retailer), `product` and `week` are positions in the market, and `promotion` counts
    from 0.
    """
    taken = np.zeros(market.shape, dtype=bool)
    open_lines = round(lines * OPEN_SHARE)
    finished = _book(market, taken, range(QUIET_START, market.now), lines - open_lines, rng)
    planned = _book(market, taken, range(market.now, market.now + QUARTER), open_lines, rng)
    start_days = market.retailers["start_day"].to_numpy()
    bookings = sorted(
        finished + _with_loose_ends(planned),
        key=lambda booking: (booking.week, start_days[booking.at]),
    )
    frame = pd.DataFrame(
        [
            (number, booking.at, sku, booking.week, booking.weeks, booking.offer, booking.status)
            for number, booking in enumerate(bookings)
            for sku in booking.skus
        ],
        columns=["promotion", "at", "product", "week", "weeks", "offer", "status"],
    ).astype(dict.fromkeys(["promotion", "at", "product", "week", "weeks"], np.int64))
    start = first_days(market.weeks[frame["week"]]) + start_days[frame["at"]]
    end = start + 7 * frame["weeks"].to_numpy() - 1
    return frame.assign(
        promo_id=[f"P{FIRST_NUMBER + number}" for number in frame["promotion"]],
        retailer=market.retailers["name"].array.take(frame["at"]),
        sku=market.products["sku"].array.take(frame["product"]),
        start=start.astype("datetime64[D]"),
        end=end.astype("datetime64[D]"),
    )


def promotion_weeks(lines: pd.DataFrame) -> pd.DataFrame:
    """Repeat each line for every week that it runs, under the index of `lines`."""
    repeated = lines.loc[lines.index.repeat(lines["weeks"])]
    return repeated.assign(week=repeated["week"] + repeated.groupby(level=0).cumcount())


def _book(
    market: Market, taken: Grid, period: range, lines: int, rng: np.random.Generator
) -> list[_Booking]:
    """Try retailers, offers and weeks in a random order, and keep those that are still free."""
    launches = market.products["launch"].tolist()
    spills = (market.retailers["start_day"] > 0).tolist()
    slots = (len(market.retailers), len(market.offers), len(period))
    bookings = []
    for slot in rng.permutation(np.prod(slots)):
        if lines <= 0:
            break
        at, offer, index = map(int, np.unravel_index(slot, slots))
        week, weeks = period[index], 2 if rng.random() < TWO_WEEK_SHARE else 1
        name, members = market.offers[offer]
        skus = [sku for sku in members if launches[sku] + QUIET_START <= week]
        runs_into_today = week < market.now < week + weeks + spills[at]
        # Retailers leave at least a week between two promotions of a SKU.
        if runs_into_today or not skus or taken[at, skus, week - 1 : week + weeks + 1].any():
            continue
        taken[at, skus, week : week + weeks] = True
        bookings.append(_Booking(at, week, weeks, name, skus))
        lines -= len(skus)
    return bookings


def _with_loose_ends(planned: list[_Booking]) -> list[_Booking]:
    """Make some of the later plans drafts, call a few off, and book one twice."""
    by_week = sorted(planned, key=lambda booking: booking.week)
    drafts = by_week[::-2][: round(len(planned) * DRAFT_SHARE)]
    for booking in drafts:
        booking.status = "Draft"
    final = [booking for booking in planned if booking.status == "Final"]
    for booking in final[1:][: round(len(planned) * DELETED_SHARE)]:
        booking.status = "Deleted"
    return planned + [replace(booking, weeks=1) for booking in final[:1]]
