"""Undoes an import of a typed kind, by merging with what the sources said without it."""

from collections import Counter, defaultdict
from typing import NamedTuple

from promotool.domain.schema import COMPONENTS, DP, PRODUCTS, PROMOTIONS, Kind
from promotool.store import Store
from promotool.store.change_log import changes
from promotool.store.change_log.changes import MARKS, Change
from promotool.store.connection import Row
from promotool.store.importing import conflicts, imports
from promotool.store.importing.conflicts import Cause, Conflict
from promotool.store.master_data import catalogue

from ..open_file import Workspace
from .merging import dp_totals, three_way, typed_tables
from .merging.present_names import PresentNames
from .merging.source_history import Said, SourceHistory
from .merging.typed_tables import HEADS, LINES, Place


class RowsUndone(NamedTuple):
    removed: int
    restored: int
    edited: list[tuple[str, ...]]
    """The keys of the rows that stay, in whole or in part, since they were changed afterwards."""
    taken_over: int
    names: set[str]
    """The retailers and SKUs in the rows that the import had."""


def undo(workspace: Workspace, kind: Kind, import_id: int, removals: list[Change]) -> RowsUndone:
    """Undo an import, given the rows that it took away."""
    store, label = workspace.store, f"Change {kind.label.lower()} by undoing an import"
    undoing = _Undoing(store, kind, import_id)
    if kind is DP:
        workspace.commit(label, dp_totals.changes_for(workspace, undoing.wanted, removals))
        conflicts.reopen(store, import_id)
        return undoing.report(0)
    returning = _returning(store, removals)
    if kind is PROMOTIONS:
        undoing.keep_promotions_whole(returning)
    wanted = undoing.wanted
    retailers = {row["retailer"] for row in wanted.values() if row and row.get("retailer")}
    catalogue.add(store, retailers, ())
    ordered = sorted(wanted, key=lambda place: (place.table != HEADS, place))
    made = [change for p in ordered for change in typed_tables.changing(store, p, wanted[p])]
    workspace.commit(label, returning + made)
    conflicts.reopen(store, import_id)
    return undoing.report(sum(change.table != "edits" for change in returning))


class _Undoing:
    def __init__(self, store: Store, kind: Kind, import_id: int) -> None:
        self._store, self._kind, self._import_id = store, kind, import_id
        self._history, present = SourceHistory.of(store, kind), PresentNames(store)
        tables, self._present = typed_tables.of_kind(kind), present
        self._table, self._ours = tables[-1], typed_tables.stored(store, tables)
        self._blanks = {table: typed_tables.blanks(store, table) for table in tables}
        self._met: defaultdict[Place, list[Conflict]] = defaultdict(list)
        for one in conflicts.of_kind(store, kind.name):
            self._met[present.place(Place.of(one.table, one.key))].append(one)
        self.wanted: dict[Place, Row | None] = {}
        self._edited: set[Place] = set()
        self._added: set[Place] = set()
        without = present.rows(self._history.without(import_id).said)
        for place, said in present.rows(self._history.said).items():
            if place in self._ours and said != without.get(place):
                self._undo_row(place, said, without.get(place))

    def _undo_row(self, place: Place, said: Said, earlier: Said | None) -> None:
        ours, blank = self._ours[place], self._blanks[place.table] | place.named_key
        typed, own, was_absent = self._planners_side(place)
        before = blank | (typed or {}) | said.fields
        if was_absent or (earlier is None and typed is None):
            self._added.add(place)
            if any(ours.get(n) != before.get(n) for n in (ours | before).keys() - MARKS):
                self._edited.add(place)
            else:
                # Other rows may refer to a product. It is cleared, and removed later if none does.
                self.wanted[place] = dict.fromkeys(ours) | blank if self._kind is PRODUCTS else None
            return
        after = blank | (typed or {}) | (earlier.fields if earlier else {})
        after |= {name: value for name, value in own.items() if before.get(name) != after.get(name)}
        merged = three_way.merged_fields(before, after, ours)
        if merged.taken:
            self.wanted[place] = merged.taken
        if merged.held:
            self._edited.add(place)

    def _planners_side(self, place: Place) -> tuple[Row | None, Row, bool]:
        """Return the row as typed before any source had it, the planner's fields that this import
        met, and whether this import brought the row back."""
        own: Row = {}
        typed, was_absent = None, False
        for one in self._met.get(place, ()):
            here = one.here and typed_tables.under_present_names(self._present.names, one.here)
            if one.cause is Cause.AGREED and one.there is None and here is not None:
                typed = here
            elif one.import_id == self._import_id and one.cause is not Cause.LEFT_ITS_SOURCE:
                own |= here or {}
                was_absent |= here is None
        return typed, own, was_absent

    def keep_promotions_whole(self, returning: list[Change]) -> None:
        """Keep an added promotion that a planner has worked on, and remove none by halves."""
        store, wanted = self._store, self.wanted
        with_figures = {Place(LINES, key) for key in imports.edited_lines(store)}
        worked_on = {place.head for place in self._edited | with_figures} & self._added
        for place in self._added:
            if place.head in worked_on or place in with_figures:
                self._edited.add(place)
                wanted.pop(place, None)
        lines = [place for place in self._ours if place.table == LINES]
        left = Counter(place.key[0] for place in lines if wanted.get(place, {}) is not None)
        left.update(change.key["promo_id"] for change in returning if change.table == LINES)
        leaving = {place.key[0] for place, fields in wanted.items() if fields is None}
        emptied = {promo_id for promo_id in leaving if not left[promo_id]}
        for place in list(wanted):
            if place.key[0] in emptied or (place.table == HEADS and wanted[place] is None):
                del wanted[place]
        # The next export has to clear what the ERP holds of these.
        exported = emptied & imports.exported_promotions(store)
        wanted |= {Place(HEADS, (promo_id,)): {"status": "Deleted"} for promo_id in exported}
        imports.erase_promotions(store, emptied - exported)

    def report(self, returned: int) -> RowsUndone:
        history, table = self._history, self._table
        own = [version for version in history.versions if version.import_id == self._import_id]
        places = {place for version in own for place in history.listed_in(version)}
        later = {p for p in places if history.last_listed[p].import_id > self._import_id}
        rows = [history.rows[k].fields for version in own for k in version.row_ids.tolist()]
        names = {row.get(name) for row in rows for name in ("retailer", *typed_tables.SKUS)}
        names -= {place.key[0] for place in later if self._kind is PRODUCTS}
        changed = {place for place in self.wanted if place.table == table} - self._added
        heads = {place for place in self.wanted if place.table == HEADS} - self._added
        changed |= {p for p in places if p.table == LINES and p.head in heads}
        return RowsUndone(
            sum(place.table == table for place in self._added - self._edited),
            len(changed) + returned,
            sorted(place.key for place in self._edited if place.table == table),
            sum(place.table == table for place in later),
            set(filter(None, names)),
        )


def _returning(store: Store, removals: list[Change]) -> list[Change]:
    """Return the changes that bring back what the import removed, where its place is free."""

    def is_free(change: Change) -> bool:
        if change.table == COMPONENTS.table:
            is_there = changes.current(store, change.table, change.key) is not None
            return not is_there and set(change.key.values()) <= set(catalogue.skus(store))
        head = changes.current(store, HEADS, {"promo_id": change.key["promo_id"]})
        if head is None or change.table == HEADS:
            return head is not None and head["status"] == "Deleted"
        line = {name: change.key[name] for name in PROMOTIONS.key}
        has_product = changes.current(store, "products", {"sku": line["sku"]}) is not None
        return has_product and changes.current(store, LINES, line) is None

    return [change.inverse() for change in reversed(removals) if is_free(change)]
