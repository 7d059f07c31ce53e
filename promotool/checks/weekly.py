"""One retailer's sales or shipments as a grid of SKUs by weeks, with the promotions on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.planning import EVERY
from promotool.domain.weeks import first_days, weeks_of_days

from .findings import Fault, Finding

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_WEEKS_OF_LOADING = 6
_MOST_LEFT_OVER = 0.6
"""Of the extra that a retailer orders for a promotion."""


@dataclass(frozen=True)
class Weekly:
    """A check that has explained some weeks corrects or blanks them, for the checks after it."""

    history: str
    retailer: str
    skus: list[str]
    first_week: int
    units: Floats
    """NaN where the volume is unknown or excluded."""
    excluded: Mask

    @classmethod
    def of(
        cls, history: str, retailer: str, rows: pd.DataFrame, exclusions: pd.DataFrame
    ) -> "Weekly":
        places, skus = pd.factorize(rows["sku"].to_numpy(), sort=True)
        weeks = rows["week"].to_numpy()
        units = np.full((len(skus), np.ptp(weeks) + 1), np.nan)
        units[places, weeks - weeks.min()] = rows["units"].to_numpy()
        if history == "shipments":
            has_row = np.isfinite(units)
            started = np.logical_or.accumulate(has_row, axis=1)
            units[~has_row & started & has_row.any(axis=0)] = 0
        excluded = np.zeros(units.shape, bool)
        weekly = cls(history, retailer, list(skus), int(weeks.min()), units, excluded)
        for _, sku, first, last in exclusions.itertuples(index=False):
            which = slice(None) if sku == EVERY else skus == sku
            excluded[which, weekly.columns(range(first, last + 1))] = True
        units[excluded] = np.nan
        return weekly

    @property
    def width(self) -> int:
        return int(self.units.shape[1])

    @property
    def verb(self) -> str:
        return "sold" if self.history == "sales" else "was shipped"

    def weeks(self, first: int, last: int) -> range:
        """Of two columns and those between."""
        return range(self.first_week + int(first), self.first_week + int(last) + 1)

    def columns(self, weeks: range) -> slice:
        return slice(max(weeks.start - self.first_week, 0), max(weeks.stop - self.first_week, 0))

    def bought_forward(self, row: int, column: int, usual: float) -> float:
        """The units that a retailer may skip from a week on, having ordered extra before it."""
        if self.history != "shipments":
            return 0
        surplus = np.nansum(self.units[row, :column][-_WEEKS_OF_LOADING:] - usual)
        return float(max(_MOST_LEFT_OVER * surplus, 0))

    def finding(
        self, kind: Fault, sku: str, weeks: range, volume: float, message: str, **details: Any
    ) -> Finding:
        place = kind, self.history, self.retailer, sku, weeks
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
    def of(cls, weekly: Weekly, lines: pd.DataFrame) -> "Footprint":
        """On the shop floor, by days."""
        rows = pd.Index(weekly.skus, object).get_indexer(lines["sku"])
        lines, rows = lines[rows >= 0].reset_index(drop=True), rows[rows >= 0]
        start, end = lines["start"].to_numpy(), lines["end"].to_numpy()
        first, last = weeks_of_days(start), weeks_of_days(end)
        line = np.repeat(np.arange(len(lines)), last - first + 1)
        week = first[line] + np.arange(len(line)) - np.searchsorted(line, line)
        mondays = first_days(week)
        days = np.minimum(end[line], mondays + 6) - np.maximum(start[line], mondays) + 1
        origin = weekly.first_week
        lines = lines.assign(row=rows, first=first - origin, last=last - origin)
        return cls(lines, line, rows[line], week - origin, days / 7)

    @property
    def is_final(self) -> Mask:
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

    def mask(self, shape: tuple[int, ...], lines: Mask | None = None) -> Mask:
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
