"""The findings of the data check that planners have dismissed."""

from ..connection import Store
from ..dates import week_sql


def weeks(store: Store) -> dict[tuple[str, str, str], list[int]]:
    """Return the dismissed weeks by kind of finding, retailer and SKU."""
    found: dict[tuple[str, str, str], list[int]] = {}
    sql = f"SELECT kind, retailer, sku, {week_sql('week')} FROM dismissals"
    for kind, retailer, sku, week in store.run(sql):
        found.setdefault((kind, retailer, sku), []).append(week)
    return found
