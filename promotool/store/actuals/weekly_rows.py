"""The weeks of single series in `sales` and `shipments`, and the list of series that have any."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.actuals.corrections import Weeks
from promotool.domain.arrays import Ints
from promotool.domain.weeks import day_numbers, weeks_of_days

from ..connection import Store
from ..dates import week_sql, week_text

MEASURES = {"sales": ("units", "price"), "shipments": ("units", "baseline")}

Series = tuple[str, str]
"""A retailer and a SKU."""
DAY_LENGTH = len("2026-01-05")


def series(store: Store, retailer: str, sku: str) -> list[Series]:
    """Return the series that have history. An empty retailer or SKU means every one."""
    sql = "SELECT retailer, sku FROM listings WHERE ?1 IN ('', retailer) AND ?2 IN ('', sku)"
    return store.run(sql, (retailer, sku))


def _rows(history: str) -> str:
    # CROSS JOIN keeps the order: a look-up for each series, not a walk through millions of weeks.
    return f"""FROM listings AS l CROSS JOIN {history} USING (retailer, sku)
        WHERE ?1 IN ('', l.retailer) AND ?2 IN ('', l.sku)"""


def count_rows(store: Store, history: str, retailer: str, sku: str, weeks: range | None) -> int:
    """Count the rows of sales or shipments in these weeks, or in all weeks if None."""
    ends = () if weeks is None else (week_text(weeks.start), week_text(weeks.stop))
    sql = f"SELECT count(*) {_rows(history)} {'AND week >= ?3 AND week < ?4' if ends else ''}"
    return int(store.value(sql, (retailer, sku, *ends)))


def total(store: Store, history: str, retailer: str, sku: str, weeks: range) -> float:
    """Add up the units of sales or shipments in these weeks."""
    sql = f"SELECT total(units) {_rows(history)} AND week >= ?3 AND week < ?4"
    return float(store.value(sql, (retailer, sku, week_text(weeks.start), week_text(weeks.stop))))


def totals(store: Store, history: str, weeks: range) -> dict[Series, float]:
    """Add up the units of sales or shipments in these weeks, for each series that has any."""
    sql = f"""SELECT l.retailer, l.sku, total(units) {_rows(history)} AND week >= ?3 AND week < ?4
        GROUP BY l.retailer, l.sku"""
    rows = store.run(sql, ("", "", week_text(weeks.start), week_text(weeks.stop)))
    return {(retailer, sku): units for retailer, sku, units in rows}


def extent(store: Store, history: str, retailer: str, sku: str) -> tuple[int, int]:
    """Return the first and last week with actuals, of which there must be some."""
    ends = f"{week_sql('min(week)')}, {week_sql('max(week)')}"
    return store.run(f"SELECT {ends} {_rows(history)} AND units IS NOT NULL", (retailer, sku))[0]


def weeks_in(mondays: str) -> Ints:
    """Return the weeks of Mondays that SQLite has joined into one text."""
    return weeks_of_days(day_numbers(np.frombuffer(mondays.encode(), f"S{DAY_LENGTH}")))


def within_sql(weeks: range | None) -> tuple[str, tuple[str, ...]]:
    """Return a further condition that keeps these weeks, or with None all, and its parameters."""
    if weeks is None:
        return "", ()
    return "AND week >= ? AND week < ?", (week_text(weeks.start), week_text(weeks.stop))


def weeks_of(
    store: Store,
    history: str,
    retailer: str,
    sku: str,
    table: str = "",
    within: range | None = None,
) -> Weeks:
    """Return a series' weeks from the history's own table, or from another of its shape."""
    span, ends = within_sql(within)
    sql = f"""SELECT {week_sql("week")}, {", ".join(MEASURES[history])} FROM {table or history}
        WHERE retailer = ? AND sku = ? {span}"""
    return {week: (units, other) for week, units, other in store.run(sql, (retailer, sku, *ends))}


def replace(
    store: Store,
    history: str,
    key: Series,
    rows: Weeks,
    table: str = "",
    within: range | None = None,
) -> None:
    """Make these the weeks of a series, by writing only those that differ."""
    table, old = table or history, weeks_of(store, history, *key, table, within)
    store.run_many(
        f"DELETE FROM {table} WHERE retailer = ? AND sku = ? AND week = ?",
        ((*key, week_text(week)) for week in old.keys() - rows.keys()),
    )
    store.run_many(
        f"INSERT OR REPLACE INTO {table} VALUES (?, ?, ?, ?, ?)",
        ((*key, week_text(week), *row) for week, row in rows.items() if row != old.get(week)),
    )


def renew_listings(store: Store, keys: Sequence[Series]) -> None:
    """Make these series' last weeks true again, and drop those that are left without rows."""
    own = "WHERE retailer = ?1 AND sku = ?2"
    lasts = (f"SELECT max(week) AS week FROM {h} {own} AND units IS NOT NULL" for h in MEASURES)
    last = f"SELECT max(week) FROM ({' UNION ALL '.join(lasts)})"
    store.run_many(f"UPDATE listings SET last_week = ({last}) {own}", keys)
    empty = " AND ".join(f"NOT EXISTS (SELECT 1 FROM {history} {own})" for history in MEASURES)
    store.run_many(f"DELETE FROM listings {own} AND {empty}", keys)
