"""Imports of the kinds that can also be typed: only what has changed in the source is taken."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from promotool.domain.planning import CUSTOM, EVERY
from promotool.domain.progress import Progress
from promotool.domain.schema import Kind
from promotool.store.change_log.changes import Change
from promotool.store.connection import Row
from promotool.store.dates import week_text
from promotool.store.importing import conflicts
from promotool.store.importing.conflicts import Cause, Conflict
from promotool.store.importing.import_journal import Journal
from promotool.store.importing.source_rows import SourceRow
from promotool.store.master_data import catalogue

from ...open_file import Workspace
from . import conflict_text, three_way, typed_tables
from .merger import Counts, Merger, as_cells
from .present_names import PresentNames
from .source_history import Said, SourceHistory
from .typed_tables import Place


class TypedRows(Merger):
    """What promotions and the other typed kinds share. A subclass calls `merge` once."""

    def __init__(self, workspace: Workspace, kind: Kind, source: str) -> None:
        self.workspace, self.store, self.kind, self.source = (
            workspace,
            workspace.store,
            kind,
            source,
        )
        self.tables = typed_tables.of_kind(kind)
        with self.store.reading():
            self.history = SourceHistory.of(self.store, kind)
            self.present = PresentNames(self.store)
            self.ours = typed_tables.stored(self.store, self.tables)
            self._blanks = {table: typed_tables.blanks(self.store, table) for table in self.tables}
            self._known = dict.fromkeys(
                typed_tables.SKUS, frozenset([EVERY, *catalogue.skus(self.store)])
            )
            self._known["retailer"] = frozenset([EVERY, *catalogue.retailers(self.store)])
        self.wanted: dict[Place, Row | None] = {}
        """The fields to write by place, or None to remove the row."""
        self.found: list[Conflict] = []
        self.before: Mapping[Place, Said] = {}
        self.after: Mapping[Place, Said] = {}

    def missing(self, given: Collection[Place], rows: Mapping[Place, Row]) -> set[Place]:
        """Return the rows that have left the list which comes again, and are still in the file.

        `rows` has the retailer and dates of given and earlier rows. One that is over, and older
        than all that are given, has only dropped off the list's start.
        """
        earlier = self.history.previous_list(self.source, set(given), self.tables[-1])
        if earlier is None:
            return set()
        own = [rows[place] for place in given if place.table == self.tables[-1]]
        first = min(_period(row)[0] for row in own)
        retailers = {row.get("retailer") for row in own}
        today = week_text(self.workspace.planning_week())
        return {
            place
            for place in self.history.listed_in(earlier).difference(given)
            if place in rows and self.is_alive(self.present.place(place))
            for start, end in [_period(rows[place])]
            if (end >= today or start >= first)
            and (earlier.source == self.source or rows[place].get("retailer") in retailers)
        }

    def is_alive(self, place: Place) -> bool:
        return place in self.ours

    def remember(self, given: list[SourceRow], gone: Iterable[Place]) -> None:
        """Add the rows to what the sources have said, with those that have left this one."""
        left = [SourceRow(place.table, place.named_key, is_listed=False) for place in sorted(gone)]
        self.later = self.history.plus(self.source, given + left)

    def merge(self, given: list[SourceRow], replaced: Collection[Place] = ()) -> None:
        """Work out what to write. The `replaced` rows go, unless they were changed here."""
        present = self.present
        self.before, self.after = present.rows(self.history.said), present.rows(self.later.said)
        replaced = {present.place(place) for place in replaced}
        for place, theirs in self.after.items():
            if (base := self.base_of(place)) != theirs:
                self._merge_row(place, base, theirs, place in replaced)
        self.complete()
        rows = [row for row in self.wanted.values() if row]
        rows += [place.named_key for place in self.wanted]
        self.retailers = [*filter(None, {row.get("retailer") for row in rows})]
        self.skus = [*filter(None, {row.get(name) for row in rows for name in typed_tables.SKUS})]
        self._count(
            Place.of(row.table, row.fields) for row in given if row.table == self.tables[-1]
        )
        self.conflicts = [
            conflict_text.described(one, self.ours.get, "the file").sentence
            for one in self.found
            if one.cause is not Cause.AGREED
        ]

    def base_of(self, place: Place) -> Said | None:
        """Return what the sources said of a row before this import."""
        return self.before.get(place)

    def complete(self) -> None:
        """Add to what is wanted whatever the rows need of each other."""

    def removal(self, place: Place) -> tuple[Row, Row | None]:
        """Return the fields of a row as it is, and as it is once it is deleted."""
        return {}, None

    def _merge_row(self, place: Place, base: Said | None, theirs: Said, is_replaced: bool) -> None:
        ours, was_listed = self.ours.get(place), bool(base and base.is_listed)
        if not theirs.is_listed:
            if base and was_listed and self.is_alive(place):
                here, there = self.removal(place)
                if is_replaced and not self.is_changed_here(place, base):
                    self.wanted[place] = there
                else:
                    self.note(place, Cause.LEFT_ITS_SOURCE, here, there)
        elif ours is not None:
            self._merge_fields(place, base, theirs, ours)
        elif not was_listed:
            self.wanted[place] = theirs.fields
            if base:
                self.note(place, Cause.AGREED, None, None)
        elif self.could_return(place):
            self.note(place, Cause.DELETED_HERE, None, theirs.fields)

    def could_return(self, place: Place) -> bool:
        """Say whether a row was deleted by itself, and not with its retailer or SKU."""
        key = place.named_key
        return len(key) == 1 or all(key[n] in self._known[n] for n in key.keys() & self._known)

    def _merge_fields(self, place: Place, base: Said | None, theirs: Said, ours: Row) -> None:
        blank = self._blanks[place.table] | place.named_key
        after = blank | theirs.fields
        if base is None and ours != blank:
            self.note(place, Cause.AGREED, ours, None)
        merged = three_way.merged_fields(blank | (base.fields if base else {}), after, ours)
        if merged.taken:
            self.wanted[place] = merged.taken
        for cause, groups in ((Cause.BOTH_CHANGED, merged.held), (Cause.AGREED, [merged.agreed])):
            for names in filter(None, groups):
                here, there = ({name: row.get(name) for name in names} for row in (ours, after))
                self.note(place, cause, here, there)

    def note(self, place: Place, cause: Cause, here: Row | None, there: Row | None) -> None:
        self.found.append(Conflict(place.table, place.named_key, cause, here, there))

    def is_changed_here(self, place: Place, said: Said) -> bool:
        """Say whether the file lacks a row, or differs in it from what the sources say."""
        ours = self.ours.get(place)
        return ours is None or any(ours.get(name) != value for name, value in said.fields.items())

    def places_of(self, place: Place) -> tuple[Place, ...]:
        """Return the places at which a row of the import is stored."""
        return (place,)

    def _count(self, given: Iterable[Place]) -> None:
        added = changed = unchanged = kept = 0
        for place in map(self.present.place, given):
            places = self.places_of(place)
            if place in self.wanted and place not in self.ours:
                added += 1
            elif any(one in self.wanted for one in places):
                changed += 1
            else:
                unchanged += 1
                said = ((one, self.after[one]) for one in places if one in self.after)
                kept += not self.is_alive(place) or any(self.is_changed_here(*one) for one in said)
        self.counts = Counts(added, changed, unchanged, kept)

    def write(self, action_id: int, progress: Progress) -> Journal:
        store = self.store
        unlogged = self.unlogged()
        for table in self.tables:
            blank = self._blanks[table]
            rows = [
                typed_tables.packed(table, blank | (self.wanted[place] or {}))
                for place in unlogged
                if place.table == table
            ]
            if rows:
                store.insert(table, pd.DataFrame(rows, dtype=object), replace=True)
        progress(0.5)
        self.note_added(unlogged, action_id)
        logged = sorted(self.wanted.keys() - set(unlogged), key=self._in_order)
        wanted = self.save(logged)
        self.later.save_latest(store, self.kind, action_id)
        conflicts.supersede(store, self._superseded(), action_id)
        conflicts.add(store, action_id, self.found)
        return Journal([], [change for change in wanted if self.is_removal(change)])

    def save(self, places: list[Place]) -> list[Change]:
        """Make and log the changes that are wanted at these places, and return them."""
        wanted = [change for place in places for change in self.changes_for(place)]
        self.workspace.commit(f"Change {self.kind.label.lower()} by import", wanted)
        return wanted

    def _in_order(self, place: Place) -> tuple[Any, ...]:
        return self.tables.index(place.table), place.key

    def unlogged(self) -> list[Place]:
        """Return the new rows that the import's one entry in the log stands for."""
        return []

    def note_added(self, unlogged: list[Place], action_id: int) -> None:
        """Record whatever the log would have, for the rows that are not in it."""

    def changes_for(self, place: Place) -> list[Change]:
        return typed_tables.changing(self.store, place, self.wanted[place])

    def is_removal(self, change: Change) -> bool:
        """Say whether a change takes away a row that has left the source."""
        return change.new is None

    def _superseded(self) -> Iterable[int]:
        """Return the earlier conflicts about which the sources now say something else."""
        again = {(one.table, *one.key.values(), one.cause) for one in self.found}
        for one in conflicts.unsettled(self.store):
            place = self.present.place(Place.of(one.table, one.key))
            base, theirs = self.before.get(place), self.after.get(place)
            if not (base and theirs):
                continue
            if one.cause is Cause.BOTH_CHANGED:
                is_news = any(base.fields.get(n) != theirs.fields.get(n) for n in one.there or ())
            else:
                is_news = (place.table, *place.key, one.cause) in again
            if is_news or base.is_listed != theirs.is_listed:
                yield one.id


def source_rows(table: str, rows: pd.DataFrame, further: Collection[str] = ()) -> list[SourceRow]:
    """Return a frame's rows for a table. The `further` columns are the user's own."""
    names = [CUSTOM + name if name in further else name for name in rows]
    cells = as_cells(rows).to_numpy().tolist()
    return [SourceRow(table, dict(zip(names, row, strict=True))) for row in cells]


def further_columns(kind: Kind, rows: pd.DataFrame) -> list[str]:
    return [name for name in rows if not kind.has(name)]


def _period(row: Row) -> tuple[str, str]:
    """Return a row's first and last day as texts that sort. Without an end it lasts for good."""
    return row.get("start") or row.get("week") or "", row.get("end") or row.get("week") or "9"
