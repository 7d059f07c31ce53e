"""Finds in the schema every column that names a retailer, SKU or promotion."""

import json
from dataclasses import dataclass

from ..connection import Store
from ..exporting.exports import SNAPSHOT_TABLES
from .aliases import TABLES

_PARENTS: dict[str, str] = {"promo_id": "promotions"} | {str(s): t for s, t in TABLES.items()}
_RECORDS = ("changes", "touches", *SNAPSHOT_TABLES)
"""These tables keep the names that things had at the time."""


@dataclass(frozen=True)
class Reference:
    table: str
    column: str
    key: tuple[str, ...]
    is_optional: bool
    """The row means something without it, as a product does without its reference SKU."""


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


def repoint(store: Store, subject: str, old: str, new: str) -> None:
    """Replace a name everywhere. Where the new name has a row with the same key, that stays."""
    store.run("PRAGMA defer_foreign_keys = ON")
    for one in to(store, subject):
        sql = f'UPDATE OR IGNORE "{one.table}" SET "{one.column}" = ?2 WHERE "{one.column}" = ?1'
        store.run(sql, (old, new))
    delete(store, subject, [old])


def delete(store: Store, subject: str, names: list[str]) -> None:
    store.run("PRAGMA defer_foreign_keys = ON")
    among = "IN (SELECT value FROM json_each(?))"
    for one in to(store, subject):
        table, column = f'"{one.table}"', f'"{one.column}"'
        verb = f"UPDATE {table} SET {column} = NULL" if one.is_optional else f"DELETE FROM {table}"
        store.run(f"{verb} WHERE {column} {among}", (json.dumps(names),))
