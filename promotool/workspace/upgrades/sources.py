"""Works out what the sources last said, which formats before 11 did not keep.

That is each row as it is, with the planner's logged changes taken back. The journals of the
imports that can still be undone then give what was said before each of them.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from promotool.domain.errors import FileError
from promotool.domain.schema import PRODUCTS, Kind
from promotool.store import Store
from promotool.store.change_log import log
from promotool.store.connection import Row
from promotool.store.importing import import_sources, imports
from promotool.store.importing.import_journal import CHANGED, NOT_GIVEN, Journal
from promotool.store.importing.source_rows import BEFORE_ALL, SourceRow
from promotool.store.master_data.merges import Names

from ..imports.merging import typed_tables
from ..imports.merging.source_history import SourceHistory, identity
from ..imports.merging.typed_tables import Place, flat, under_present_names

_BY_AN_IMPORT = (" by import", " by undoing an import")
"""Those formats told an import's changes from a planner's only by these ends of their labels."""
_REVIEW = ("done", "excluded")
"""No source has these fields."""


def reconstruct(store: Store) -> None:
    names = Names(store)
    files = {
        row["action_id"]: identity(row["path"], row["sheet"], row["answers"].get("retailer"))
        for row in import_sources.listing(store)
    }
    for kind in typed_tables.KINDS_TYPED:
        ours = typed_tables.stored(store, typed_tables.of_kind(kind))
        said = _without_own_changes(store, names, kind, ours)
        versions = [
            (import_id, _step_back(names, journal, said, ours))
            for import_id, journal in _journals(store, kind)
        ]
        for import_id, keys in imports.lines_by_earlier_import(store).items():
            lines = (Place(typed_tables.LINES, key) for key in keys)
            versions.append((import_id, [SourceRow(p.table, said[p]) for p in lines if p in said]))
        versions.append((BEFORE_ALL, [SourceRow(place.table, row) for place, row in said.items()]))
        history = SourceHistory.of(store, kind)
        for import_id, rows in (version for version in reversed(versions) if version[1]):
            history = history.plus(files.get(import_id, ""), rows)
            history.save_latest(store, kind, import_id)


def _without_own_changes(
    store: Store, names: Names, kind: Kind, ours: dict[Place, Row]
) -> dict[Place, Row]:
    """Return the rows without what planners changed after an import last wrote each field."""
    said = dict(ours)
    imported: defaultdict[Place, set[str]] = defaultdict(set)
    for label, change in log.of_tables(store, typed_tables.of_kind(kind)):
        table, key = change.table, under_present_names(names, dict(change.key))
        place = Place.of(table, key)
        old, new = (
            under_present_names(names, flat(table, dict(side or {})))
            for side in (change.old, change.new)
        )
        if label.endswith(_BY_AN_IMPORT):
            imported[place] |= {*old, *new, *key}
        elif change.old is None and place not in imported:
            said.pop(place, None)
        elif change.new is None and place not in imported and kind is not PRODUCTS:
            said[place] = key | old
        elif change.old is not None and change.new is not None and place in said:
            own = (old.keys() | new.keys()) - imported.get(place, set())
            said[place] = said[place] | {name: old.get(name) for name in own}
    return {place: _as_said(row) for place, row in said.items()}


def _as_said(row: Row) -> Row:
    return {name: value for name, value in row.items() if name not in _REVIEW}


def _journals(store: Store, kind: Kind) -> Iterator[tuple[int, Journal]]:
    """Return the journals of a kind's imports, newest first."""
    for past in imports.listing(store):
        if past["kind"] == kind.name and past["has_journal"]:
            with suppress(FileError):  # A damaged journal is reported when it is needed.
                yield past["id"], imports.journal(store, past["id"])


def _step_back(
    names: Names, journal: Journal, said: dict[Place, Row], ours: dict[Place, Row]
) -> list[SourceRow]:
    """Return the rows of an import, and change `said` to what it was before that import."""
    rows = []
    for written in journal.tables:
        table = written.table
        for at, key in enumerate(written.keys.to_dict("records")):
            key = under_present_names(names, key)
            place = Place.of(table, key)
            if (now := said.get(place) or ours.get(place)) is None:
                continue  # It was removed with its retailer or SKU.
            stored = typed_tables.packed(table, now)
            given = {
                n: cells for n, cells in written.columns.items() if cells.state[at] != NOT_GIVEN
            }
            changed = {n: cells for n, cells in given.items() if cells.state[at] == CHANGED}
            new = {n: stored.get(n) for n in given} | {n: c.new[at] for n, c in changed.items()}
            old = stored | {name: cells.old[at] for name, cells in changed.items()}
            rows.append(SourceRow(table, under_present_names(names, key | flat(table, new))))
            said.pop(place, None)
            if written.existed[at]:
                said[place] = _as_said(under_present_names(names, flat(table, old)))
    for change in journal.removals:
        if change.table == typed_tables.LINES:
            key = under_present_names(names, dict(change.key))
            line = flat(change.table, key | dict(change.old or {}))
            said[Place.of(change.table, key)] = _as_said(line)
            rows.append(SourceRow(change.table, key, is_listed=False))
    return rows
