"""The places where an import met a change of the planner's."""

import json
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from ..connection import Row, Store

TABLE = "conflicts"
BY_A_PLANNER = 0
"""This stands in `settled_in` once a planner has decided."""


class Cause(StrEnum):
    """Why a row here and its source differ. The values are stored."""

    BOTH_CHANGED = "both_changed"
    LEFT_ITS_SOURCE = "left_its_source"
    DELETED_HERE = "deleted_here"
    AGREED = "agreed"
    """There is nothing to decide. It only records what undoing the import must go back to."""


class Conflict(NamedTuple):
    table: str
    key: Row
    cause: Cause
    here: Row | None
    there: Row | None
    """These are the fields in question, or None where there is no row."""
    id: int = 0
    import_id: int = 0
    source: str = ""


def add(store: Store, import_id: int, found: Iterable[Conflict]) -> None:
    store.run_many(
        "INSERT INTO conflicts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        (
            (
                import_id,
                one.table,
                json.dumps(one.key),
                one.cause,
                *(None if side is None else json.dumps(side) for side in (one.here, one.there)),
                import_id if one.cause is Cause.AGREED else None,
            )
            for one in found
        ),
    )


def unsettled(store: Store) -> list[Conflict]:
    """Return those of imports that were not undone, oldest first, under the names of the time."""
    return _read(store, "settled_in IS NULL AND undone_in IS NULL")


def of_kind(store: Store, kind: str) -> list[Conflict]:
    """Return all that imports of a kind have ever met, oldest first."""
    return _read(store, "kind = ?", kind)


def _read(store: Store, condition: str, *parameters: str) -> list[Conflict]:
    found = store.run(
        f"""SELECT subject, key, cause, here, there, conflicts.id, import_id, name
        FROM conflicts JOIN imports ON imports.id = import_id
        WHERE {condition} ORDER BY conflicts.id""",
        parameters,
    )
    return [
        Conflict(
            table,
            json.loads(key),
            Cause(cause),
            here and json.loads(here),
            there and json.loads(there),
            *origin,
        )
        for table, key, cause, here, there, *origin in found
    ]


def supersede(store: Store, ids: Iterable[int], import_id: int) -> None:
    """Close conflicts about which a later import has said something new."""
    sql = "UPDATE conflicts SET settled_in = ? WHERE id = ?"
    store.run_many(sql, ((import_id, one) for one in ids))


def reopen(store: Store, import_id: int) -> None:
    """Open the conflicts again that an import superseded."""
    sql = "UPDATE conflicts SET settled_in = NULL WHERE settled_in = ?1 AND import_id != ?1"
    store.run(sql, (import_id,))
