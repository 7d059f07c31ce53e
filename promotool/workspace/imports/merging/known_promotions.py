"""The promotions that a list is matched with: as the sources last gave them, or else as typed.

A list that comes again is compared with itself, whatever the planner has moved or deleted since.
"""

from collections.abc import Mapping

import pandas as pd

from promotool.domain.schema import PROMOTIONS
from promotool.domain.weeks import day_numbers
from promotool.store import Store
from promotool.store.connection import Row

from . import typed_tables
from .source_history import SourceHistory
from .typed_tables import HEADS, LINES, Place

_HEAD = ["promo_id", "retailer", "start", "end", "status", "scenario"]


def read_heads(store: Store) -> pd.DataFrame:
    """Return the `frame` of the file's promotions."""
    with store.reading():
        history = SourceHistory.of(store, PROMOTIONS, [HEADS])
        return frame(heads(history, typed_tables.stored(store, [HEADS])))


def heads(history: SourceHistory, ours: Mapping[Place, Row]) -> dict[Place, Row]:
    """Return each promotion's fields. One that has left its list counts as Deleted."""
    typed = {place: row for place, row in ours.items() if place.table == HEADS}
    return typed | {
        place: {"status": "Final"} | said.fields | ({} if said.is_listed else {"status": "Deleted"})
        for place, said in history.said.items()
        if place.table == HEADS
    }


def frame(known: Mapping[Place, Row]) -> pd.DataFrame:
    """Return the id, retailer, start, end, status and scenario of each promotion."""
    cells = [[row.get(name) for name in _HEAD] for row in known.values()]
    return pd.DataFrame(cells, columns=_HEAD, dtype=object)


def lines(
    history: SourceHistory, ours: Mapping[Place, Row], known: Mapping[Place, Row]
) -> pd.DataFrame:
    """Return each line with its promotion's days, and the import that last listed it if any."""
    said, last = history.said, history.last_listed
    rows = {place: row for place, row in ours.items() if place not in said}
    rows |= {place: one.fields for place, one in said.items() if one.is_listed}
    cells = [
        (*place.key, row.get("price_off"), last[place].import_id if place in said else None)
        for place, row in rows.items()
        if place.table == LINES
    ]
    found = pd.DataFrame(cells, columns=[*PROMOTIONS.key, "price_off", "action_id"], dtype=object)
    found = found.astype({"price_off": float, "action_id": float}).merge(frame(known))
    return found.assign(**{name: day_numbers(found[name].tolist()) for name in ("start", "end")})
