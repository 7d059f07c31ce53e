"""One category's purchases as arrays: the structure that every model reads."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.weeks import weeks_of_days

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

NO_HISTORY = -1
"""The index that stands for the latest purchase of a household that has made none."""
PRICE_CHANGE = 0.05
"""A price that moves by less than this fraction does not count as changed."""
_DAY_SPAN = 1_000_000
"""More than any day number, so that household and day fit in one key."""


@dataclass(frozen=True)
class Assortment:
    """The SKUs of a category. Brand, variant and size are numbered from 0."""

    skus: list[str]
    brands: list[str]
    variants: list[str]
    brand: Ints
    variant: Ints
    size: Ints
    amount: Floats
    """What a pack holds; 1 for every SKU when the sizes cannot be compared."""


@dataclass(frozen=True)
class Shelf:
    """What was on offer, as situations by SKUs.

    A situation is a stretch of days with the same offer, or one choice occasion.
    """

    price: Floats
    regular_price: Floats
    feature: Floats
    display: Floats
    available: Mask
    level: Floats
    """Each situation's mean regular price per amount. A scenario leaves it as it is."""

    @cached_property
    def repriced(self) -> Mask:
        """A mask of where a SKU that stayed on the shelf has changed price since the last
        situation.
        """
        before = np.vstack([self.price[:1], self.price[:-1]])
        stepped = np.abs(self.price - before) > PRICE_CHANGE * before
        return np.asarray(stepped & self.available & ~self.restocked)

    @cached_property
    def restocked(self) -> Mask:
        """A mask of where a SKU has just gone out of stock, or come back."""
        return np.diff(self.available, axis=0, prepend=self.available[:1])


@dataclass(frozen=True)
class ChoiceOccasions:
    """Moments at which a household stands before the shelf."""

    household: Ints
    situation: Ints
    history: Ints
    """The household's latest purchase that a model may know of, or `NO_HISTORY`."""


@dataclass(frozen=True)
class Diary:
    """What only a dated panel has. Trips are in order of household, then day."""

    day: Ints
    """The day of each purchase."""
    first_seen: Ints
    """The day of each household's first purchase in any category."""
    trip_household: Ints
    trip_day: Ints
    trip_situation: Ints
    events: dict[str, Ints]
    """The weeks of each event."""
    starts: Ints
    """The first day of each situation."""


@dataclass(frozen=True, eq=False)
class Panel:
    """One category's purchases, in order of household and then time."""

    category: str
    assortment: Assortment
    shelf: Shelf
    households: list[str]
    household: Ints
    situation: Ints
    chosen: Ints
    quantity: Floats
    diary: Diary | None

    @property
    def dated(self) -> Diary:
        if self.diary is None:
            raise InputError(
                f"The choices in {self.category} have no dates. Import dated purchases instead."
            )
        return self.diary

    @cached_property
    def fingerprint(self) -> int:
        codes = repr((self.assortment.skus, self.assortment.brands, self.households))
        return zlib.crc32(self.chosen.tobytes(), zlib.crc32(codes.encode()))

    @cached_property
    def week(self) -> Ints:
        return weeks_of_days(self.dated.day)

    @cached_property
    def steps(self) -> list[Ints]:
        return in_steps(self.household)

    @cached_property
    def elapsed(self) -> Floats:
        """How far into the panel each purchase lies, from 0 to under 1.

        In whole weeks, or without dates by its place among the household's purchases.
        """
        if self.diary is None:
            return ranks(self.household) / np.bincount(self.household)[self.household]
        since = self.week - self.week.min()
        return np.asarray(since / (since.max() + 1))

    def occasions(self, known: Mask) -> ChoiceOccasions:
        """Return an occasion for every purchase, which remembers earlier `known` purchases."""
        latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), NO_HISTORY))
        earlier = np.concatenate([[NO_HISTORY], latest[:-1]])
        return ChoiceOccasions(self.household, self.situation, self.own(earlier, self.household))

    def own(self, purchase: Ints, household: Ints) -> Ints:
        """Return each purchase if the given household made it, and else `NO_HISTORY`."""
        return np.where(self.household[purchase] == household, purchase, NO_HISTORY)

    def counts(self, rows: Mask) -> Floats:
        """Count the purchases of each SKU among these rows."""
        return np.bincount(self.chosen[rows], minlength=len(self.assortment.skus)).astype(float)


def ranks(household: Ints) -> Ints:
    """Return each row's place among its household's rows, which must lie together."""
    return np.arange(len(household)) - np.searchsorted(household, household)


def day_keys(household: Ints, day: Ints) -> Ints:
    """Return numbers that sort by household and then day."""
    return household * _DAY_SPAN + day


def in_steps(household: Ints) -> list[Ints]:
    """Return every household's first row, then every second row, and so on.

    A recursion over purchases can then run for all households at once.
    """
    rank = ranks(household)
    return np.split(np.argsort(rank, kind="stable"), np.cumsum(np.bincount(rank))[:-1])


def sums(group: Ints, values: NDArray[np.generic], groups: int) -> Floats:
    """Add the rows of `values` up by group."""
    columns = np.asarray(values, dtype=float).T
    return np.column_stack([np.bincount(group, column, groups) for column in columns]).astype(float)


def normalised(weights: Floats) -> Floats:
    """Return shares along the last axis, which are all 0 where there is nothing to share."""
    return np.asarray(weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300))
