"""What earlier imports left for the next: column mappings, and the names of further columns."""

import json
from collections.abc import Mapping, Sequence

from .connection import Store

_FURTHER_COLUMNS = {
    "products": ("products", "attributes"),
    "promotions": ("lines", "custom"),
    "households": ("households", "attributes"),
}


def mappings(store: Store, kind: str) -> dict[tuple[str, ...], dict[str, str]]:
    """By the headers that each was made for."""
    stored = store.run("SELECT headers, body FROM import_mappings WHERE kind = ?", (kind,))
    return {tuple(json.loads(headers)): json.loads(body) for headers, body in stored}


def remember(store: Store, kind: str, headers: Sequence[str], mapping: Mapping[str, str]) -> None:
    store.run(
        "INSERT OR REPLACE INTO import_mappings VALUES (?, ?, ?)",
        (kind, json.dumps(list(headers)), json.dumps(dict(mapping))),
    )


def further_columns(store: Store, kind: str) -> list[str]:
    if kind not in _FURTHER_COLUMNS:
        return []
    table, column = _FURTHER_COLUMNS[kind]
    return store.values(f"SELECT DISTINCT key FROM {table}, json_each({column}) ORDER BY key")


def has_rows(store: Store, kind: str) -> bool:
    """Each kind has the table of its name."""
    return bool(store.value(f"SELECT EXISTS (SELECT 1 FROM {kind})"))
