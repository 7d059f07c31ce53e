"""The files that Refresh reads again."""

import json

from ..connection import Row, Store


def listing(store: Store) -> list[Row]:
    """Return the files that were imported, oldest first."""
    rows = store.rows(
        """SELECT import_sources.*, at, undone_in NOTNULL AS is_undone FROM import_sources
        JOIN imports ON imports.id = action_id JOIN actions ON actions.id = action_id
        ORDER BY action_id"""
    )
    return [row | {"answers": json.loads(row["answers"])} for row in rows]


def remember(
    store: Store, path: str, sheet: str, kind: str, answers: Row, fingerprint: str, import_id: int
) -> None:
    """Remember a file. It replaces an undone import of that file, perhaps of another kind."""
    store.run(
        "DELETE FROM import_sources WHERE path = ? AND sheet = ? "
        "AND action_id IN (SELECT id FROM imports WHERE undone_in NOTNULL)",
        (path, sheet),
    )
    key = {"path": path, "sheet": sheet, "kind": kind}
    row = key | {"answers": answers, "fingerprint": fingerprint, "action_id": import_id}
    store.add("import_sources", row, replace=True)


def stop(store: Store, import_id: int) -> None:
    store.run("UPDATE import_sources SET stopped = 1 WHERE action_id = ?", (import_id,))
