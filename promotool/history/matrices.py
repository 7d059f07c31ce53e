"""Lays the rows of the sales and the shipments out as matrices of series by weeks."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, find
from promotool.domain.planning import PlanningData
from promotool.domain.progress import Progress
from promotool.domain.weeks import YEAR

from .catalogue import Catalogue

LONGEST_HISTORY = 10 * YEAR
"""Older weeks are left out, since they cost time and say little of today."""
_ROWS_AT_ONCE = 200_000
"""Rows are matched to series in parts of this size, so that reading can be cancelled."""


def history_weeks(data: PlanningData) -> range:
    """Return the weeks that the columns stand for. There is at least one."""
    shipped = data.shipments["week"].to_numpy()[~np.isnan(data.shipments["units"].to_numpy())]
    known = np.concatenate([data.sales["week"].to_numpy(), shipped])
    last = data.history_end
    if last is None:
        last = int(known.max()) if len(known) else 0
    # Read alone, a SKU that was launched later would seem to have always been there.
    first = int(np.concatenate([known, data.coverage["week"].to_numpy()]).min(initial=last))
    return range(max(first, last + 1 - LONGEST_HISTORY), last + 1)


def series_of_rows(
    table: pd.DataFrame, catalogue: Catalogue, items: Ints, progress: Progress
) -> Ints:
    """Return for each row the place of its retailer and SKU among the `items`, or -1."""
    retailers, skus = table["retailer"].to_numpy(object), table["sku"].to_numpy(object)
    series = np.empty(len(table), np.int64)
    for start in range(0, len(table), _ROWS_AT_ONCE):
        progress(start / len(table))
        rows = slice(start, start + _ROWS_AT_ONCE)
        series[rows] = find(catalogue.items(retailers[rows], skus[rows]), items)
    return series


def as_matrix(table: pd.DataFrame, name: str, series: Ints, count: int, weeks: range) -> Floats:
    """Return a column as `count` series by weeks, with NaN where the table has no row."""
    column = table["week"].to_numpy() - weeks.start
    inside = (series >= 0) & (column >= 0) & (column < len(weeks))
    values = np.full((count, len(weeks)), np.nan)
    values[series[inside], column[inside]] = table[name].to_numpy()[inside]
    return values
