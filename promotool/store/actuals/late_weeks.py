"""The last weeks of a retailer that lack a warehouse. `originals` keeps them out of `shipments`."""

import json

import numpy as np

from promotool.domain.actuals.silent_warehouses import WEEKS_READ, Silence

from ..connection import Store
from ..dates import week_sql, week_text
from ..master_data.merges import Names
from .warehouse_rows import TABLE

# CROSS JOIN keeps the order: a look-up for each series and warehouse, not a walk through all weeks.
_RUNS = "FROM original_series AS o CROSS JOIN warehouses AS w"
_AT_RETAILER = "o.retailer IN (SELECT value FROM json_each(?1)) AND w.retailer = ?2"
_OWN = "(s.retailer, s.sku, s.ship_to) = (o.retailer, o.sku, w.ship_to)"


def silences(store: Store, names: Names, retailer: str) -> list[Silence]:
    """Return those of a retailer in use. Totals for their last week, or later, end them."""
    warehouses = store.values("SELECT ship_to FROM warehouses WHERE retailer = ?", (retailer,))
    if len(warehouses) < 2:
        return []
    where = json.dumps(names.members("retailer", retailer)), retailer
    latest = f"SELECT max(week) FROM {TABLE} AS s WHERE {_OWN} AND units > 0"
    last = store.value(
        f"SELECT {week_sql('max(week)')} FROM (SELECT ({latest}) AS week {_RUNS} "
        f"WHERE {_AT_RETAILER})",
        where,
    )
    if last is None:
        return []
    weeks = range(last + 1 - WEEKS_READ, last + 1)
    rows = f"{_RUNS} CROSS JOIN {TABLE} AS s WHERE {_AT_RETAILER} AND {_OWN} AND units NOTNULL"
    units = np.full((len(warehouses), len(weeks)), np.nan)
    for ship_to, week, total in store.run(
        f"""SELECT s.ship_to, {week_sql("week")}, total(units) {rows} AND week BETWEEN ?3 AND ?4
        GROUP BY s.ship_to, week""",
        (*where, week_text(weeks[0]), week_text(last)),
    ):
        units[warehouses.index(ship_to), week - weeks.start] = total
    found = Silence.all_in(units, warehouses, weeks)
    has_totals = found and store.value(
        f"""SELECT avg(EXISTS (
            SELECT 1 FROM original_shipments AS t
            WHERE (t.retailer, t.sku) = (s.retailer, s.sku) AND t.week >= ?3 AND t.units NOTNULL
        )) > 0.5 {rows} AND week = ?3""",
        (*where, week_text(last)),
    )
    return [] if has_totals else found


def of(store: Store, names: Names, retailer: str) -> set[int]:
    """Return the weeks for which a warehouse's rows are still expected."""
    return {week for one in silences(store, names, retailer) if one.is_late for week in one.weeks}
