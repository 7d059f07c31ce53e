"""The cells that an import wrote, with what they held before, packed small enough to keep."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..change_log.changes import Change
from ..connection import Store

# These are the states of a cell in an import. Their numbers are stored.
NOT_GIVEN = 0
SAME = 1
CHANGED = 2

Values = NDArray[Any]

_QUICKEST = 1
"""This is zlib's fastest level, because the file is locked while a journal is packed."""
_LENGTH_BYTES = 8
"""A journal starts with this many bytes, which give the length of its JSON."""


@dataclass
class Cells:
    """The cells of one column. `old` and `new` are blank unless the `state` is `CHANGED`."""

    state: Values
    old: Values
    new: Values

    @classmethod
    def between(cls, old: Values, new: Values, given: Values | bool = True) -> "Cells":
        changed = given & ~is_same(old, new)
        state = np.where(changed, CHANGED, np.where(given, SAME, NOT_GIVEN)).astype(np.int8)
        return cls(state, np.where(changed, old, np.nan), np.where(changed, new, np.nan))


@dataclass
class Written:
    """The rows of one table that an import had."""

    table: str
    keys: pd.DataFrame
    existed: Values
    columns: dict[str, Cells]

    @property
    def is_news(self) -> NDArray[np.bool_]:
        """Say for each row whether it was added or had a cell changed."""
        changed = [cells.state == CHANGED for cells in self.columns.values()]
        return np.asarray(np.any([~self.existed, *changed], axis=0))


@dataclass
class Journal:
    tables: list[Written]
    removals: list[Change] = field(default_factory=list)
    """The import also took these rows away, such as the SKU that left a promotion."""


def is_same(one: Values, other: Values) -> NDArray[np.bool_]:
    return np.asarray((one == other) | (pd.isna(one) & pd.isna(other)), bool)


def stored(
    store: Store, table: str, keys: pd.DataFrame, columns: Sequence[str]
) -> tuple[NDArray[np.bool_], dict[str, Values]]:
    """Return for each key whether the table has it, and its cells there."""
    names = ", ".join(f'"{name}"' for name in (*keys, *columns))
    # The plus keeps SQLite from looking up every combination of the keys' values.
    first, *others = (f'"{name}" IN (SELECT value FROM json_each(?))' for name in keys)
    among = [first, *(f"+{condition}" for condition in others)]
    rows = store.frame(
        f"SELECT {names} FROM {table} WHERE {' AND '.join(among)}",
        [json.dumps(keys[name].unique().tolist()) for name in keys],
    )
    at = places(keys, rows[list(keys)])
    return at >= 0, {name: np.append(rows[name].to_numpy(), [None])[at] for name in columns}


def places(keys: pd.DataFrame, among: pd.DataFrame) -> NDArray[np.intp]:
    """Return the position of each key among the others, or -1 where it is absent."""
    if among.empty:
        return np.full(len(keys), -1)
    both = pd.concat([among, keys[list(among)]], ignore_index=True)
    numbers = both.groupby(list(both), sort=False).ngroup().to_numpy()
    first = np.full(numbers.max() + 1, -1)
    first[numbers[: len(among)]] = np.arange(len(among))
    return np.asarray(first[numbers[len(among) :]])


def defaults(store: Store, table: str) -> dict[str, Any]:
    """Return what a new row gets in each column that may be left out."""
    sql = """SELECT name, dflt_value FROM pragma_table_info(?)
        WHERE NOT pk AND (dflt_value NOTNULL OR NOT "notnull")"""
    return {
        name: given and store.value(f"SELECT {given}") for name, given in store.run(sql, (table,))
    }


def delete(store: Store, table: str, keys: pd.DataFrame) -> None:
    where = " AND ".join(f'"{name}" = ?' for name in keys)
    store.run_many(f"DELETE FROM {table} WHERE {where}", keys.itertuples(index=False))


def update(store: Store, table: str, keys: pd.DataFrame, column: str, values: Values) -> None:
    where = " AND ".join(f'"{name}" = ?' for name in keys)
    rows = zip(values.tolist(), *(keys[name].tolist() for name in keys), strict=True)
    store.run_many(f'UPDATE {table} SET "{column}" = ? WHERE {where}', rows)


def pack(journal: Journal) -> bytes:
    """Pack a journal as JSON with each column's distinct values, then each row's index in them."""
    blocks: list[bytes] = []

    def column(values: Any) -> dict[str, Any]:
        codes, distinct = pd.factorize(values)
        codes = codes.astype(np.min_scalar_type(-len(distinct) - 1).newbyteorder("<"))
        blocks.append(codes.tobytes())
        return {"block": len(blocks) - 1, "type": codes.dtype.str, "values": distinct.tolist()}

    tables = [
        {
            "table": one.table,
            "keys": {name: column(one.keys[name]) for name in one.keys},
            "existed": column(one.existed),
            "columns": {
                name: {part: column(values) for part, values in vars(cells).items()}
                for name, cells in one.columns.items()
            },
        }
        for one in journal.tables
    ]
    removals = [asdict(change) for change in journal.removals]
    head = json.dumps({"tables": tables, "removals": removals, "sizes": list(map(len, blocks))})
    parts = [len(head).to_bytes(_LENGTH_BYTES), head.encode("ascii"), *blocks]
    return zlib.compress(b"".join(parts), _QUICKEST)


def unpack(packed: bytes) -> Journal:
    data = zlib.decompress(packed)
    start = _LENGTH_BYTES + int.from_bytes(data[:_LENGTH_BYTES])
    head = json.loads(data[_LENGTH_BYTES:start])
    edges = np.cumsum([start, *head["sizes"]])

    def column(about: Mapping[str, Any]) -> Values:
        codes = np.frombuffer(
            data[edges[about["block"]] : edges[about["block"] + 1]], about["type"]
        )
        return np.asarray(np.array([*about["values"], None], object)[codes])

    tables = [
        Written(
            one["table"],
            pd.DataFrame(
                {name: column(about) for name, about in one["keys"].items()}, dtype=object
            ),
            column(one["existed"]).astype(bool),
            {
                name: Cells(
                    column(of["state"]).astype(np.int8), column(of["old"]), column(of["new"])
                )
                for name, of in one["columns"].items()
            },
        )
        for one in head["tables"]
    ]
    return Journal(tables, [Change(**change) for change in head["removals"]])
