"""The last weeks of a retailer that lack a warehouse, or one of the retailers merged into it.

`originals` keeps those weeks out of the history.
"""

import json
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from promotool.domain.actuals.corrections import Weeks
from promotool.domain.actuals.silent_warehouses import WEEKS_READ, Silence, SilenceOfMerged
from promotool.domain.errors import InputError

from ..connection import Store
from ..dates import week_sql, week_text
from ..master_data.merges import Names
from .warehouse_rows import TABLE
from .weekly_rows import Series

# CROSS JOIN keeps the order: a look-up for each series and warehouse, not a walk through all weeks.
_RUNS = "FROM original_series AS o CROSS JOIN warehouses AS w"
_AT_RETAILER = "o.retailer IN (SELECT value FROM json_each(?1)) AND w.retailer = ?2"
_OWN = "(s.retailer, s.sku, s.ship_to) = (o.retailer, o.sku, w.ship_to)"


def of_warehouses(store: Store, names: Names, retailer: str) -> list[Silence]:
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


def of_merged(names: Names, history: str, rows: Mapping[Series, Weeks]) -> list[Silence]:
    """Return the silences among one retailer's `rows`, which are under their imported names."""
    members = sorted({retailer for retailer, _ in rows})
    last = max((week for own in rows.values() for week in own if own[week][0]), default=None)
    if last is None:
        return []
    weeks = range(last + 1 - WEEKS_READ, last + 1)
    units = np.full((len(members), len(weeks)), np.nan)
    for (retailer, sku), own in rows.items():
        factor = _shipment_factor(names, retailer, sku) if history == "shipments" else 1.0
        for week in own.keys() & weeks:
            if (volume := own[week][0]) is not None:
                cell = members.index(retailer), week - weeks.start
                units[cell] = np.nan_to_num(units[cell]) + factor * volume
    # A name that only began when the other stopped is its successor.
    reporting = (units > 0).sum(axis=0)
    return [
        one
        for one in SilenceOfMerged.all_in(units, members, weeks)
        if reporting[one.weeks.start - 1 - weeks.start] > len(one.warehouses)
    ]


def _shipment_factor(names: Names, retailer: str, sku: str) -> float:
    """Return what brings a merged retailer's shipments to the unit of the one in use."""
    factor = 1.0
    for merge in names.merges:
        if (merge.subject, merge.former) == ("retailer", retailer):
            with suppress(InputError):  # A retailer's own code for a SKU has no case pack.
                factor *= names.shipment_factor(merge, retailer, sku)
            retailer = merge.kept
    return factor
