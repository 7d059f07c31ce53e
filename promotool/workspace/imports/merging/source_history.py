"""What the sources of one kind have said, import by import, and what that comes to."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from promotool.domain.schema import Kind
from promotool.store import Store
from promotool.store.connection import Row
from promotool.store.importing import source_rows
from promotool.store.importing.source_rows import SourceRow, Version

from . import typed_tables
from .typed_tables import Place

_IS_LISTED = ""
"""While versions are laid over each other, being listed is a field under this name."""
_MOST = 0.5
"""A file of another name that repeats this share of an earlier one is that list again."""
_FEWEST_REPEATED = 2
"""A file of another name that repeats fewer rows than this is a correction."""


class Said(NamedTuple):
    """What the sources together say of one row: each field as it was last changed in any."""

    fields: Row
    is_listed: bool = True
    share: float = 1.0


def identity(path: str, sheet: str | None, retailer: str | None) -> str:
    """Return what tells one source from another: its file, and any sheet and retailer chosen."""
    return "|".join(filter(None, [path, sheet, retailer]))


def family(source: str) -> str:
    """Return a source without its numbers, so that "list 2 (1).csv" follows "list 1.csv"."""
    return re.sub(r"\d+(?![^/]*/)", "0", re.sub(r" ?\(\d+\)(?=\.\w+(\||$))", "", source)).casefold()


@dataclass(frozen=True)
class SourceHistory:
    """Places are under the names that the rows came with. A source of "" has no past."""

    rows: Mapping[int, SourceRow]
    places: Mapping[int, Place]
    versions: Sequence[Version]
    next_id: int

    @classmethod
    def of(cls, store: Store, kind: Kind, tables: Sequence[str] = ()) -> "SourceHistory":
        """Read the history of a kind, or only of some of its tables."""
        with store.reading():
            rows = source_rows.rows(store, tables or typed_tables.of_kind(kind))
            versions, next_id = source_rows.versions(store, kind.name), source_rows.next_id(store)
        ids = np.fromiter(rows, np.int64, len(rows))
        versions = [v._replace(row_ids=v.row_ids[np.isin(v.row_ids, ids)]) for v in versions]
        places = {row_id: Place.of(row.table, row.fields) for row_id, row in rows.items()}
        return cls(rows, places, versions, next_id)

    def plus(self, source: str, given: Iterable[SourceRow]) -> "SourceHistory":
        """Return the history with one more version, whose import has no id yet."""
        rows, places, ids, next_id = dict(self.rows), dict(self.places), [], self.next_id
        for row in given:
            place = Place.of(row.table, row.fields)
            same = (k for k in self._ids.get(place, ()) if rows[k][:3] == row[:3])
            if (row_id := next(same, next_id)) == next_id:
                rows[row_id], places[row_id], next_id = row, place, next_id + 1
            ids.append(row_id)
        version = Version(-1, source, np.array(ids, np.int64))
        return SourceHistory(rows, places, [*self.versions, version], next_id)

    def save_latest(self, store: Store, kind: Kind, import_id: int) -> None:
        """Store the version that `plus` added."""
        version, first_new = self.versions[-1], source_rows.next_id(store)
        new = {k: self.rows[k] for k in version.row_ids.tolist() if k >= first_new}
        source_rows.add(store, kind.name, version._replace(import_id=import_id), new)

    def without(self, import_id: int) -> "SourceHistory":
        return replace(self, versions=[v for v in self.versions if v.import_id != import_id])

    def listed_in(self, version: Version) -> set[Place]:
        return {self.places[k] for k in version.row_ids.tolist() if self.rows[k].is_listed}

    def previous_list(self, source: str, given: set[Place], table: str) -> Version | None:
        """Return the list that comes again with these rows of a table, if there is one.

        That is the last version of the same source which shares a row, or else the last of
        another which the rows mostly repeat.
        """
        ids = [k for place in given if place.table == table for k in self._ids.get(place, ())]
        of_table = [k for k, row in self.rows.items() if row.table == table and row.is_listed]
        is_repeated, is_row = np.zeros((2, self.next_id), bool)
        is_repeated[ids], is_row[of_table] = True, True

        def likeness(version: Version) -> tuple[bool, bool, bool]:
            repeated = (is_repeated & is_row)[version.row_ids].sum()
            is_own = bool(source and repeated) and family(version.source) == family(source)
            most = max(_MOST * is_row[version.row_ids].sum(), _FEWEST_REPEATED)
            is_alike = repeated >= most and version.import_id != source_rows.BEFORE_ALL
            return is_own and version.source == source, is_own, is_alike

        alike = [
            (found[:2], k) for k, found in enumerate(map(likeness, self.versions)) if any(found)
        ]
        return self.versions[max(alike)[1]] if alike else None

    @cached_property
    def last_listed(self) -> dict[Place, Version]:
        """The last version that had each row."""
        last = np.full(self.next_id, -1)
        for number, version in enumerate(self.versions):
            last[version.row_ids] = number
        numbers = last.tolist()
        listed = sorted((numbers[k], k) for k, row in self.rows.items() if row.is_listed)
        return {self.places[k]: self.versions[number] for number, k in listed if number >= 0}

    @cached_property
    def said(self) -> dict[Place, Said]:
        """What is said of each row. A source's field counts when it differs from its last time."""
        is_used, is_contested = np.zeros((2, self.next_id), bool)
        for version in self.versions:
            is_used[version.row_ids] = True
        said, used = {}, is_used.tolist()
        for place, ids in self._ids.items():
            if len(ids) > 1:
                is_contested[ids] = True
            elif used[ids[0]] and (row := self.rows[ids[0]]).is_listed:
                said[place] = Said(row.fields, True, row.share)
        for place, fields in self._laid_over(is_contested).items():
            is_listed = fields.pop(_IS_LISTED)
            if place in self.last_listed:
                share = min(self.rows[k].share for k in self._ids[place])
                said[place] = Said(fields, is_listed, share)
        return said

    def _laid_over(self, wanted: np.ndarray) -> dict[Place, Row]:
        together: defaultdict[Place, Row] = defaultdict(dict)
        last_time: dict[tuple[Place, str], Row] = {}
        for version in self.versions:
            names = (version.source, family(version.source)) if version.source else ()
            for row_id in version.row_ids[wanted[version.row_ids]].tolist():
                row, place = self.rows[row_id], self.places[row_id]
                fields = row.fields | {_IS_LISTED: row.is_listed}
                earlier = next((last_time[place, n] for n in names if (place, n) in last_time), {})
                if fields != earlier:
                    news = {n for n in fields if n not in earlier or earlier[n] != fields[n]}
                    news |= fields.keys() & {"start", "end"} if news & {"start", "end"} else set()
                    together[place] |= {name: fields[name] for name in news}
                    fields = earlier | fields
                last_time.update({(place, name): fields for name in names})
        return together

    @cached_property
    def _ids(self) -> dict[Place, list[int]]:
        ids = defaultdict(list)
        for row_id, place in self.places.items():
            ids[place].append(row_id)
        return dict(ids)
