"""The days on which each SKU is on sale at each retailer, and which SKU follows which."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, isfinite, isnan, nan

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, find
from promotool.domain.planning import EVERY
from promotool.domain.weeks import first_days

from ..catalogue import Catalogue


@dataclass(frozen=True)
class Listing:
    start: float = -inf
    end: float = inf
    """The start and end are day numbers, and infinite where they are blank."""
    replaces: str = ""
    estimate: float = nan
    """The planner's estimate, in consumer units a week."""

    def within(self, general: "Listing") -> "Listing":
        """Fill this retailer's blanks from the listing for all. A wholly blank listing opts out."""
        if self == Listing():
            return self
        start = self.start if isfinite(self.start) or general.start > self.end else general.start
        end = self.end if isfinite(self.end) or general.end < start else general.end
        estimate = general.estimate if isnan(self.estimate) else self.estimate
        return Listing(start, end, self.replaces or general.replaces, estimate)


def listings_at(table: pd.DataFrame, retailer: str) -> dict[str, Listing]:
    """Return the listing of each SKU that has one at this retailer."""
    found: dict[str, Listing] = {}
    for at in (EVERY, retailer):
        rows = table["retailer"].to_numpy(object) == at
        names = ("sku", "start", "end", "replaces", "weekly_units")
        for sku, start, end, old, units in zip(
            *(table[name].to_numpy()[rows].tolist() for name in names), strict=True
        ):
            listing = Listing(
                -inf if isnan(start) else start,
                inf if isnan(end) else end,
                old if isinstance(old, str) else "",
                nan if isnan(units) else units,
            )
            found[sku] = listing.within(found.get(sku, Listing()))
    return found


def days_between(start: Floats, end: Floats, week: Ints) -> Ints:
    """Return the days of each week that lie in a period, as a bit mask with Monday first."""
    monday = first_days(week)
    first, stop = ((day - monday).clip(0, 7).astype(np.int64) for day in (start, end + 1))
    return np.asarray(((1 << stop) - 1) & ~((1 << first) - 1))


def unlisted_weeks(
    sold: Floats, shipped: Floats, weeks: range, start: Floats, end: Floats
) -> Flags:
    """Mark each series' weeks after its listing's end, and the silence before its start.

    Neither is a lack of demand. An earlier life of the SKU stands, and so do its first orders.
    """
    monday = first_days(np.asarray(weeks))
    is_before, has_sales = monday + 6 < start[:, None], (sold > 0).any(axis=1, keepdims=True)
    earlier = (np.where(has_sales, sold, shipped) > 0) & is_before
    lived = np.logical_or.accumulate(earlier[:, ::-1], axis=1)[:, ::-1]
    silent = (monday < start[:, None]) & ~lived & ~((shipped > 0) & is_before)
    return np.asarray(silent | (monday + 6 > end[:, None]))


@dataclass(frozen=True)
class Listings:
    catalogue: Catalogue
    given: dict[int, Listing]
    """The listing of each item that has one. An item is the catalogue's retailer and SKU."""

    @classmethod
    def of(
        cls, table: pd.DataFrame, catalogue: Catalogue, first_day: Callable[[int], float]
    ) -> "Listings":
        """Read the table. A successor without a start begins when its predecessor has ended, or
        else on its item's `first_day`."""
        given = {}
        for retailer in catalogue.retailers if len(table) else ():
            here = listings_at(table, retailer)
            items = catalogue.items([retailer] * len(here), here).tolist()
            for item, listing in zip(items, here.values(), strict=True):
                given[item] = listing
                if item >= 0 and listing.replaces and not isfinite(listing.start):
                    old_end = here.get(listing.replaces, Listing()).end
                    start = old_end + 1 if isfinite(old_end) else first_day(item)
                    given[item] = replace(listing, start=start)
        given.pop(-1, None)
        return cls(catalogue, given)

    def before(self, day: int) -> "Listings":
        """Return the listings without the starts and ends that were still to come on that day."""
        begun = {
            item: listing if listing.end < day else replace(listing, end=inf)
            for item, listing in self.given.items()
            if listing.start < day
        }
        return replace(self, given=begun)

    @cached_property
    def predecessors(self) -> dict[int, int]:
        """The item that each successor replaces, oldest link first. Circles are left out."""
        skus = self.catalogue.skus
        links = {
            new: new - new % len(skus) + skus[listing.replaces]
            for new, listing in self.given.items()
            if listing.replaces in skus
        }
        ordered: dict[int, int] = {}
        while ready := {
            new: old
            for new, old in links.items()
            if new not in ordered and (old not in links or old in ordered)
        }:
            ordered |= ready
        return ordered

    @cached_property
    def successors(self) -> Counter[int]:
        """How many successors each item has."""
        return Counter(self.predecessors.values())

    def ancestors(self, item: int) -> list[int]:
        """Return the items that this one follows, the latest first."""
        old = self.predecessors.get(item)
        return [] if old is None else [old, *self.ancestors(old)]

    def heirs(self, item: int) -> list[int]:
        """Return the items that follow this one, directly or not."""
        return self._heirs.get(item, [])

    def start(self, items: Ints) -> Floats:
        return self._column(items, 0)

    def end(self, items: Ints) -> Floats:
        """Return each item's last day, at the latest the day before its successor starts."""
        return self._column(items, 1)

    def estimate(self, items: Ints) -> Floats:
        return self._column(items, 2)

    def _column(self, items: Ints, number: int) -> Floats:
        listed, figures = self._table
        return np.asarray(figures[find(items, listed), number])

    @cached_property
    def _heirs(self) -> dict[int, list[int]]:
        heirs: dict[int, list[int]] = {}
        for new in self.predecessors:
            for old in self.ancestors(new):
                heirs.setdefault(old, []).append(new)
        return heirs

    @cached_property
    def _table(self) -> tuple[Ints, Floats]:
        """The listed items, and the start, end and estimate of each. The last row is for others."""
        rows = dict(self.given)
        for new, old in self.predecessors.items():
            listing, switch = rows.get(old, Listing()), self.given[new].start
            rows[old] = replace(listing, end=min(listing.end, switch - 1))
        figures = [(row.start, row.end, row.estimate) for row in (*rows.values(), Listing())]
        return np.array(list(rows), np.int64), np.array(figures)
