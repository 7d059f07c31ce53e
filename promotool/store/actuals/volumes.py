"""Weekly sales and shipments, read and written series by series."""

import json
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain import arrays
from promotool.domain.arrays import Floats
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import monday_texts

from ..connection import Store
from ..dates import week_text
from ..importing.import_journal import CHANGED, Cells, Written
from . import warehouse_rows
from .originals import TABLES, Originals
from .weekly_rows import MEASURES, Series, weeks_in

_ROWS_PER_STEP = 20_000
"""Progress is reported, and Cancel is heard, after this many rows."""
_SAMPLED_SKUS = 30
"""This many SKUs show a retailer's unit, and are read within a click."""


def series(store: Store, retailer: str) -> list[tuple[str, str]]:
    """Return the retailer with each SKU that has history, plans or exports there.

    A listing for every retailer brings a successor where its predecessor is, and a launch with
    something to go by to all of them.
    """
    return store.run(
        """WITH RECURSIVE here (sku) AS (
            SELECT sku FROM listings WHERE retailer = ?1
            UNION SELECT sku FROM promotions JOIN lines USING (promo_id)
                WHERE retailer = ?1 AND status != 'Deleted'
            UNION SELECT sku FROM exported_lines WHERE retailer = ?1
            UNION SELECT sku FROM adjustments WHERE retailer = ?1 AND units > 0
            UNION SELECT sku FROM listing_periods JOIN products USING (sku)
                WHERE retailer = ?1 OR retailer = '' AND replaces IS NULL
                    AND (weekly_units > 0 OR start IS NOT NULL AND reference_sku IS NOT NULL)
            UNION SELECT p.sku FROM listing_periods AS p JOIN here ON replaces = here.sku
                WHERE retailer = ''
        )
        SELECT ?1, sku FROM here ORDER BY sku""",
        (retailer,),
    )


def count_series(store: Store, retailers: Sequence[str]) -> int:
    sql = "SELECT count(*) FROM listings WHERE retailer IN (SELECT value FROM json_each(?))"
    return int(store.value(sql, (json.dumps(retailers),)))


def shipped_per_sold(store: Store, retailer: str) -> tuple[Floats, Floats]:
    """Return shipped per sold over the last year with both, and the case pack, of some SKUs."""
    skus = store.values("SELECT sku FROM listings WHERE retailer = ? ORDER BY sku", (retailer,))
    sample = store.frame(
        """SELECT case_pack, (
            SELECT total(shipped) / total(sold) FROM (
                SELECT s.units AS shipped, sales.units AS sold
                FROM sales LEFT JOIN shipments AS s USING (retailer, sku, week)
                WHERE retailer = ?1 AND sku = products.sku AND week <= (
                    SELECT max(week) FROM shipments
                    WHERE retailer = ?1 AND sku = products.sku AND units IS NOT NULL
                ) AND week >= (
                    SELECT min(week) FROM shipments
                    WHERE retailer = ?1 AND sku = products.sku AND units IS NOT NULL
                )
                ORDER BY week DESC LIMIT 52
            )
        ) AS ratio
        FROM products WHERE sku IN (SELECT value FROM json_each(?2))""",
        (retailer, json.dumps(skus[:: len(skus) // _SAMPLED_SKUS + 1])),
        case_pack=float,
        ratio=float,
    )
    return sample["ratio"].to_numpy(), sample["case_pack"].to_numpy()


def read(
    store: Store, table: str, series: Sequence[tuple[str, str]], progress: Progress = SILENT
) -> pd.DataFrame:
    measures = MEASURES[table]
    sql = _series_sql(table, [f"ifnull({measure}, 'nan')" for measure in measures])
    blocks = []
    for number, key in enumerate(series):
        progress(number / len(series))
        blocks.append(_cells(store, sql, key))
    cells = np.concatenate([*blocks, np.empty((0, 3))])
    keys = np.array(series, dtype=object).reshape(-1, 2)
    lengths = [len(block) for block in blocks]
    return arrays.frame(
        {
            "retailer": keys[:, 0].repeat(lengths),
            "sku": keys[:, 1].repeat(lengths),
            "week": cells[:, 0].astype(np.int64),
            **{measure: cells[:, k] for k, measure in enumerate(measures, 1)},
        }
    )


def _series_sql(table: str, fields: Sequence[str]) -> str:
    """Return SQL for the Mondays and the fields of one series, each joined into one text.

    SQLite then works without Python's lock, so that a job which reads millions of rows does not
    hold up the window.
    """
    texts = ["group_concat(week, '')", *(f"group_concat({field}, ' ')" for field in fields)]
    return f"SELECT {', '.join(texts)} FROM {table} WHERE retailer = ? AND sku = ?"


def _cells(store: Store, sql: str, parameters: Sequence[str]) -> NDArray[np.float64]:
    """Run a `_series_sql`, and return a row for each week: its number, and then the fields."""
    mondays, *fields = store.run(sql, parameters)[0]
    if mondays is None:
        return np.empty((0, 1 + len(fields)))
    return np.array([weeks_in(mondays), *(np.fromstring(text, sep=" ") for text in fields)]).T


class VolumeBatch:
    """Rows to import, put in the order of the table's key, in which SQLite writes fastest.

    Rows with a `ship_to` are shipments by warehouse.
    """

    def __init__(self, history: str, rows: pd.DataFrame, originals: Originals) -> None:
        self.history, self._originals = history, originals
        self.is_by_warehouse = "ship_to" in rows
        self._columns = warehouse_rows.KEY if self.is_by_warehouse else SERIES
        codes = np.zeros(len(rows), np.int64)
        for name in self._columns:
            places, distinct = pd.factorize(rows[name], sort=True)
            codes = codes * len(distinct) + places
        weeks = rows["week"].to_numpy()
        self.weeks = range(weeks.min(), weeks.max() + 1)
        order = np.argsort(codes * len(self.weeks) + weeks, kind="stable")
        self._weeks = weeks[order]
        self._measures = {m: rows[m].to_numpy(float)[order] for m in MEASURES[history] if m in rows}
        self._starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
        self._ends = np.append(self._starts[1:], len(codes))
        self.names = arrays.table_rows(rows.iloc[order[self._starts]], *self._columns)
        """The retailer, the SKU and any warehouse of each run of weeks."""
        self.series: list[Series] = list(dict.fromkeys(names[:2] for names in self.names))

    def _table(self, names: tuple[str, ...]) -> str:
        if self.is_by_warehouse:
            return warehouse_rows.TABLE
        return self._originals.table(self.history, (names[0], names[1]))

    def compare(self, store: Store, progress: Progress = SILENT) -> Written:
        """Return what writing these rows would do to those that are stored."""
        measures = list(self._measures)
        # Unlike plain joining, quote() keeps every digit.
        fields = [f"iif({measure} ISNULL, 'nan', quote({measure}))" for measure in measures]
        old = np.full((len(self._weeks), len(measures)), np.nan)
        existed = np.zeros(len(self._weeks), bool)
        place = "AND ship_to = ?" if self.is_by_warehouse else ""
        for key, start, end in zip(self.names, self._starts, self._ends, strict=True):
            progress(start / len(self._weeks))
            weeks = self._weeks[start:end]
            sql = f"{_series_sql(self._table(key), fields)} {place} AND week BETWEEN ? AND ?"
            stored = _cells(store, sql, (*key, week_text(weeks[0]), week_text(weeks[-1])))
            at = np.searchsorted(weeks, stored[:, 0])
            is_given = weeks[at] == stored[:, 0]
            old[start + at[is_given]] = stored[is_given, 1:]
            existed[start + at[is_given]] = True
        columns = {
            name: Cells.between(old[:, k], new, given=~np.isnan(new))
            for k, (name, new) in enumerate(self._measures.items())
        }
        table = warehouse_rows.TABLE if self.is_by_warehouse else self.history
        return Written(table, self._keys(), existed, columns)

    def sums(self, values: NDArray[np.float64]) -> pd.Series:
        """Add up a value for each row by retailer and SKU."""
        sums = pd.Series(np.add.reduceat(values, self._starts), pd.Index(self.names))
        return sums.groupby(level=[0, 1]).sum()

    def given(self, measure: str) -> NDArray[np.float64]:
        return np.asarray(self._measures[measure])

    def stored(self, written: Written, measure: str) -> NDArray[np.float64]:
        """Return what the file had in the cells that are given, from what `compare` returned."""
        cells = written.columns[measure]
        return np.where(cells.state == CHANGED, cells.old, self._measures[measure])

    def _keys(self) -> pd.DataFrame:
        lengths, first = self._ends - self._starts, self._weeks.min()
        keys = {}
        for name, names in zip(self._columns, zip(*self.names, strict=True), strict=True):
            codes, distinct = pd.factorize(np.array(names, object))
            keys[name] = pd.Categorical.from_codes(codes.repeat(lengths), distinct)
        mondays = monday_texts(np.arange(first, self._weeks.max() + 1))
        return pd.DataFrame(
            keys | {"week": pd.Categorical.from_codes(self._weeks - first, mondays)}
        )

    def write(self, store: Store, wanted: NDArray[np.bool_], progress: Progress) -> list[Series]:
        """Write the `wanted` ones of the rows that `compare` returned.

        A measure that the file has no column for, or leaves blank, keeps its stored values.
        Return the series that are kept apart, which have yet to be renewed.
        """
        originals = self._originals
        is_apart = np.array([self._table(names) != self.history for names in self.names])
        store.run_many(
            "INSERT INTO listings VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET last_week = "
            "nullif(max(ifnull(last_week, ''), ifnull(excluded.last_week, '')), '')",
            compress(self._listings(), ~is_apart),
        )
        rows_apart = is_apart.repeat(self._ends - self._starts)
        self._upsert(store, self.history, np.flatnonzero(wanted & ~rows_apart), progress)
        apart = list(dict.fromkeys(names[:2] for names in compress(self.names, is_apart)))
        originals.set_apart(apart)
        table = warehouse_rows.TABLE if self.is_by_warehouse else TABLES[self.history]
        self._upsert(store, table, np.flatnonzero(wanted & rows_apart), progress)
        return apart

    def _upsert(self, store: Store, table: str, wanted: arrays.Ints, progress: Progress) -> None:
        names = list(self._measures)
        sql = (
            f"INSERT INTO {table} ({', '.join([*self._columns, 'week', *names])}) "
            f"VALUES (?{', ?' * len([*self._columns, *names])}) ON CONFLICT DO UPDATE SET "
            + ", ".join(f"{name} = ifnull(excluded.{name}, {name})" for name in names)
        )
        keys = np.array(self.names, dtype=object)
        for start in range(0, len(wanted), _ROWS_PER_STEP):
            progress(start / len(wanted))
            rows = wanted[start : start + _ROWS_PER_STEP]
            series = keys[np.searchsorted(self._ends, rows, side="right")]
            columns = (
                *series.T,
                monday_texts(self._weeks[rows]),
                *(values[rows] for values in self._measures.values()),
            )
            store.run_many(sql, zip(*(column.tolist() for column in columns), strict=True))

    def _listings(self) -> Iterable[tuple[str, str, str | None]]:
        actual = np.isfinite(self._measures.get("units", np.nan))
        last_weeks = np.fmax.reduceat(np.where(actual, self._weeks, np.nan), self._starts)
        for key, week in zip(self.names, last_weeks, strict=True):
            yield (key[0], key[1], None if np.isnan(week) else week_text(week))
