"""Changes single rows, only over the value that their author saw, and logs each change."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from promotool.domain.errors import ConflictError
from promotool.domain.schema import DRIVERS

from ..connection import Row, Store

MARKS = frozenset({"done", "stale"})
"""These fields track the review, and are no change to the plan."""

_MOVING_FIELDS = {
    "promotions": {"retailer", "start", "end", "status"},
    "lines": {"custom", "loading_days", *(driver.name for driver in DRIVERS)},
    "edits": {"units"},
    "retailers": set(),
    "warehouses": set(),
    "warehouse_shares": set(),
    "export_profiles": set(),
    "dismissals": set(),
    "cleared_flags": set(),
    "conflicts": set(),
    "budgets": set(),
    "versions": set(),
    "targets": set(),
}


class ActionKind(StrEnum):
    """What sort of thing an action was. Code goes by this, and never by an action's label."""

    CHANGE = "change"
    """It changed single rows, each of which is in the log."""
    IMPORT = "import"
    IMPORT_UNDONE = "import_undone"
    MERGE = "merge"
    """It made one retailer or SKU of two."""
    OTHER = "other"
    """It logs no rows, and is for instance an export, a training or a restore."""


@dataclass(frozen=True)
class Change:
    """A change to one row.

    `old` is None to add the row, and `new` is None to remove it. Only the fields in `old` are
    compared with the file.
    """

    table: str
    key: Mapping[str, Any]
    old: Mapping[str, Any] | None
    new: Mapping[str, Any] | None

    @property
    def promo_id(self) -> str | None:
        return {**(self.old or {}), **(self.new or {}), **self.key}.get("promo_id")

    @property
    def fields(self) -> set[str]:
        return {*(self.old or ()), *(self.new or ())}

    @property
    def moves_forecast(self) -> bool:
        moving = _MOVING_FIELDS.get(self.table)
        whole_line = self.table == "lines" and None in (self.old, self.new)
        removed_retailer = self.table == "retailers" and self.new is None
        return moving is None or whole_line or removed_retailer or bool(moving & self.fields)

    def inverse(self) -> "Change":
        """Return the change that undoes this one, whatever was ticked or marked stale since."""
        seen = self.new and {k: v for k, v in self.new.items() if k not in MARKS}
        return Change(self.table, self.key, seen, self.old)


def between(table: str, key: Row, old: Row | None, new: Row | None) -> list[Change]:
    """Return the change from one state of a row to another, with only what differs."""
    if old is None or new is None:
        return [] if old is new else [Change(table, key, old, new)]
    fields = [name for name in new if new[name] != old.get(name)]
    before, after = ({name: row.get(name) for name in fields} for row in (old, new))
    return [Change(table, key, before, after)] if fields else []


def keys(store: Store, table: str, key: Sequence[str]) -> set[tuple[Any, ...]]:
    return set(store.run(f"SELECT {', '.join(key)} FROM {table}"))


def _where(key: Mapping[str, Any]) -> str:
    return " AND ".join(f'"{name}" = ?' for name in key)


def current(store: Store, table: str, key: Mapping[str, Any]) -> Row | None:
    """Return the other fields of the row with this key, or None if there is no such row."""
    found = store.rows(f"SELECT * FROM {table} WHERE {_where(key)}", list(key.values()))
    return {name: value for name, value in found[0].items() if name not in key} if found else None


def apply(store: Store, change: Change) -> list[Change]:
    """Make the change, and return what really happened, completely enough to undo it."""
    where, key = _where(change.key), list(change.key.values())
    row = current(store, change.table, change.key)
    if _holds(row, change.new):
        return []
    if not _holds(row, change.old):
        raise _conflict(store, change)
    new = None if change.new is None else dict(change.new)
    if new is None:
        store.run(f"DELETE FROM {change.table} WHERE {where}", key)
    elif row is None:
        names = ", ".join(f'"{name}"' for name in (*change.key, *new))
        values = [*key, *new.values()]
        marks = ", ".join("?" * len(values))
        store.run(f"INSERT INTO {change.table} ({names}) VALUES ({marks})", values)
    else:
        fields = ", ".join(f'"{name}" = ?' for name in new)
        store.run(f"UPDATE {change.table} SET {fields} WHERE {where}", [*new.values(), *key])
    return between(change.table, dict(change.key), row, new)


def _holds(row: Row | None, expected: Mapping[str, Any] | None) -> bool:
    if row is None or expected is None:
        return row is None and expected is None
    return all(row[name] == value for name, value in expected.items())


def _conflict(store: Store, change: Change) -> ConflictError:
    last = store.rows(
        "SELECT person, label, new FROM changes JOIN actions ON actions.id = action_id "
        "WHERE subject = ? AND key = ? ORDER BY changes.id DESC LIMIT 1",
        (change.table, _encode(change.key)),
    )
    what = "Someone else changed this"
    if last:
        units = json.loads(last[0]["new"] or "{}").get("units")
        what = f"{last[0]['person']} changed this" + ("" if units is None else f" to {units:.10g}")
    return ConflictError(
        f"{what} while you were working on it. Your change was not saved; "
        "make it again if it still stands."
    )


def _encode(row: Mapping[str, Any] | None) -> str | None:
    return None if row is None else json.dumps(dict(row), sort_keys=True, ensure_ascii=False)


def record(
    store: Store,
    at: datetime,
    person: str,
    label: str,
    kind: ActionKind,
    changes: Sequence[Change] = (),
    reason: str = "",
) -> int:
    """Log an action and return its id."""
    action_id: int = store.value(
        "INSERT INTO actions (at, person, label, kind, reason, token) "
        "VALUES (?, ?, ?, ?, ?, random()) RETURNING id",
        (at.astimezone(UTC).isoformat(timespec="seconds"), person, label, kind, reason or None),
    )
    store.run_many(
        "INSERT INTO changes (action_id, subject, key, old, new, promo_id, moves_forecast) "
        "VALUES (?, ?, ?, ?, ?, ?, ?)",
        (
            (action_id, c.table, *map(_encode, (c.key, c.old, c.new)), c.promo_id, c.moves_forecast)
            for c in changes
        ),
    )
    return action_id


def last_action(store: Store) -> int:
    return int(store.value("SELECT coalesce(max(id), 0) FROM actions"))


def promotions_moved_since(store: Store, action_id: int) -> set[str]:
    sql = "SELECT promo_id FROM changes WHERE action_id > ? AND moves_forecast"
    return set(store.values(sql, (action_id,))) - {None}


def last_visit(store: Store, person: str) -> int:
    """Return the last action that this person can have seen, or 0 before a first visit."""
    return int(store.value("SELECT action_id FROM visits WHERE person = ?", (person,)) or 0)


def note_visit(store: Store, person: str) -> None:
    store.add("visits", {"person": person, "action_id": last_action(store)}, replace=True)
