"""Shipments by warehouse, under the names that they were imported with."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from promotool.domain import arrays
from promotool.domain.actuals.corrections import BLANK, Weeks
from promotool.domain.arrays import Floats, Ints

from ..connection import Store
from ..dates import week_sql
from . import weekly_rows
from .weekly_rows import Series

TABLE = "warehouse_shipments"
KEY = ["retailer", "sku", "ship_to"]
UNNAMED = ""
"""The warehouse of what a file gave beside its named ones."""


def with_sums(store: Store, key: Series, totals: Weeks, within: range | None) -> Weeks:
    """Return a series' totals, with the sum of its warehouses where no total was imported since."""
    span, ends = weekly_rows.within_sql(within)
    rows = {week: row for week, row in totals.items() if row != BLANK}
    for week, *sums in store.run(
        f"""SELECT {week_sql("week")}, round(sum(units), 6), round(sum(baseline), 6) FROM {TABLE}
        WHERE retailer = ? AND sku = ? {span} GROUP BY week""",
        (*key, *ends),
    ):
        units, baseline = rows.get(week, BLANK)
        rows[week] = sums[0] if units is None else units, sums[1] if baseline is None else baseline
    return rows


def read(store: Store, series: Sequence[Series], weeks: range) -> pd.DataFrame:
    """Return the retailer, sku, ship_to, week and units of the rows that have units."""
    names, run, week, units = _runs(store, series, weeks)
    columns = np.array(names, object).reshape(-1, len(KEY)).T
    named = {name: column[run] for name, column in zip(KEY, columns, strict=True)}
    return arrays.frame(named | {"week": week, "units": units})


def grid(store: Store, series: Sequence[Series], warehouses: Sequence[str], weeks: range) -> Floats:
    """Return the units by series, warehouse and week, with 0 where there are none."""
    names, run, week, units = _runs(store, series, weeks)
    rows = arrays.positions((one[:2] for one in names), arrays.numbered(series))[run]
    columns = arrays.positions((one[2] for one in names), arrays.numbered(warehouses))[run]
    found, is_named = np.zeros((len(series), len(warehouses), len(weeks))), columns >= 0
    found[rows[is_named], columns[is_named], week[is_named] - weeks.start] = units[is_named]
    return found


def _runs(
    store: Store, series: Sequence[Series], weeks: range
) -> tuple[list[tuple[str, ...]], Ints, Ints, Floats]:
    """Return each series' warehouses, and for each row its place among those, week and units."""
    span, ends = weekly_rows.within_sql(weeks)
    sql = f"""SELECT retailer, sku, ship_to, group_concat(week, ''), group_concat(units, ' ')
        FROM {TABLE} WHERE retailer = ? AND sku = ? {span} AND units NOTNULL GROUP BY ship_to"""
    found = [row for key in series for row in store.run(sql, (*key, *ends))]
    lengths = [len(row[3]) // weekly_rows.DAY_LENGTH for row in found]
    return (
        [row[:3] for row in found],
        np.arange(len(found)).repeat(lengths),
        weekly_rows.weeks_in("".join(row[3] for row in found)),
        np.fromstring(" ".join(row[4] for row in found), sep=" "),
    )


def last_week(store: Store, retailer: str) -> int | None:
    """Return the last week in which a named warehouse of a retailer received anything."""
    sql = f"""SELECT {week_sql("max(week)")} FROM {TABLE}
        WHERE retailer = ? AND units > 0 AND ship_to != ?"""
    week: int | None = store.value(sql, (retailer, UNNAMED))
    return week


def has_rows(store: Store, retailer: str, ship_to: str) -> bool:
    sql = f"SELECT EXISTS (SELECT 1 FROM {TABLE} WHERE retailer = ? AND ship_to = ?)"
    return bool(store.value(sql, (retailer, ship_to)))
