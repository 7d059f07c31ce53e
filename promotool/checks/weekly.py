"""One retailer's part of the history as the checks work on it, with the promotions laid over it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, find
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
    """Either "sales" or "shipments"."""
    retailer: str
    series: Ints
    """The series of each row, in the history."""
    skus: list[str]
    first_week: int
    units: Floats
    """NaN where the volume is unknown or the planner has explained it."""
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
        return cls(history, kind, retailer, series, skus, first_week, units, explained[cells])

    @property
    def width(self) -> int:
        return int(self.units.shape[1])

    @property
    def verb(self) -> str:
        return "sold" if self.kind == "sales" else "was shipped"

    def weeks(self, first: int, last: int) -> range:
        """Of two columns and those between."""
        return range(self.first_week + int(first), self.first_week + int(last) + 1)

    def columns(self, weeks: range) -> slice:
        return slice(max(weeks.start - self.first_week, 0), max(weeks.stop - self.first_week, 0))

    def bought_forward(self, row: int, column: int, usual: float) -> float:
        """The units that a retailer may skip from a week on, having ordered extra before it."""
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
    """Where each promotion line should show in the grid: an entry for each line and week."""

    lines: pd.DataFrame
    """As `PlanningData.lines`, with the `row` and the `first` and `last` column of each."""
    line: Ints
    row: Ints
    column: Ints
    """It may lie outside the grid."""
    share: Floats
    """Of a whole week's extra volume."""

    @classmethod
    def of(cls, weekly: Weekly) -> "Footprint":
        """Return the days on the shop floor of the lines of the grid's SKUs, Drafts included."""
        plan, origin = weekly.history.plan, weekly.first_week
        row = find(weekly.history.series_of(plan.lines.item), weekly.series)
        here = np.flatnonzero((row >= 0) & ~plan.lines.inherited)
        lines = plan.lines.table.iloc[here][_LINE].reset_index(drop=True)
        first, last = (weeks_of_days(lines[day].to_numpy()) - origin for day in ("start", "end"))
        lines = lines.assign(
            row=row[here], first=first, last=last, price_off=plan.lines.price_off[here]
        )
        line = find(plan.line, here)
        nth, half = np.nonzero(plan.days * (line >= 0)[:, None])
        column, share = plan.weeks[nth, half] - origin, plan.part[nth, half]
        return cls(lines, line[nth], row[plan.line[nth]], column, share).spread({0: 1.0})

    def moved(self, lines: Flags, weeks: int) -> "Footprint":
        """Return it with some of the lines so many weeks later."""
        shift = np.where(lines, weeks, 0)
        table = self.lines.assign(
            first=self.lines["first"] + shift, last=self.lines["last"] + shift
        )
        return replace(self, lines=table, column=self.column + shift[self.line])

    @property
    def is_final(self) -> Flags:
        return np.asarray(self.lines["counts"])

    def spread(self, shares: dict[int, float]) -> "Footprint":
        """With each week's volume spread over the weeks around it, by offset."""
        entry = np.repeat(np.arange(len(self.line)), len(shares))
        column = self.column[entry] + np.tile(list(shares), len(self.line))
        share = self.share[entry] * np.tile(list(shares.values()), len(self.line))
        key = self.line[entry] * (np.ptp(np.append(column, 0)) + 1) + column
        _, kept, group = np.unique(key, return_index=True, return_inverse=True)
        line, row = self.line[entry[kept]], self.row[entry[kept]]
        summed = np.bincount(group, share).astype(float)
        return Footprint(self.lines, line, row, column[kept], summed)

    def mask(self, shape: tuple[int, ...], lines: Flags | None = None) -> Flags:
        """The cells that these lines, or all, touch."""
        wanted = (self.column >= 0) & (self.column < shape[1])
        wanted &= True if lines is None else lines[self.line]
        touched = np.zeros(shape, bool)
        touched[self.row[wanted], self.column[wanted]] = True
        return touched

    def read(self, grid: Floats) -> Floats:
        """Each entry's value in the grid; NaN outside it."""
        inside = (self.column >= 0) & (self.column < grid.shape[1])
        return np.where(inside, grid[self.row, np.where(inside, self.column, 0)], np.nan)

    def total(self, values: Floats) -> Floats:
        """For each line, the sum over its entries."""
        return np.bincount(self.line, values, len(self.lines)).astype(float)
