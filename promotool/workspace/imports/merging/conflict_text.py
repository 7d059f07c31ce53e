"""A conflict in a planner's words: the row, its week, and the figure on either side."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from promotool.domain.planning import CUSTOM
from promotool.domain.weeks import week_label, week_of
from promotool.store.connection import Row
from promotool.store.importing.conflicts import Cause, Conflict

from ... import change_log
from . import typed_tables
from .typed_tables import HEADS, LINES, Place

_GONE = "no longer listed"
_STILL_HERE = "still planned"


@dataclass(frozen=True)
class Described:
    conflict: Conflict
    row: str
    """Which row it is about, with its retailer and week."""
    field: str
    """Which of its fields, or "" for the whole row."""
    here: str
    there: str
    source: str

    @property
    def promo_id(self) -> str:
        return str(self.conflict.key["promo_id"]) if self.conflict.table in (HEADS, LINES) else ""

    @property
    def difference(self) -> str:
        """The two sides, such as "Price off % 30 here, 25 in list.csv"."""
        text = f"{self.field} {self.here} here, {self.there} in {self.source}".lstrip()
        return text[0].upper() + text[1:]

    @property
    def sentence(self) -> str:
        return f"{self.row}: {self.difference}."


def described(conflict: Conflict, stored: Callable[[Place], Row | None], source: str) -> Described:
    """Put a conflict into words. `stored` gives a row of the file."""
    place = Place.of(conflict.table, conflict.key)
    row = _row_name(place, stored)
    if conflict.cause is Cause.LEFT_ITS_SOURCE:
        return Described(conflict, row, "", _STILL_HERE, _GONE, source)
    if conflict.cause is Cause.DELETED_HERE:
        return Described(conflict, row, "", "deleted", "changed", source)
    here, there = (_in_words(place.table, side or {}) for side in (conflict.here, conflict.there))
    is_period = here.keys() == {"Start", "End"}
    field, joint = ("Dates", " to ") if is_period else (" and ".join(here), " and ")
    ours, theirs = (joint.join(side.values()) for side in (here, there))
    return Described(conflict, row, field, ours, theirs, source)


def _row_name(place: Place, stored: Callable[[Place], Row | None]) -> str:
    key = place.named_key
    sku = f", SKU {key['sku']}" if key.get("sku") else ""
    if place.table not in (HEADS, LINES):
        return change_log.subject(place.table, key) + sku
    head = stored(place.head) or {}
    week = week_label(week_of(date.fromisoformat(head["start"])))
    about = f" ({head['description']})" if head.get("description") else ""
    return f"{key['promo_id']}{about} at {head['retailer']} in {week}{sku}"


def _in_words(table: str, fields: Row) -> dict[str, str]:
    words: dict[str, str] = {}
    for name, value in fields.items():
        if name.startswith(CUSTOM):
            worded = change_log.worded(
                typed_tables.packed(table, {name: "blank" if value is None else value})
            )
        else:
            worded = change_log.worded({name: value})
        words |= {label: _text(shown) for label, shown in worded.items()}
    return words


def _text(value: object) -> str:
    if isinstance(value, float | int):
        return f"{value:,.10g}"
    return "blank" if value is None else str(value)
