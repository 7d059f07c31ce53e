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
