"""The planner's changes to the baseline, by series and week.

adjusted baseline = baseline * the product of all (1 + percent / 100) + the sum of all units
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, filled, join, positions
from promotool.domain.planning import EVERY
from promotool.domain.weeks import YEAR, weeks_of_days

from .listings import Listings, days_between
from .promotion_weeks import part_of_week
from .succession import Succession

_MARGIN = 6 * YEAR
"""Adjustments are worked out from so many weeks before the history, however early they start."""
_LONGEST_SPAN = 30 * YEAR
"""Adjustments are worked out for at most so many weeks, so a mistyped year costs no memory."""


@dataclass(frozen=True)
class Adjustments:
    """A row for each adjustment and each series that it applies to."""

    row: Ints
    """The adjustment's row in the table."""
    series: Ints
    start: Floats
    end: Floats
    """The start and end are day numbers. The end is infinite for a lasting adjustment."""
    factor: Floats
    units: Floats
    is_named: Flags
    """Whether the adjustment names its retailer, and is not for all of them."""
    series_count: int
    history: range

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        listings: Listings,
        items: Ints,
        chain: list[Succession],
        history: range,
    ) -> "Adjustments":
        """Match the table to the series. A successor inherits the adjustments that it lacks."""
        catalogue, retailers = listings.catalogue, table["retailer"].to_numpy(object)
        skus = positions(table["sku"].tolist(), catalogue.skus)
        row, series = join(skus, items % max(len(catalogue.skus), 1))
        named = positions(retailers[row], catalogue.retailers)
        applies = (named == catalogue.retailer_of(items[series])) | (retailers[row] == EVERY)
        row, series, scale = row[applies], series[applies], np.ones(applies.sum())
        start, end = table["start"].to_numpy(), filled(table["end"].to_numpy(), np.inf)
        percent, units = (filled(table[name].to_numpy()) for name in ("percent", "units"))
        for link in chain:
            own = row[series == link.new]
            taken = (series == link.old) & (start[row] < listings.start(items[[link.new]]))
            is_same = (start[row, None] == start[own]) & (percent[row, None] == percent[own])
            taken &= ~is_same.any(axis=1)
            row, scale = np.append(row, row[taken]), np.append(scale, scale[taken] * link.units)
            series = np.append(series, np.full(taken.sum(), link.new))
        sizes = 1 + percent[row] / 100, units[row] * scale
        is_named = retailers[row] != EVERY
        return cls(row, series, start[row], end[row], *sizes, is_named, len(items), history)

    def only(self, kept: Flags) -> "Adjustments":
        names = ("row", "series", "start", "end", "factor", "units", "is_named")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def at(self, series: Ints, week: Ints) -> tuple[Floats, Floats]:
        """Return the factor and the units, each for the part of the week that is adjusted."""
        slot, first, factors, units = self._weekly
        cell = slot[series], (week - first).clip(0, factors.shape[1] - 1)
        return factors[cell], units[cell]

    @cached_property
    def gives_volume(self) -> Flags:
        """Mark the series that get units. Units for all retailers go only where the SKU sells."""
        named = self.series[self.is_named & (self.units > 0)]
        return np.isin(np.arange(self.series_count), named)

    @cached_property
    def _weekly(self) -> tuple[Ints, int, Floats, Floats]:
        """Return each series' row in two matrices, their first week, the factors and the units.

        The last row is for series without adjustments. Nothing changes beyond the first and last
        week.
        """
        adjusted, nth = np.unique(self.series, return_inverse=True)
        slot = np.full(self.series_count, -1)
        slot[adjusted] = np.arange(len(adjusted))
        days = np.append(self.start, self.end[np.isfinite(self.end)]).astype(np.int64)
        changes = weeks_of_days(days) if len(days) else np.array([self.history.stop])
        first = max(int(changes.min()), self.history.start - _MARGIN) - 1
        week = np.arange(first, max(first, min(changes.max(), first + _LONGEST_SPAN)) + 2)
        part = part_of_week(days_between(self.start[:, None], self.end[:, None], week))
        factors, units = (np.full((len(adjusted) + 1, len(week)), value) for value in (1.0, 0.0))
        np.multiply.at(factors, nth, 1 + (self.factor[:, None] - 1) * part)
        np.add.at(units, nth, self.units[:, None] * part)
        return slot, first, factors, units
