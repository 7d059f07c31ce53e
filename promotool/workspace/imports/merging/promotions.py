"""Imports of promotion lists, whose rows are stored as promotions and their lines."""

from collections import defaultdict
from collections.abc import Collection, Mapping

import pandas as pd

from promotool.domain.loading_dates import LoadingDays
from promotool.domain.progress import Progress
from promotool.domain.schema import LOADING_DATES, PROMOTIONS
from promotool.store.change_log.changes import Change
from promotool.store.connection import Row
from promotool.store.dates import loading_text
from promotool.store.importing.conflicts import Cause
from promotool.store.importing.import_journal import Journal
from promotool.store.master_data import merges, twins
from promotool.store.planning import promotions

from ...open_file import Workspace
from . import known_promotions, promotion_lists
from .source_history import Said, family
from .typed_rows import TypedRows, further_columns, source_rows
from .typed_tables import HEADS, LINES, Place

_HEAD = ["retailer", "start", "end", "status", "description", "owner", "scenario"]
_DELETED = {"status": "Deleted"}


class Promotions(TypedRows):
    """Merges a list of promotions. `source` tells its file from others."""

    def __init__(self, workspace: Workspace, rows: pd.DataFrame, source: str = "") -> None:
        super().__init__(workspace, PROMOTIONS, source)
        known = self._known_heads(set(rows["retailer"]))
        lines = known_promotions.lines(self.history, self.ours, known)
        heads = known_promotions.frame(known)
        matched = promotion_lists.matched(rows, heads, lines, workspace.history_end)
        self.warnings = matched.notes
        new_heads, new_lines = _heads_and_lines(matched.rows)
        further = further_columns(
            PROMOTIONS, new_lines.drop(columns="loading_days", errors="ignore")
        )
        given = source_rows(HEADS, new_heads) + source_rows(LINES, new_lines, further)
        fields = {Place.of(row.table, row.fields): row.fields for row in given}
        gone, replaced = self._gone(
            fields, known | fields, {Place(LINES, k) for k in matched.removed}
        )
        self.remember(given, gone)
        self._twins = self._find_twins()
        self.merge(given, replaced)

    def _known_heads(self, listed: Collection[str]) -> dict[Place, Row]:
        """Return the known promotions. A source may have gone over to a merged retailer's name."""
        known, names = known_promotions.heads(self.history, self.ours), self.present.names
        used = {names.present("retailer", name): name for name in listed}
        for place, version in self.history.last_listed.items() if names.merges else ():
            if (
                place.table == HEADS
                and version.source
                and family(version.source) == family(self.source)
            ):
                old = known[place]["retailer"]
                if old not in listed:
                    known[place]["retailer"] = used.get(names.present("retailer", old), old)
        return known

    def _gone(
        self, given: Mapping[Place, Row], heads: Mapping[Place, Row], replaced: set[Place]
    ) -> tuple[set[Place], set[Place]]:
        """Return what has left the list, and the part of that which something else replaces.

        A promotion that keeps no line in any list leaves as a whole.
        """
        said = self.history.said
        listed = _by_head({p for p, one in said.items() if one.is_listed} | given.keys())
        dated = {line: heads[head] for head, own in listed.items() if head in heads for line in own}
        gone = self.missing(given, dated) | replaced
        stored = _by_head(self.ours)
        for head, own in _by_head(gone).items():
            if own == listed[head]:
                if own <= replaced and stored[self.present.place(head)] <= set(
                    map(self.present.place, own)
                ):
                    replaced = replaced | {head}
                gone = gone - (own if head in replaced else own - replaced) | {head}
        return gone, replaced

    def _find_twins(self) -> list[merges.Merge]:
        """Find the new promotions that another name of a merged retailer or SKU has already."""
        names, said = self.present.names, self.later.said
        lines = _by_head(said if names.merges else ())
        by_age: dict[bool, list[twins.Calendared]] = {False: [], True: []}
        for head, own in lines.items():
            if head in said and said[head].is_listed:
                is_new = head not in self.history.said and self.present.place(head) not in self.ours
                skus = [line.key[1] for line in own]
                by_age[is_new].append(twins.Calendared(head.key[0], said[head].fields, skus))
        new = [one for one in by_age[True] if one.promo_id not in names.former("promo_id")]
        found = twins.merges_of(names, by_age[False], new)
        for merge in found:
            names.include(merge)
        return found

    def is_alive(self, place: Place) -> bool:
        return place in self.ours and self.ours[place.head]["status"] != "Deleted"

    def could_return(self, place: Place) -> bool:
        return place.table == LINES and self.is_alive(place.head) and super().could_return(place)

    def removal(self, place: Place) -> tuple[Row, Row | None]:
        return (
            ({"status": self.ours[place]["status"]}, _DELETED)
            if place.table == HEADS
            else ({}, None)
        )

    def base_of(self, place: Place) -> Said | None:
        base, head = self.before.get(place), self.before.get(place.head)
        if place not in self.ours or self.is_alive(place):
            return base
        if head is None:  # No list had the deleted promotion, so this one is a fresh start.
            return Said(
                {n: v for n, v in self.ours[place].items() if n not in ("done", "excluded")}
            )
        if base and not base.is_listed and place.table == HEADS and self.after[place].is_listed:
            return Said(base.fields | _DELETED, is_listed=False)  # It is back in its list.
        return base

    def places_of(self, place: Place) -> tuple[Place, ...]:
        return place, place.head

    def complete(self) -> None:
        listed = _by_head([place for place, said in self.after.items() if said.is_listed])
        stored = _by_head(self.ours)
        for head in {place.head for place in self.wanted} | {
            Place(HEADS, (one.key["promo_id"],)) for one in self.found
        }:
            said, ours = self.after[head].fields, self.ours.get(head)
            if ours is None:
                self.wanted |= {place: self.after[place].fields for place in (head, *listed[head])}
            elif not any(
                self.wanted.get(line, ours)
                for line in stored[head] | listed[head] & self.wanted.keys()
            ):
                self.wanted = {p: row for p, row in self.wanted.items() if p not in stored[head]}
                self.wanted[head] = (self.wanted.get(head) or {}) | _DELETED
            elif self._is_deleted_here_and_changed_there(head, listed[head]):
                self.note(
                    head, Cause.DELETED_HERE, _DELETED, {"status": said.get("status", "Final")}
                )

    def _is_deleted_here_and_changed_there(self, head: Place, lines: Collection[Place]) -> bool:
        base, theirs = self.base_of(head), self.after[head]
        statuses = [one.fields.get("status") for one in (base, theirs) if one]
        is_changed = any(self.before.get(place) != self.after[place] for place in (head, *lines))
        is_asked = any(
            one.key == head.named_key and "status" in (one.there or ()) for one in self.found
        )
        is_live_there = "Deleted" not in statuses and theirs.is_listed
        return not self.is_alive(head) and is_live_there and is_changed and not is_asked

    def unlogged(self) -> list[Place]:
        # A new promotion is logged by the import's one entry; a line added to an old one is news.
        return [place for place in self.wanted if place.head not in self.ours]

    def note_added(self, unlogged: list[Place], action_id: int) -> None:
        new = (place.key[0] for place in unlogged if place.table == HEADS)
        promotions.note_changed(self.store, new, action_id)

    def is_removal(self, change: Change) -> bool:
        if change.table != HEADS:
            return change.new is None
        return change.new == _DELETED and not self.after[Place.of(HEADS, change.key)].is_listed

    def write(self, action_id: int, progress: Progress) -> Journal:
        for merge in self._twins:
            merges.add(self.store, action_id, merge)
        return super().write(action_id, progress)


def _by_head(places: Collection[Place]) -> defaultdict[Place, set[Place]]:
    """Return the lines among some places, by their promotion."""
    lines = defaultdict(set)
    for place in places:
        if place.table == LINES:
            lines[place.head].add(place)
    return lines


def _heads_and_lines(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    days = {name: rows[name].to_numpy("datetime64[D]").astype(str) for name in ("start", "end")}
    rows = _with_loading_days(rows).assign(**days)
    head = [name for name in _HEAD if name in rows]
    heads = rows.groupby("promo_id", sort=False, as_index=False)[head].first()
    if "status" in heads:
        heads["status"] = heads["status"].fillna("Final")
    return heads, rows.drop(columns=head)


def _with_loading_days(rows: pd.DataFrame) -> pd.DataFrame:
    """Replace the two loading dates, if the list has them, by the one column that is stored."""
    names = [column.name for column in LOADING_DATES]
    if not set(names) <= set(rows):
        return rows
    first, last = ((rows[name] - rows["start"]).dt.days for name in names)
    texts = [
        None if pd.isna(a) or pd.isna(b) else loading_text(LoadingDays(int(a), int(b)))
        for a, b in zip(first.tolist(), last.tolist(), strict=True)
    ]
    return rows.drop(columns=names).assign(loading_days=pd.Series(texts, rows.index, object))
