"""The plans that were kept under a name."""

from collections.abc import Iterable
from datetime import UTC, datetime

from ..connection import Row, Store
from ..dates import week_sql, week_text
from ..master_data.aliases import Subject

TABLE = "versions"
_NAMES: dict[Subject, str] = {"retailer": "version_retailers", "sku": "version_skus"}


def listing(store: Store) -> list[Row]:
    """Return the id, name, at, person, first_week, weeks and as_of of each, newest first."""
    return store.rows(
        f"""SELECT id, name, at, person, {week_sql("first_week")} AS first_week, weeks, as_of
        FROM versions JOIN version_plans USING (id) ORDER BY id DESC"""
    )


def add_plan(store: Store, at: datetime, person: str, weeks: range, as_of: int, body: bytes) -> int:
    """Store a plan, which is no version until `TABLE` names it, and return its id."""
    return int(
        store.value(
            "INSERT INTO version_plans VALUES (NULL, ?, ?, ?, ?, ?, ?) RETURNING id",
            (_moment(at), person, week_text(weeks.start), len(weeks), as_of, body),
        )
    )


def add_names(store: Store, version_id: int, subject: Subject, names: Iterable[str]) -> None:
    """Keep the names in a plan, so that renaming, merging and removing can follow them."""
    sql = f"INSERT INTO {_NAMES[subject]} VALUES (?1, ?2, ?2)"
    store.run_many(sql, ((version_id, name) for name in sorted(set(names))))


def present(store: Store, subject: Subject, version_id: int) -> dict[str, str]:
    """Return today's name for each one in a version, or its own if it was removed."""
    sql = (
        f"SELECT name, ifnull(present_{subject}, name) FROM {_NAMES[subject]} WHERE version_id = ?"
    )
    return dict(store.run(sql, (version_id,)))


def body(store: Store, version_id: int) -> bytes | None:
    sql = "SELECT body FROM versions JOIN version_plans USING (id) WHERE id = ?"
    found: bytes | None = store.value(sql, (version_id,))
    return found


def drop_deleted(store: Store, before: datetime) -> None:
    """Free the room of the plans whose versions were deleted before a moment."""
    store.run(
        f"""DELETE FROM version_plans WHERE id NOT IN (SELECT id FROM versions) AND id NOT IN (
            SELECT json_extract(key, '$.id') FROM changes JOIN actions ON actions.id = action_id
            WHERE subject = '{TABLE}' AND at >= ?
        )""",
        (_moment(before),),
    )


def _moment(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="seconds")
