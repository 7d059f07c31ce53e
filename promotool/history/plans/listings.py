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
    """Days, as is the start."""
    replaces: str = ""
    estimate: float = nan
    """Consumer units a week."""

    def within(self, general: "Listing") -> "Listing":
        """A retailer's own listing, its blanks filled from that for all. A blank one opts out."""
        if self == Listing():
            return self
        start = self.start if isfinite(self.start) or general.start > self.end else general.start
        end = self.end if isfinite(self.end) or general.end < start else general.end
        estimate = general.estimate if isnan(self.estimate) else self.estimate
        return Listing(start, end, self.replaces or general.replaces, estimate)


def listings_at(table: pd.DataFrame, retailer: str) -> dict[str, Listing]:
    """By SKU."""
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
    """The days of each week that lie in a period, as the bit mask of `promotion_weeks`."""
    monday = first_days(week)
    first, stop = ((day - monday).clip(0, 7).astype(np.int64) for day in (start, end + 1))
    return np.asarray(((1 << stop) - 1) & ~((1 << first) - 1))


def unlisted_weeks(
    sold: Floats, shipped: Floats, weeks: range, start: Floats, end: Floats
) -> Flags:
    """Series by weeks: those after the end, and the silence before the start.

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
    """By item."""

    @classmethod
    def of(
        cls, table: pd.DataFrame, catalogue: Catalogue, first_day: Callable[[int], float]
    ) -> "Listings":
        """A successor without a start follows on its predecessor's end, or else has its
        item's `first_day`."""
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
        """Without what was still to happen then."""
        begun = {
            item: listing if listing.end < day else replace(listing, end=inf)
            for item, listing in self.given.items()
            if listing.start < day
        }
        return replace(self, given=begun)

    @cached_property
    def predecessors(self) -> dict[int, int]:
        """By item, each chain from its oldest link on. Links that form a circle are left out."""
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
        """How many each item has."""
        return Counter(self.predecessors.values())

    def ancestors(self, item: int) -> list[int]:
        """The items that it follows, the latest first."""
        old = self.predecessors.get(item)
        return [] if old is None else [old, *self.ancestors(old)]

    def heirs(self, item: int) -> list[int]:
        """The items that follow it, directly or not."""
        return self._heirs.get(item, [])

    def start(self, items: Ints) -> Floats:
        return self._column(items, 0)

    def end(self, items: Ints) -> Floats:
        """A SKU that is replaced ends then, at the latest."""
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
        """The items, and a row for each; last, that of any other item."""
        rows = dict(self.given)
        for new, old in self.predecessors.items():
            listing, switch = rows.get(old, Listing()), self.given[new].start
            rows[old] = replace(listing, end=min(listing.end, switch - 1))
        figures = [(its.start, its.end, its.estimate) for its in (*rows.values(), Listing())]
        return np.array(list(rows), np.int64), np.array(figures)
