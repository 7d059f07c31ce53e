"""Trips, purchase opportunities and household inventory (Guadagni and Little 1987, section 6.1)."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.weeks import weeks_of_days

from ..logit import Terms
from ..panel.category import (
    ChoiceOccasions,
    Floats,
    Ints,
    Mask,
    Panel,
    Shelf,
    day_keys,
    in_steps,
    ranks,
)
from ..panel.splits import HoldoutSplit

MEMORY_WEEKS = 8
"""A trip's shelf is compared with the mean of this many earlier weeks, as in the paper."""
LEAST_STOCK = -1.0
"""The floor on a household's inventory in weeks of supply, as in the paper."""
MOST_STOCK = 10.0
"""The ceiling on a household's inventory in weeks of supply, as in the paper."""
SEASON_AMPLITUDE = 0.1
"""The fraction by which consumption rises and falls over the year."""
SEASON_PEAK_DAY = 30
"""The day of the year on which consumption peaks."""
START_UP_SHARE = 25 / 57
"""The fraction of the weeks that sets the first inventory: the paper has 25 of 57."""
MOST_PACKS = 12
"""The most opportunities that one purchase counts for, so that a bulk buy does not dominate."""


@dataclass(frozen=True)
class Trips:
    """The trips of the households whose consumption is known, by household and then day."""

    occasions: ChoiceOccasions
    day: Ints
    used: Floats
    """The weeks of supply consumed since the household's previous trip."""
    consumption: Floats
    """The household's mean amount a week."""
    remembered: Ints
    """The index of the household's first trip in the eight weeks before."""

    def surprise(self, values: Floats) -> Floats:
        """Return each trip's value less the mean of the trips remembered, or 0 without any."""
        before = np.cumsum(values) - values
        count = np.arange(len(values)) - self.remembered
        mean = (before - before[self.remembered]) / np.maximum(count, 1)
        return np.where(count > 0, values - mean, 0.0)


@dataclass(frozen=True)
class Opportunities:
    """The chances to buy: one for each pack bought, and on every trip one that is let pass."""

    trip: Ints
    chosen: Ints
    """The SKU that was bought, or -1 for none."""
    first: Mask
    inventory: Floats
    """The household's stock, in weeks of supply."""


def require_trips(panel: Panel) -> None:
    if not len(panel.dated.trip_day):
        raise InputError("This model needs every shopping trip of the households. Import trips.")


def trips_of(panel: Panel, split: HoldoutSplit) -> Trips:
    diary = panel.dated
    amount = panel.quantity * panel.assortment.amount[panel.chosen] * split.learn
    weeks = (min(diary.trip_day.max() + 1, split.day) - diary.trip_day.min()) / 7
    consumption = np.bincount(panel.household, amount) / weeks
    stocked = panel.shelf.available.sum(axis=1) > 0
    keep = (consumption[diary.trip_household] > 0) & stocked[diary.trip_situation]
    household, day = diary.trip_household[keep], diary.trip_day[keep]
    key = day_keys(household, day)
    until = day_keys(household, np.minimum(day, split.day).astype(np.int64))
    latest = np.searchsorted(day_keys(panel.household, diary.day), until) - 1
    season = 1 + SEASON_AMPLITUDE * np.cos(2 * np.pi * (day - SEASON_PEAK_DAY) / 365.25)
    return Trips(
        ChoiceOccasions(household, diary.trip_situation[keep], panel.own(latest, household)),
        day,
        used=np.where(ranks(household) > 0, np.diff(day, prepend=day[0]), 0) / 7 * season,
        consumption=consumption[household],
        remembered=np.searchsorted(key, key - 7 * MEMORY_WEEKS),
    )


def opportunities_of(panel: Panel, trips: Trips, split: HoldoutSplit) -> Opportunities:
    keys = day_keys(trips.occasions.household, trips.day)
    bought = day_keys(panel.household, panel.dated.day)
    packs = np.minimum(np.ceil(panel.quantity), MOST_PACKS).astype(np.int64)
    purchase = np.repeat(np.arange(len(packs)), packs * np.isin(bought, keys))
    amount = (panel.quantity / packs * panel.assortment.amount[panel.chosen])[purchase]
    trip = np.concatenate([np.searchsorted(keys, bought[purchase]), np.arange(len(keys))])
    order = np.argsort(trip, kind="stable")
    chosen = np.concatenate([panel.chosen[purchase], np.full(len(keys), -1)])[order]
    trip = trip[order]
    added = np.concatenate([amount, np.zeros(len(keys))])[order] / trips.consumption[trip]
    first = ranks(trip) == 0
    last_day = min(trips.day.max(), split.day - 1)
    start_up = trips.day[trip] <= trips.day.min() + START_UP_SHARE * (last_day - trips.day.min())
    household = trips.occasions.household[trip]
    stock = inventory(household, trips.used[trip] * first, added, start_up)
    return Opportunities(trip, chosen, first, stock)


def inventory(household: Ints, used: Floats, added: Floats, start_up: Mask) -> Floats:
    """Return the stock at each opportunity. It starts just high enough to last the start-up."""
    trial = np.cumsum(added - used) - added
    own_first = np.searchsorted(household, household)
    trial -= (trial + used)[own_first]
    lowest = np.zeros(household.max() + 1)
    np.minimum.at(lowest, household[start_up], trial[start_up])
    held, stock = -lowest, np.empty(len(household))
    for rows in in_steps(household):
        stock[rows] = np.clip(held[household[rows]] - used[rows], LEAST_STOCK, MOST_STOCK)
        held[household[rows]] = stock[rows] + added[rows]
    return stock


def category_price(panel: Panel, shelf: Shelf) -> Floats:
    """Return each situation's mean price per amount, relative to the first one's level."""
    return np.asarray((shelf.price / panel.assortment.amount).mean(axis=1) / panel.shelf.level[0])


def calendar_terms(panel: Panel, trips: Trips) -> Terms:
    """Return the terms of each trip that no purchase can change: category price and events."""
    price = category_price(panel, panel.shelf)[trips.occasions.situation]
    week = weeks_of_days(trips.day)
    events = panel.dated.events.items()
    return {"category_price": trips.surprise(price)} | {
        f"event_{name}": np.isin(week, weeks).astype(float) for name, weeks in events
    }
