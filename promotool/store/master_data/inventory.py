"""How much of each kind the file holds, and the rows of its small tables."""

from ..connection import Row, Store
from ..dates import week_sql

Extent = tuple[int, int | None, int | None]
"""This holds a count, the first week and the last week."""


def rows(store: Store, table: str, key: tuple[str, ...]) -> list[Row]:
    return store.rows(f"SELECT * FROM {table} ORDER BY {', '.join(key)}")


def series(store: Store, table: str) -> Extent:
    # Two look-ups for each series, in place of a walk through millions of weeks.
    own = f"FROM {table} WHERE retailer = listings.retailer AND sku = listings.sku"
    ends = f"SELECT (SELECT min(week) {own}) AS first, (SELECT max(week) {own}) AS last"
    return _extent(store, "first", "last", f"({ends} FROM listings)")


def lines(store: Store) -> Extent:
    source = "promotions JOIN lines USING (promo_id) WHERE status != 'Deleted'"
    return _extent(store, "start", '"end"', source)


def weekly(store: Store, table: str) -> Extent:
    return _extent(store, "week", "week", table)


def periods(store: Store, table: str) -> Extent:
    _, first, last = _extent(store, 'ifnull(start, "end")', 'ifnull("end", start)', table)
    return undated(store, table)[0], first, last


def undated(store: Store, table: str) -> Extent:
    return store.value(f"SELECT count(*) FROM {table}"), None, None


def dated(store: Store, table: str) -> Extent:
    return _extent(store, "date", "date", table)


def _extent(store: Store, first: str, last: str, source: str) -> Extent:
    weeks = f"{week_sql(f'min({first})')}, {week_sql(f'max({last})')}"
    return store.run(f"SELECT count({first}), {weeks} FROM {source}")[0]
