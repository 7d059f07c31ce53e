"""One retailer's part of the history as the checks work on it, with the promotions laid over it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, find, totals
from promotool.domain.planning import EVERY
from promotool.domain.weeks import weeks_of_days
from promotool.history import History

from .findings import Fault, Finding

_WEEKS_OF_STOCK = 6
"""A retailer may skip orders for what it took beyond the usual in so many weeks before."""
_MOST_LEFT_OVER = 0.6
"""At most this part of those extra orders is still in stock, since a promotion sold the rest."""
_LINE = ["promo_id", "sku", "start", "end", "counts", "excluded"]
"""The columns of `PlanningData.lines` that the checks read."""


@dataclass(frozen=True)
class Weekly:
    """A copy of one retailer's sales or shipments, as its SKUs by the weeks that it covers.

    A check that has explained some weeks corrects or blanks them here, for the checks after it.
    """

    history: History
    kind: str
    """The table that the volumes come from: "sales" or "shipments"."""
    retailer: str
    series: Ints
    """Each row's series number in the history."""
    skus: list[str]
    first_week: int
    last_week: int
    """The last week with a row that is no stray date. It may lie after the last column."""
    units: Floats
    """The volumes, with NaN where one is unknown or the planner has explained it."""
    explained: Flags
    """The weeks that are excluded or outside a listing, or in which an adjustment is still new."""

    @classmethod
    def of(cls, history: History, kind: str, retailer: str, explained: Flags) -> "Weekly | None":
        """Return None if the retailer has no rows of that kind."""
        reported = history.sales if kind == "sales" else history.shipments
        series = np.flatnonzero(history.matching(retailer, EVERY))
        series = series[~np.isnan(reported.units[series]).all(axis=1)]
        if not len(series):
            return None
        first = int(reported.first[series[0]])
        cells = series, slice(first, reported.present[series[0]] + 1)
        units = np.where(explained[cells], np.nan, reported.units[cells])
        skus, first_week = history.label("sku")[series].tolist(), history.weeks.start + first
        last_week = history.weeks.start + int(reported.last[series[0]])
        return cls(
            history, kind, retailer, series, skus, first_week, last_week, units, explained[cells]
        )

    @property
    def width(self) -> int:
        return int(self.units.shape[1])

    @property
    def span(self) -> range:
        return self.weeks(0, self.width - 1)

    @property
    def verb(self) -> str:
        return "sold" if self.kind == "sales" else "was shipped"

    def weeks(self, first: int, last: int) -> range:
        """Return the weeks from the first column to the last, both included."""
        return range(self.first_week + int(first), self.first_week + int(last) + 1)

    def columns(self, weeks: range) -> slice:
        return slice(max(weeks.start - self.first_week, 0), max(weeks.stop - self.first_week, 0))

    def bought_forward(self, row: int, column: int, usual: float) -> float:
        """Return the units that a retailer may skip from a week on, having ordered extra before."""
        if self.kind != "shipments":
            return 0
        surplus = np.nansum(self.units[row, :column][-_WEEKS_OF_STOCK:] - usual)
        return float(max(_MOST_LEFT_OVER * surplus, 0))

    def finding(
        self, fault: Fault, sku: str, weeks: range, volume: float, message: str, **details: Any
    ) -> Finding:
        place = fault, self.kind, self.retailer, sku, weeks
        return Finding(*place, abs(float(volume)), message, **details)


@dataclass(frozen=True)
class Footprint:
    """Where each promotion line should show in a `Weekly`: an entry for each line and week."""

    lines: pd.DataFrame
    """The promotion lines, each with its `row` and its `first` and `last` column."""
    line: Ints
    row: Ints
    column: Ints
    """The entry's week, which may lie outside the volumes."""
    share: Floats
    """The part of a whole promotion week's extra volume that falls in the entry's week."""

    @classmethod
    def of(cls, weekly: Weekly) -> "Footprint":
        """Lay the shop-floor days of the SKUs' lines over the volumes, Drafts included."""
        plan, origin = weekly.history.plan, weekly.first_week
        row = find(weekly.history.series_of(plan.lines.item), weekly.series)
        is_listed = totals(plan.line, plan.part.sum(axis=1), len(row)) > 0
        here = np.flatnonzero((row >= 0) & is_listed & ~plan.lines.inherited)
        lines = plan.lines.table.iloc[here][_LINE].reset_index(drop=True)
        first, last = (weeks_of_days(lines[day].to_numpy()) - origin for day in ("start", "end"))
        price_off = plan.lines.price_off[here]
        lines = lines.assign(row=row[here], first=first, last=last, price_off=price_off)
        line = find(plan.line, here)
        nth, half = np.nonzero(plan.days * (line >= 0)[:, None])
        column, share = plan.weeks[nth, half] - origin, plan.part[nth, half]
        return cls(lines, line[nth], row[plan.line[nth]], column, share).spread({0: 1.0})

    def moved(self, lines: Flags, weeks: int) -> "Footprint":
        """Return the footprint with some of the lines so many weeks later."""
        shift = np.where(lines, weeks, 0)
        table = self.lines.assign(**{end: self.lines[end] + shift for end in ("first", "last")})
        return replace(self, lines=table, column=self.column + shift[self.line])

    @property
    def is_final(self) -> Flags:
        return np.asarray(self.lines["counts"])

    def spread(self, shares: dict[int, float]) -> "Footprint":
        """Return the footprint with each entry shared out over the weeks at these offsets."""
        entry = np.repeat(np.arange(len(self.line)), len(shares))
        column = self.column[entry] + np.tile(list(shares), len(self.line))
        share = self.share[entry] * np.tile(list(shares.values()), len(self.line))
        key = self.line[entry] * (np.ptp(np.append(column, 0)) + 1) + column
        _, kept, group = np.unique(key, return_index=True, return_inverse=True)
        line, row = self.line[entry[kept]], self.row[entry[kept]]
        return Footprint(self.lines, line, row, column[kept], totals(group, share, len(kept)))

    def mask(self, shape: tuple[int, ...], lines: Flags | None = None) -> Flags:
        """Mark the cells that these lines touch, or that any line does."""
        wanted = (self.column >= 0) & (self.column < shape[1])
        wanted &= True if lines is None else lines[self.line]
        touched = np.zeros(shape, bool)
        touched[self.row[wanted], self.column[wanted]] = True
        return touched

    def read(self, grid: Floats) -> Floats:
        """Return each entry's value in the grid, or NaN outside the grid."""
        inside = (self.column >= 0) & (self.column < grid.shape[1])
        return np.where(inside, grid[self.row, np.where(inside, self.column, 0)], np.nan)

    def total(self, values: Floats) -> Floats:
        """Add the entries' values up by line."""
        return totals(self.line, values, len(self.lines))
