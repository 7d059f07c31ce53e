"""What imports leave behind: their list, their sources and mappings, and their further columns."""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ..change_log.changes import ActionKind
from ..connection import Row, Store
from ..dates import day_sql
from ..master_data import references
from ..master_data.aliases import TABLES, Subject
from ..promo_file.failures import damaged
from . import import_journal
from .import_journal import Journal

JOURNALS_KEPT = 50
"""This many imports can be undone, which bounds the room that their journals take."""

_FOLLOWING = ("sales", "shipments", "forecasts", "holdouts", "revisions", "dismissals")
"""The rows of these tables follow from others, and are no reason to keep a retailer or SKU."""

_FURTHER_COLUMNS = {
    "products": ("products", "attributes"),
    "promotions": ("lines", "custom"),
    "households": ("households", "attributes"),
}

# Where mappings are remembered: the table, its JSON column, and the patch that removes a header.
_ANSWERS = (
    ("import_mappings", "body", "json_object(?2, NULL)"),
    ("import_sources", "answers", "json_object('mapping', json_object(?2, NULL))"),
)


def mappings(store: Store, kind: str) -> dict[tuple[str, ...], dict[str, str]]:
    """Return the remembered mappings of a kind, by the headers that each was made for."""
    stored = store.run("SELECT headers, body FROM import_mappings WHERE kind = ?", (kind,))
    return {tuple(json.loads(headers)): json.loads(body) for headers, body in stored}


def remember(store: Store, kind: str, headers: Sequence[str], mapping: Mapping[str, str]) -> None:
    # The headers are part of the key, so their text must stay as earlier versions wrote it.
    row = {"kind": kind, "headers": json.dumps(list(headers)), "body": dict(mapping)}
    store.add("import_mappings", row, replace=True)


def further_columns(store: Store, kind: str) -> list[str]:
    if kind not in _FURTHER_COLUMNS:
        return []
    table, column = _FURTHER_COLUMNS[kind]
    return store.values(f"SELECT DISTINCT key FROM {table}, json_each({column}) ORDER BY key")


def forget_answers(store: Store, kind: str, headers: Iterable[str], target: str) -> None:
    """Have these headers recognised afresh wherever a planner once mapped them to this target."""
    for header in headers:
        for table, column, within in _ANSWERS:
            store.run(
                f"""UPDATE {table} SET {column} = json_patch({column}, {within})
                WHERE kind = ?1 AND EXISTS (
                    SELECT 1 FROM json_tree({column}) WHERE key = ?2 AND value = ?3
                )""",
                (kind, header, target),
            )


def has_rows(store: Store, kind: str) -> bool:
    """Say whether the file has rows of a kind that is stored in the table of its name."""
    return bool(store.value(f"SELECT EXISTS (SELECT 1 FROM {kind})"))


def add(
    store: Store,
    action_id: int,
    kind: str,
    name: str,
    counts: tuple[int, int],
    new_names: Mapping[str, Sequence[str]],
    journal: Journal,
) -> None:
    """Record an import with its `counts` of rows added and replaced. Drop the oldest journal."""
    added, replaced = counts
    row = {"id": action_id, "kind": kind, "name": name, "added": added, "replaced": replaced}
    store.add("imports", row | {"new_names": new_names, "journal": import_journal.pack(journal)})
    store.run(
        "UPDATE imports SET journal = NULL WHERE id IN (SELECT id FROM imports "
        "WHERE journal NOTNULL ORDER BY id DESC LIMIT -1 OFFSET ?)",
        (JOURNALS_KEPT,),
    )


def listing(store: Store) -> list[Row]:
    """Return all imports, newest first."""
    return store.rows(
        """SELECT id, at, person, imports.kind, name, added, replaced,
            undone_in NOTNULL AS is_undone, journal NOTNULL AS has_journal,
            id IN (SELECT action_id FROM import_sources WHERE NOT stopped) AS is_source
        FROM imports JOIN actions USING (id) ORDER BY id DESC"""
    )


def only_others_since(store: Store, action_id: int, kind: str) -> bool:
    """Say whether every action since this one was an import of another kind."""
    sql = """SELECT NOT EXISTS (SELECT 1 FROM actions LEFT JOIN imports USING (id)
        WHERE id > ?1 AND ifnull(imports.kind, ?2) = ?2)"""
    return bool(store.value(sql, (action_id, kind)))


def journal(store: Store, import_id: int) -> Journal:
    packed = store.value("SELECT journal FROM imports WHERE id = ?", (import_id,))
    try:
        found = import_journal.unpack(packed)
    except (zlib.error, ValueError, LookupError, TypeError) as error:
        raise damaged(store.path) from error
    # These names go into SQL.
    names = [name for one in found.tables for name in (one.table, *one.keys, *one.columns)]
    names += [name for one in found.removals for name in (one.table, *one.key, *one.fields)]
    if not all(name.isidentifier() for name in names):
        raise damaged(store.path)
    return found


def rewrite_journal(store: Store, import_id: int, journal: Journal) -> None:
    sql = "UPDATE imports SET journal = ? WHERE id = ?"
    store.run(sql, (import_journal.pack(journal), import_id))


def note_undone(store: Store, import_id: int, action_id: int) -> None:
    sql = "UPDATE imports SET undone_in = ?, journal = NULL WHERE id = ?"
    store.run(sql, (action_id, import_id))


def names_of_undone(store: Store, subject: str) -> set[str]:
    """Return the retailers or SKUs that came with imports that have been undone."""
    sql = "SELECT value FROM imports, json_each(new_names, ?) WHERE undone_in NOTNULL"
    return set(store.values(sql, (f"$.{subject}",)))


def merged_since(store: Store, action_id: int, subject: str) -> set[str]:
    """Return both names of each merging of two retailers, or two SKUs, since an action."""
    pairs = store.run(
        """SELECT json_extract(old, '$.name'), json_extract(new, '$.name')
        FROM changes JOIN actions ON actions.id = action_id
        WHERE action_id > ? AND subject = 'aliases' AND json_extract(key, '$.subject') = ?
            AND kind = ?""",
        (action_id, subject, ActionKind.MERGE),
    )
    return {name for pair in pairs for name in pair}


def listed_lines(store: Store) -> pd.DataFrame:
    """Return every promotion line, with its days and the import that last listed it."""
    return store.frame(
        f"""SELECT promo_id, sku, retailer, {day_sql("start")} AS start,
            {day_sql('"end"')} AS "end", status, price_off, action_id
        FROM promotions JOIN lines USING (promo_id)
        LEFT JOIN imported_lines USING (promo_id, sku)""",
        start=int,
        end=int,
        price_off=float,
        action_id=float,
    )


def note_listed(store: Store, lines: Iterable[tuple[str, ...]], action_id: int) -> None:
    sql = "INSERT OR REPLACE INTO imported_lines VALUES (?, ?, ?)"
    store.run_many(sql, ((*key, action_id) for key in lines))


def edited_lines(store: Store) -> set[tuple[str, str]]:
    """Return the promotion and SKU of each line that has a DP figure."""
    return set(store.run("SELECT DISTINCT promo_id, sku FROM edits"))


def exported_promotions(store: Store) -> set[str]:
    return set(store.values("SELECT promo_id FROM trails WHERE export_state != 'never'"))


def remove_unused(store: Store, subject: Subject, names: set[str]) -> None:
    """Remove those of these retailers or SKUs that have no details and no references."""
    table = TABLES[subject]
    for one in references.to(store, subject):
        if names and one.table not in _FOLLOWING and (one.table, one.column) != (table, subject):
            names = names.difference(
                store.values(f'SELECT DISTINCT "{one.column}" FROM {one.table}')
            )
    blank = import_journal.defaults(store, table)
    bare = (row[subject] for row in store.rows(f"SELECT * FROM {table}") if row | blank == row)
    if unused := sorted(names.intersection(bare)):
        references.delete(store, subject, unused)
