"""The retailers' warehouses, and the shares that planners have typed for them."""

from collections.abc import Iterable
from typing import NamedTuple

from ..actuals import warehouse_rows
from ..connection import Store
from ..dates import week_sql
from ..master_data.merges import Names

TABLE = "warehouses"
SHARES = "warehouse_shares"


class TypedShare(NamedTuple):
    sku: str
    """An empty SKU means every one."""
    ship_to: str
    first_week: int | None
    percent: float


def of(store: Store, retailer: str) -> dict[str, str | None]:
    """Return a retailer's warehouses in order, each with the ERP's code for it."""
    sql = "SELECT ship_to, erp_code FROM warehouses WHERE retailer = ? ORDER BY ship_to"
    return dict(store.run(sql, (retailer,)))


def keys(store: Store) -> set[tuple[str, str]]:
    """Return each retailer with each of its warehouses."""
    return set(store.run("SELECT retailer, ship_to FROM warehouses"))


def add(store: Store, new: Iterable[tuple[str, str]]) -> None:
    store.run_many("INSERT OR IGNORE INTO warehouses (retailer, ship_to) VALUES (?, ?)", new)


def has_shipments(store: Store, names: Names, retailer: str, ship_to: str) -> bool:
    members = names.members("retailer", retailer)
    return any(warehouse_rows.has_rows(store, member, ship_to) for member in members)


def remove_unused(store: Store, candidates: Iterable[tuple[str, str]]) -> None:
    """Remove those of these warehouses that have no shipments, and nothing typed."""
    names = Names(store)
    present = {(names.present("retailer", retailer), ship_to) for retailer, ship_to in candidates}
    store.run_many(
        f"""DELETE FROM warehouses WHERE retailer = ? AND ship_to = ? AND erp_code ISNULL
        AND (retailer, ship_to) NOT IN (SELECT retailer, ship_to FROM {SHARES})""",
        [key for key in present if not has_shipments(store, names, *key)],
    )


def typed_shares(store: Store, retailer: str) -> list[TypedShare]:
    """Return the shares typed for a retailer, those that start first coming first."""
    sql = f"""SELECT sku, ship_to, {week_sql("nullif(start, '')")}, percent FROM {SHARES}
        WHERE retailer = ? ORDER BY start, sku, ship_to"""
    return [TypedShare(*row) for row in store.run(sql, (retailer,))]


def _of_either(subject: str) -> str:
    """Return SQL for the shares that would be wrong for the sum of the names ?1 and ?2.

    That is all but the closing of a warehouse that only one of two retailers has.
    """
    is_closing = f"""NOT EXISTS (
        SELECT 1 FROM {SHARES} AS later WHERE percent > 0 AND start >= {SHARES}.start
            AND (retailer, sku, ship_to) = ({SHARES}.retailer, {SHARES}.sku, {SHARES}.ship_to)
    ) AND ship_to IN (
        SELECT ship_to FROM {TABLE} WHERE retailer IN (?1, ?2) GROUP BY ship_to HAVING count(*) = 1
    )"""
    kept = is_closing if subject == "retailer" else "0"
    return f"FROM {SHARES} WHERE {subject} IN (?1, ?2) AND NOT ({kept})"


def count_shares_of_parts(store: Store, subject: str, old: str, into: str) -> int:
    """Count the shares that `drop_shares_of_parts` would remove."""
    return int(store.value(f"SELECT count(*) {_of_either(subject)}", (old, into)))


def drop_shares_of_parts(store: Store, subject: str, old: str, into: str) -> None:
    """Remove the typed shares of two retailers or SKUs whose volumes are about to be added up."""
    store.run(f"DELETE {_of_either(subject)}", (old, into))


def models_for(store: Store, retailer: str) -> dict[str, str]:
    """Return the SKU that each new one takes after: its predecessor, or else its reference."""
    references = store.run("SELECT sku, reference_sku FROM products WHERE reference_sku NOTNULL")
    sql = """SELECT sku, replaces FROM listing_periods
        WHERE retailer IN ('', ?) AND replaces NOTNULL ORDER BY retailer"""
    return dict(references + store.run(sql, (retailer,)))
