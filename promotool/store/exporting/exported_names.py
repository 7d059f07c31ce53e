"""The names under which each export was made, and what they are today.

A snapshot is never rewritten, because the ERP holds what it was sent. A renaming, merging or
removal changes only the present names beside it, which the views `exported_weeks` and
`exported_lines` look up.
"""

from collections.abc import Mapping

import pandas as pd

from ..connection import Store
from ..master_data import aliases

TABLES: dict[aliases.Subject, str] = {"retailer": "exported_retailers", "sku": "exported_skus"}

_CODES = "codes AS (SELECT retailer, ifnull(nullif(erp_code, ''), retailer) AS code FROM retailers)"

ERP_CODES = f"""{_CODES},
open_exports AS MATERIALIZED (SELECT DISTINCT export_id FROM snapshot_weeks WHERE week >= ?1),
customers AS MATERIALIZED (
    SELECT export_id, name, customer, present_retailer,
        iif(customer IN (code, ''), present_retailer, ifnull(
            (SELECT min(retailer) FROM codes WHERE code = customer), present_retailer
        )) AS heir,
        customer IN (SELECT code FROM codes)
            OR present_retailer NOTNULL AND (customer = '' OR code ISNULL) AS is_in_use
    FROM open_exports JOIN exported_retailers USING (export_id)
    LEFT JOIN codes ON retailer = present_retailer
),
articles AS MATERIALIZED (
    SELECT export_id, name, present_sku, ifnull(sku, present_sku) AS heir,
        sku NOTNULL OR name IS present_sku AS is_in_use
    FROM open_exports JOIN exported_skus USING (export_id) LEFT JOIN products ON sku = name
)"""
"""SQL for a WITH clause, which tells what became of each code sent for a week from ?1 on.

A code `is_in_use` if the next export can write under it. That holds too for a name which a restore
took away: it gets zeros. Its `heir` is whoever has the code now, or else the present name.
"""

WEEKS_BY_CODE = """customers AS c CROSS JOIN articles AS a USING (export_id)
    CROSS JOIN snapshot_weeks AS s
        ON (s.export_id, s.retailer, s.sku) = (c.export_id, c.name, a.name) AND week >= ?1"""
"""SQL for a FROM clause: the exported weeks from ?1 on, with the `ERP_CODES` of each."""


def add(store: Store, export_id: int, rows: pd.DataFrame, customers: Mapping[str, str]) -> None:
    """Keep the names in these rows, and the code that each retailer had in the ERP's file."""
    store.run_many(
        "INSERT INTO exported_retailers VALUES (?1, ?2, ?3, ?2)",
        ((export_id, name, customers.get(name, name)) for name in set(rows["retailer"])),
    )
    store.run_many(
        "INSERT INTO exported_skus VALUES (?1, ?2, ?2)",
        ((export_id, name) for name in set(rows["sku"])),
    )


def present(store: Store, subject: aliases.Subject, export_id: int) -> dict[str, str]:
    """Return today's name for each one in an export, or its own if it was removed."""
    sql = f"SELECT name, ifnull(present_{subject}, name) FROM {TABLES[subject]} WHERE export_id = ?"
    return dict(store.run(sql, (export_id,)))


def successors(store: Store, export_id: int) -> dict[str, dict[str, str]]:
    """Return today's code for each customer and article of an export whose own is out of use."""
    customers = f"""WITH {_CODES}
        SELECT customer, code FROM exported_retailers JOIN codes ON retailer = present_retailer
        WHERE export_id = ? AND customer != '' AND customer NOT IN (SELECT code FROM codes)"""
    articles = """SELECT name, present_sku FROM exported_skus
        WHERE export_id = ? AND present_sku NOTNULL AND name NOT IN (SELECT sku FROM products)"""
    queries = {"customer": customers, "article": articles}
    return {column: dict(store.run(sql, (export_id,))) for column, sql in queries.items()}


def look_up_again(store: Store, export_id: int) -> None:
    """Find the present names of an export that was made in another state of the file."""
    for subject, table in TABLES.items():
        known = aliases.known(store, subject)
        names = store.values(f"SELECT name FROM {table} WHERE export_id = ?", (export_id,))
        store.run_many(
            f"UPDATE {table} SET present_{subject} = ? WHERE export_id = ? AND name = ?",
            ((known.get(name, name), export_id, name) for name in names),
        )


def vanished_customers(store: Store) -> dict[str, str]:
    """Return the ERP's code for each exported retailer that a restore took out of the file."""
    return dict(
        store.run(
            """SELECT present_retailer, customer FROM exported_retailers
            WHERE customer != '' AND present_retailer NOT IN (SELECT retailer FROM retailers)
            ORDER BY export_id"""
        )
    )
