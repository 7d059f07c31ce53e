"""What each source said at each import, for the kinds that can also be typed.

As in a version control system, a row is stored once, and a version lists the rows that it had.
"""

import json
import zlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from promotool.domain.arrays import Ints
from promotool.domain.planning import SERIES

from ..connection import Row, Store

BEFORE_ALL = 0
"""This import id stands for all that an older file no longer has the details of."""
_ID_TYPE = "<i4"
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class SourceRow(NamedTuple):
    table: str
    fields: Row
    """Its key, under the names that it came with, and the columns that its source has."""
    is_listed: bool = True
    """If not, it says that the row with this key has left its source."""
    share: float = 1.0
    """The part of a merged series for which an adjustment was made."""


class Version(NamedTuple):
    import_id: int
    source: str
    row_ids: Ints


def rows(store: Store, tables: Collection[str]) -> dict[int, SourceRow]:
    """Return the rows for some tables, by id.

    Those of a removed retailer or SKU keep it out of the file, until it is there again.
    """
    found = store.run(
        """SELECT id, subject, retailer, sku, is_listed, share, fields FROM source_rows
        WHERE subject IN (SELECT value FROM json_each(?)) AND NOT (
            is_removed AND ifnull(retailer, '') IN (SELECT retailer FROM retailers UNION SELECT '')
            AND ifnull(sku, '') IN (SELECT sku FROM products UNION SELECT '')
        )""",
        (json.dumps(list(tables)),),
    )
    parsed = json.loads(f"[{','.join(row[-1] for row in found)}]")
    for (_, _, retailer, sku, *_), fields in zip(found, parsed, strict=True):
        if retailer is not None:
            fields["retailer"] = retailer
        if sku is not None:
            fields["sku"] = sku
    return {
        row_id: SourceRow(table, fields, bool(is_listed), share)
        for (row_id, table, _, _, is_listed, share, _), fields in zip(found, parsed, strict=True)
    }


def next_id(store: Store) -> int:
    return int(store.value("SELECT ifnull(max(id), 0) + 1 FROM source_rows"))


def versions(store: Store, kind: str) -> list[Version]:
    """Return the versions of a kind whose imports were not undone, oldest first."""
    found = store.run(
        """SELECT import_id, source, row_ids FROM source_versions
        WHERE kind = ? AND import_id NOT IN (SELECT id FROM imports WHERE undone_in NOTNULL)
        ORDER BY import_id""",
        (kind,),
    )
    return [
        Version(import_id, source, np.frombuffer(zlib.decompress(steps), _ID_TYPE).cumsum())
        for import_id, source, steps in found
    ]


def add(store: Store, kind: str, version: Version, new: dict[int, SourceRow]) -> None:
    """Store a version, and those of its rows that no earlier one had."""
    store.run_many(
        "INSERT INTO source_rows (id, subject, retailer, sku, fields, is_listed) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        (
            (
                row_id,
                row.table,
                *map(row.fields.get, SERIES),
                _encoded(row.fields),
                row.is_listed,
            )
            for row_id, row in new.items()
        ),
    )
    # Most steps from one id to the next are 1, which packs to next to nothing.
    steps = np.diff(np.sort(version.row_ids), prepend=0).astype(_ID_TYPE)
    store.run(
        "INSERT INTO source_versions VALUES (?, ?, ?, ?)",
        (kind, version.import_id, version.source, zlib.compress(steps.tobytes())),
    )


def rewrite(store: Store, fields: dict[int, Row]) -> None:
    """Replace the fields of some rows, by id. Only an upgrade may do so."""
    sql = "UPDATE source_rows SET fields = ? WHERE id = ?"
    store.run_many(sql, ((_encoded(row), row_id) for row_id, row in fields.items()))


def _encoded(fields: Row) -> str:
    return _encode({name: value for name, value in fields.items() if name not in SERIES})


def weigh(
    store: Store, retailers: Sequence[str], skus: Sequence[str], start: str, share: float
) -> None:
    """Note that the adjustments with this start were for only a share of a series now merged."""
    store.run(
        """UPDATE source_rows SET share = share * ?
        WHERE subject = 'adjustments' AND json_extract(fields, '$.start') = ?
            AND retailer IN (SELECT value FROM json_each(?))
            AND sku IN (SELECT value FROM json_each(?))""",
        (share, start, json.dumps(retailers), json.dumps(skus)),
    )


def give_to(store: Store, code: str, sku: str) -> None:
    """Note that what was said of an outside code was said of this SKU, as later files are read."""
    store.run("DELETE FROM source_rows WHERE sku = ? AND subject = 'products'", (code,))
    store.run("UPDATE source_rows SET sku = ?2 WHERE sku = ?1", (code, sku))


def note_removed(store: Store, subject: str, names: Sequence[str]) -> None:
    """Note that these retailers or SKUs were removed, with the lines of their promotions."""
    among = f"{subject} IN (SELECT value FROM json_each(?))"
    store.run(f"UPDATE source_rows SET is_removed = 1 WHERE {among}", (json.dumps(names),))
