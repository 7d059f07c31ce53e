"""The tables of the kinds that can be both imported and typed, as plain rows by key."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from promotool.domain.planning import CUSTOM
from promotool.domain.schema import DP, KINDS, OTHER_SKUS, PANEL_KINDS, PROMOTIONS, Kind
from promotool.store import Store
from promotool.store.actuals.weekly_rows import MEASURES
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change
from promotool.store.connection import Row
from promotool.store.importing import import_journal
from promotool.store.master_data import inventory
from promotool.store.master_data.merges import Names
from promotool.store.planning import promotions

HEADS, LINES = "promotions", "lines"
KINDS_TYPED = [k for k in KINDS.values() if k not in PANEL_KINDS and k.name not in MEASURES]
KEYS = {kind.table: kind.key for kind in KINDS_TYPED} | {
    HEADS: ("promo_id",),
    LINES: PROMOTIONS.key,
}
SKUS = ("sku", "replaces", "component")
"""A SKU in one of these columns is added to the products if it is new."""
_FURTHER_COLUMNS = {"products": "attributes", LINES: "custom"}
"""These tables keep the user's further columns as JSON in one of their own."""
_NAMING = {"retailer": "retailer", "sku": "sku", "promo_id": "promo_id"} | dict.fromkeys(
    OTHER_SKUS, "sku"
)
"""What each of these columns names."""


class Place(NamedTuple):
    """Where a row belongs: its table, and the values of its key."""

    table: str
    key: tuple[Any, ...]

    @classmethod
    def of(cls, table: str, row: Mapping[str, Any]) -> "Place":
        return cls(table, tuple([row[name] for name in KEYS[table]]))

    @property
    def named_key(self) -> Row:
        return dict(zip(KEYS[self.table], self.key, strict=True))

    @property
    def head(self) -> "Place":
        """The place of a line's promotion."""
        return Place(HEADS, self.key[:1])


def of_kind(kind: Kind) -> tuple[str, ...]:
    """Return a kind's tables. The last one has a row for each row of an import."""
    return (HEADS, LINES) if kind is PROMOTIONS else (kind.table,)


def stored(store: Store, tables: Iterable[str]) -> dict[Place, Row]:
    """Return all rows of these tables, `flat`."""
    return {
        Place.of(table, row): flat(table, row)
        for table in tables
        for row in inventory.rows(store, table, KEYS[table])
    }


def current(store: Store, place: Place) -> Row | None:
    """Return one stored row, `flat`, or None if there is none."""
    row = changes.current(store, place.table, place.named_key)
    return None if row is None else flat(place.table, place.named_key | row)


def blanks(store: Store, table: str) -> Row:
    """Return what a row of a table has in the fields that nobody gave."""
    return flat(table, import_journal.defaults(store, table))


def flat(table: str, row: Row) -> Row:
    """Return a stored row with a field for each further column, whose name starts with `CUSTOM`."""
    if table == DP.table:  # Its other fields follow from the plan, and no source has them.
        return {name: value for name, value in row.items() if DP.has(name)}
    if (column := _FURTHER_COLUMNS.get(table)) not in row:
        return row
    further = {} if row[column] in ("{}", None) else json.loads(row[column])
    own = {name: value for name, value in row.items() if name != column}
    return own | {CUSTOM + name: value for name, value in further.items()}


def packed(table: str, row: Row) -> Row:
    """Return a `flat` row as it is stored."""
    if table not in _FURTHER_COLUMNS:
        return row
    further = {n.removeprefix(CUSTOM): value for n, value in row.items() if n.startswith(CUSTOM)}
    own = {name: value for name, value in row.items() if not name.startswith(CUSTOM)}
    return own | {_FURTHER_COLUMNS[table]: promotions.custom_json(further) if further else "{}"}


def changing(store: Store, place: Place, fields: Row | None) -> list[Change]:
    """Return the changes that give a row these fields, or with None remove it.

    A line takes its DP figures along.
    """
    key, ours = place.named_key, current(store, place)

    def as_stored(row: Row) -> Row:
        return {name: value for name, value in packed(place.table, row).items() if name not in key}

    wanted = []
    if fields is None and place.table == LINES:
        for offset in promotions.edits(store, key["promo_id"]).get(key["sku"], ()):
            edit = promotions.edit_key(key["promo_id"], key["sku"], offset)
            wanted += changes.between("edits", edit, changes.current(store, "edits", edit), None)
    old = None if ours is None else as_stored(ours)
    new = None if fields is None else as_stored((ours or {}) | fields)
    return wanted + changes.between(place.table, key, old, new)


def under_present_names(names: Names, row: Row) -> Row:
    """Return a row with each retailer, SKU and promotion in it as that is now called."""
    return row | {name: names.present(_NAMING[name], row[name]) for name in row.keys() & _NAMING}
