"""The stored units of many series, added up by week."""

import json
from collections.abc import Iterable

from ..connection import Store
from ..dates import week_sql, week_text


def of_series(
    store: Store, table: str, series: Iterable[tuple[str, str]], weeks: range
) -> dict[int, float]:
    """Return the units of those weeks in which any of the series has a figure."""
    sql = f"""SELECT {week_sql("week")}, total(units)
        FROM json_each(?) CROSS JOIN {table}
            ON retailer = json_extract(value, '$[0]') AND sku = json_extract(value, '$[1]')
        WHERE week BETWEEN ? AND ? AND units NOTNULL GROUP BY week"""
    bounds = week_text(weeks[0]), week_text(weeks[-1])
    return dict(store.run(sql, (json.dumps(sorted(series)), *bounds)))


def recent_series(store: Store, weeks: int) -> list[tuple[str, str]]:
    """Return the series that have sales or shipments in their retailer's last weeks."""
    moves = """EXISTS (SELECT 1 FROM {} AS t WHERE t.retailer = listings.retailer
        AND t.sku = listings.sku AND week > since AND units > 0)"""
    sql = f"""SELECT retailer, sku FROM listings JOIN (
            SELECT retailer, date(max(last_week), ?) AS since FROM listings GROUP BY retailer
        ) USING (retailer)
        WHERE {moves.format("sales")} OR {moves.format("shipments")} ORDER BY retailer, sku"""
    return store.run(sql, (f"-{7 * weeks} days",))
