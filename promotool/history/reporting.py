"""One kind of history as series by weeks, with what each missing row means."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.actuals.coverage import Coverage
from promotool.domain.arrays import Flags, Floats, Ints, numbered, positions, ratio, totals
from promotool.domain.planning import HISTORY_KINDS

SLOW_SELLER = 5.0
"""Under so many units a week, a week without a sale is common and often has no row."""


@dataclass(frozen=True)
class Rows:
    """Sales or shipments as they were imported."""

    units: Floats
    """The volumes as series by weeks, with NaN where there is no row."""
    skus: Ints
    """How many SKUs have a row, as retailers by weeks. It counts those not forecast too."""

    @classmethod
    def of(cls, units: Floats, retailer: Ints, skus: Ints) -> "Rows":
        """If `skus` has no count for any week, the given rows are counted."""
        if not skus.any():
            cells = retailer[:, None] * skus.shape[1] + np.arange(skus.shape[1])
            skus = totals(cells, ~np.isnan(units), skus.size).reshape(skus.shape).astype(np.int64)
        return cls(units, skus)

    def before(self, column: int) -> "Rows":
        return Rows(self.units[:, :column], self.skus[:, :column])


def skus_with_rows(
    coverage: pd.DataFrame, retailers: dict[str, int], weeks: range
) -> dict[str, Ints]:
    """Return `PlanningData.coverage` for each kind of history as retailers by weeks."""
    kind = positions(coverage["kind"].tolist(), numbered(HISTORY_KINDS))
    row = positions(coverage["retailer"].tolist(), retailers)
    column = coverage["week"].to_numpy() - weeks.start
    inside = (row >= 0) & (column >= 0) & (column < len(weeks))
    skus = np.zeros((len(HISTORY_KINDS), len(retailers), len(weeks)), np.int64)
    skus[kind[inside], row[inside], column[inside]] = coverage["skus"].to_numpy()[inside]
    return dict(zip(HISTORY_KINDS, skus, strict=True))


@dataclass(frozen=True)
class Reported:
    """Sales or shipments as series by weeks, with each retailer's coverage."""

    units: Floats
    """The volumes with zeros where a missing row means one, and without stray dates."""
    covered: Flags
    """The weeks that the retailer's data covers, so that a series without a row was silent."""
    first: Ints
    present: Ints
    last: Ints
    """Like the two before it, it is a column of `Coverage` for each series; -1 without any data."""

    @classmethod
    def of(cls, rows: Rows, retailer: Ints, *, are_orders: bool) -> "Reported":
        covered, span = np.zeros(rows.skus.shape, bool), np.full((len(rows.skus), 3), -1)
        for number in np.flatnonzero(rows.skus.any(axis=1)):
            columns = np.flatnonzero(rows.skus[number])
            found = Coverage.of(columns, rows.skus[number, columns])
            covered[number, found.weeks] = True
            span[number] = found.first, found.present, found.last
        first, present, last = span[retailer].T
        column = np.arange(rows.units.shape[1])
        is_stray = (column < first[:, None]) | (column > last[:, None])
        units = np.where(is_stray, np.nan, rows.units)
        silent = np.isnan(units) & np.logical_or.accumulate(units > 0, axis=1) & covered[retailer]
        if not are_orders:
            mean = ratio(np.nansum(units, axis=1), (units > 0).sum(axis=1))
            silent &= (mean < SLOW_SELLER)[:, None]
        return cls(np.where(silent, 0.0, units), covered[retailer], first, present, last)
