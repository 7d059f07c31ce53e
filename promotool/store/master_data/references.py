"""Finds in the schema every column that names a retailer, SKU or promotion."""

import json
from dataclasses import dataclass

from ..connection import Store
from ..exporting.exports import SNAPSHOT_TABLES
from .aliases import TABLES

_PARENTS: dict[str, str] = {"promo_id": "promotions"} | {str(s): t for s, t in TABLES.items()}
_RECORDS = ("changes", "touches", *SNAPSHOT_TABLES)
"""These tables keep the names that things had at the time."""
_AS_IMPORTED = (
    *("original_series", "original_sales", "original_shipments"),
    *("warehouse_shipments", "product_codes", "corrected_weeks", "source_rows"),
)
"""These tables keep the names that their rows were imported under, also after a merge."""


@dataclass(frozen=True)
class Reference:
    table: str
    column: str
    key: tuple[str, ...]
    is_optional: bool
    """The row means something without it, as a product does without its reference SKU."""

    @property
    def is_as_imported(self) -> bool:
        return self.table in _AS_IMPORTED


def to(store: Store, subject: str) -> list[Reference]:
    """Return the columns called `subject` or `..._subject`, or with a foreign key to its table."""
    found = []
    for table in store.db.tables:
        linked = {key.column for key in table.foreign_keys if key.other_table == _PARENTS[subject]}
        for column in table.columns if table.name not in _RECORDS else ():
            name = column.name
            if name in (subject, *linked) or name.endswith(f"_{subject}"):
                is_optional = not (column.notnull or column.is_pk or name == subject)
                found.append(Reference(table.name, name, tuple(table.pks), is_optional))
    return found


def repoint(store: Store, subject: str, old: str, new: str, *, as_imported: bool = False) -> None:
    """Replace a name in the tables in use, or else in those that are `as_imported`.

    Where the new name has a row with the same key, that stays.
    """
    store.defer_references()
    found = [one for one in to(store, subject) if one.is_as_imported == as_imported]
    for one in found:
        sql = f'UPDATE OR IGNORE "{one.table}" SET "{one.column}" = ?2 WHERE "{one.column}" = ?1'
        store.run(sql, (old, new))
    _delete(store, found, [old])


def delete(store: Store, subject: str, names: list[str]) -> None:
    """Delete all that has these names. Only what the sources said of them is remembered."""
    _delete(store, [one for one in to(store, subject) if one.table != "source_rows"], names)


def _delete(store: Store, found: list[Reference], names: list[str]) -> None:
    store.defer_references()
    among = "IN (SELECT value FROM json_each(?))"
    for one in found:
        table, column = f'"{one.table}"', f'"{one.column}"'
        verb = f"UPDATE {table} SET {column} = NULL" if one.is_optional else f"DELETE FROM {table}"
        store.run(f"{verb} WHERE {column} {among}", (json.dumps(names),))
