"""What imports leave behind: their list, their sources and mappings, and their further columns."""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence

from ..change_log.changes import ActionKind
from ..connection import Row, Store
from ..master_data import aliases, references
from ..master_data.aliases import TABLES, Subject
from ..promo_file.failures import damaged
from . import import_journal
from .import_journal import Journal

JOURNALS_KEPT = 50
"""This many imports can be undone, which bounds the room that their journals take."""

_FOLLOWING = (
    *("sales", "shipments", "forecasts", "holdouts", "revisions", "dismissals"),
    *("source_rows", "original_series", "corrected_weeks"),
)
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


def mappings(store: Store, kind: str) -> dict[tuple[str, ...], tuple[dict[str, str], Row]]:
    """Return the remembered mappings and steps of a kind, by the headers that they are for."""
    stored = store.run("SELECT headers, body, steps FROM import_mappings WHERE kind = ?", (kind,))
    return {tuple(json.loads(key)): (json.loads(a), json.loads(b)) for key, a, b in stored}


def remember(
    store: Store, kind: str, headers: Sequence[str], mapping: Mapping[str, str], steps: Row
) -> None:
    # The headers are part of the key, so their text must stay as earlier versions wrote it.
    key = {"kind": kind, "headers": json.dumps(list(headers))}
    store.add("import_mappings", key | {"body": dict(mapping), "steps": steps}, replace=True)


def forget(store: Store, kind: str, headers: Sequence[str]) -> None:
    sql = "DELETE FROM import_mappings WHERE kind = ? AND headers = ?"
    store.run(sql, (kind, json.dumps(list(headers))))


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


def has_rows(store: Store, table: str) -> bool:
    return bool(store.value(f"SELECT EXISTS (SELECT 1 FROM {table})"))


def add(
    store: Store,
    action_id: int,
    kind: str,
    name: str,
    counts: tuple[int, int, int],
    new_names: Mapping[str, Sequence[str]],
    journal: Journal,
) -> None:
    """Record an import with its `counts` of new, changed and unchanged rows.

    The oldest journal is dropped.
    """
    row = {"id": action_id, "kind": kind, "name": name}
    row |= dict(zip(("added", "replaced", "unchanged"), counts, strict=True))
    store.add("imports", row | {"new_names": new_names, "journal": import_journal.pack(journal)})
    store.run(
        "UPDATE imports SET journal = NULL WHERE id IN (SELECT id FROM imports "
        "WHERE journal NOTNULL ORDER BY id DESC LIMIT -1 OFFSET ?)",
        (JOURNALS_KEPT,),
    )


def keep_reconciliation(store: Store, import_id: int, figures: Row) -> None:
    sql = "UPDATE imports SET reconciliation = ? WHERE id = ?"
    store.run(sql, (json.dumps(figures), import_id))


def reconciliation(store: Store, import_id: int) -> Row | None:
    text = store.value("SELECT reconciliation FROM imports WHERE id = ?", (import_id,))
    return json.loads(text) if text else None


def listing(store: Store) -> list[Row]:
    """Return all imports, newest first."""
    return store.rows(
        """SELECT id, at, person, imports.kind, name, added, replaced, unchanged,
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


def merged_since(store: Store, action_id: int, subject: str, *, for_good: bool) -> set[str]:
    """Return both names of each merge of two retailers, or two SKUs, since an action.

    With `for_good`, only those of an older format, which did not keep the imported rows apart.
    """
    pairs = store.run(
        """SELECT json_extract(old, '$.name'), json_extract(new, '$.name')
        FROM changes JOIN actions ON actions.id = action_id
        WHERE action_id > ? AND subject = 'aliases' AND json_extract(key, '$.subject') = ?
            AND kind = ? AND NOT (? AND action_id IN (SELECT action_id FROM merges))""",
        (action_id, subject, ActionKind.MERGE, for_good),
    )
    return {name for pair in pairs for name in pair}


def lines_by_earlier_import(store: Store) -> dict[int, list[tuple[str, str]]]:
    """Return the lines that each import without a journal last listed, in formats before 11."""
    found: dict[int, list[tuple[str, str]]] = {}
    for import_id, promo_id, sku in store.run(
        """SELECT action_id, promo_id, sku FROM imported_lines WHERE action_id NOT IN (
            SELECT id FROM imports WHERE journal NOTNULL OR undone_in NOTNULL
        ) ORDER BY action_id DESC"""
    ):
        found.setdefault(import_id, []).append((promo_id, sku))
    return found


def edited_lines(store: Store) -> set[tuple[str, str]]:
    """Return the promotion and SKU of each line that has a DP figure."""
    return set(store.run("SELECT DISTINCT promo_id, sku FROM edits"))


def exported_promotions(store: Store) -> set[str]:
    return set(store.values("SELECT promo_id FROM trails WHERE export_state != 'never'"))


def erase_promotions(store: Store, promo_ids: Iterable[str]) -> None:
    """Remove promotions that no planner has worked on, as if they had never been imported."""
    erased = [(promo_id,) for promo_id in promo_ids]
    for table in ("lines", "promotions"):
        store.run_many(f"DELETE FROM {table} WHERE promo_id = ?", erased)


def remove_unused(store: Store, subject: Subject, names: set[str]) -> None:
    """Remove those of these retailers or SKUs that have no details and no references."""
    table = TABLES[subject]
    for one in references.to(store, subject):
        if names and one.table not in _FOLLOWING and (one.table, one.column) != (table, subject):
            names = names.difference(
                store.values(f'SELECT DISTINCT "{one.column}" FROM {one.table}')
            )
    names = names.difference(aliases.known(store, subject).values())
    blank = import_journal.defaults(store, table)
    bare = (row[subject] for row in store.rows(f"SELECT * FROM {table}") if row | blank == row)
    if unused := sorted(names.intersection(bare)):
        references.delete(store, subject, unused)
