"""Shipments by warehouse: each row replaces its warehouse's, and the series has their sum."""

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES
from promotool.store import Store
from promotool.store.actuals import warehouse_rows
from promotool.store.actuals.originals import TABLES, Originals
from promotool.store.actuals.volumes import VolumeBatch
from promotool.store.actuals.warehouse_rows import UNNAMED
from promotool.store.actuals.weekly_rows import MEASURES
from promotool.store.importing import import_journal
from promotool.store.importing.import_journal import CHANGED, Cells, Written

_CELL = [*SERIES, "week"]
_HISTORY = "shipments"
_SAME_TOTAL = 0.01
"""A file's warehouses add up to the stored total if they miss it by at most this fraction."""


def split(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the totals, and the rows by warehouse.

    A row without a warehouse is its week's total, unless the file names warehouses in that week.
    """
    if "ship_to" not in rows:
        return rows, rows[:0]
    is_part = rows["ship_to"].notna()
    if is_part.any() and not is_part.all():
        is_part = is_part.groupby([rows[name] for name in _CELL], sort=False).transform("any")
        rows = rows.assign(ship_to=rows["ship_to"].fillna(UNNAMED))
    return rows[~is_part].drop(columns="ship_to"), rows[is_part]


def summed(parts: pd.DataFrame) -> pd.DataFrame:
    """Add rows by warehouse up to one for each retailer, SKU and week."""
    measures = list(parts.columns.intersection(MEASURES[_HISTORY]))
    return parts.groupby(_CELL, sort=False, as_index=False)[measures].sum(min_count=1)


def moved_away(store: Store, parts: pd.DataFrame) -> pd.DataFrame:
    """Return rows of zeros for stored shipments that the file now has under another warehouse.

    A file says nothing of a warehouse that it lacks, since that may have a file of its own. It
    does speak for one whose stored weeks it mostly repeats, or mostly has within the same totals.
    """
    if "units" not in parts:
        return parts[:0]
    given = parts[parts["units"].notna()]
    given = given[given.groupby("retailer")["ship_to"].transform("nunique") > 1]
    if given.empty:
        return given
    series = list(given[SERIES].drop_duplicates().itertuples(index=False, name=None))
    weeks = range(given["week"].min(), given["week"].max() + 1)
    stored = warehouse_rows.read(store, series, weeks)
    if stored.empty:
        return parts[:0]
    at = import_journal.places(stored[[*_CELL, "ship_to"]], given[[*_CELL, "ship_to"]])
    if (at >= 0).all():
        return parts[:0]
    totals = summed(given)
    cell = import_journal.places(stored[_CELL], totals[_CELL])
    stored, at, cell = stored[cell >= 0], at[cell >= 0], cell[cell >= 0]
    units = stored["units"].to_numpy()
    is_repeated = (at >= 0) & (given["units"].to_numpy()[at] == units)
    stored_total = np.bincount(cell, units)[cell]
    has_total = np.isclose(totals["units"].to_numpy()[cell], stored_total, rtol=_SAME_TOTAL)
    is_judged = (np.bincount(cell, at >= 0)[cell] > 0) & (units != 0)
    agrees = pd.Series(np.where(is_judged, is_repeated | has_total, np.nan), stored.index)
    is_spoken_for = agrees.groupby([stored["retailer"], stored["ship_to"]]).transform("mean") > 0.5
    return stored[is_spoken_for & (at < 0) & (units != 0)].assign(units=0.0)


class ReplacedTotals:
    """The totals, imported earlier without warehouses, that give way to these rows."""

    def __init__(self, store: Store, originals: Originals, parts: pd.DataFrame) -> None:
        self.batch = VolumeBatch(_HISTORY, summed(parts), originals)
        self.compared = found = self.batch.compare(store)
        columns = {}
        for name in found.columns:
            old = self.batch.stored(found, name)[found.existed]
            is_given = ~np.isnan(self.batch.given(name))[found.existed]
            columns[name] = Cells.between(old, np.full(len(old), np.nan), is_given)
        existed = found.existed[found.existed]
        self.written = Written(_HISTORY, found.keys[found.existed], existed, columns)

    def clear(self, store: Store) -> None:
        """Blank them, once their series have been set apart."""
        for name, cells in self.written.columns.items():
            rows = cells.state == CHANGED
            keys = self.written.keys[rows]
            import_journal.update(store, TABLES[_HISTORY], keys, name, cells.new[rows])
