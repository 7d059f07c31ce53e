"""Joins on bare arrays. A live forecast has milliseconds, and a pandas merge takes several."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, repeat
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.internals import create_dataframe_from_blocks

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

Key = TypeVar("Key", bound=Hashable)

_WEEKS_IN_A_KEY = 1 << 21
"""This exceeds any week's number, so that one integer can hold an owner and a week."""


def numbered(values: Iterable[Key]) -> dict[Key, int]:
    """Number the distinct values in the order of their first appearance."""
    return dict(zip(dict.fromkeys(values), count()))


def positions(values: Iterable[Any], known: Mapping[Any, int]) -> Ints:
    """Return the number that `known` gives each value, or -1."""
    items = values.tolist() if isinstance(values, np.ndarray) else values
    return np.fromiter(map(known.get, items, repeat(-1)), np.int64)


def find(keys: Ints, among: Ints) -> Ints:
    """Return the position of each key in `among`, or -1."""
    if not len(among):
        return np.full(keys.shape, -1)
    order = np.argsort(among, kind="stable")
    found = order[np.searchsorted(among[order], keys).clip(max=len(among) - 1)]
    return np.where(among[found] == keys, found, -1)


def matching_rows(rows: Any, among: Any, key: Sequence[str]) -> Ints:
    """Return for each row the position of one in `among` with the same key columns, or -1.

    Both are frames, or mappings of arrays by column name.
    """
    theirs, own = (
        zip(*(table[name].tolist() for name in key), strict=True) for table in (among, rows)
    )
    # Only the rows' keys are kept in a table, since a click has few of them to find among many.
    wanted = list(own)
    numbers = numbered(wanted)
    found, number = np.full(len(numbers) + 1, -1), positions(theirs, numbers)
    np.maximum.at(found, number, np.arange(len(number)))
    return found[positions(wanted, numbers)]


def join(keys: Ints, among: Ints) -> tuple[Ints, Ints]:
    """Return the positions, in both arrays, of every pair of equal keys."""
    order = np.argsort(among, kind="stable")
    first = np.searchsorted(among[order], keys)
    left, nth = unroll(np.searchsorted(among[order], keys, "right") - first)
    return left, order[first[left] + nth]


def unroll(counts: Ints) -> tuple[Ints, Ints]:
    """Return each owner as often as its count, and running numbers: 2, 1 gives 0 0 1 and 0 1 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def totals(owner: Ints, values: NDArray[Any], owners: int) -> Floats:
    """Add the values up by owner."""
    return np.bincount(owner.ravel(), values.ravel(), owners).astype(np.float64, copy=False)


def ratio(top: Any, bottom: Any, otherwise: float = np.nan) -> Floats:
    """Return `top / bottom` where the bottom is positive, and `otherwise` elsewhere."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise, np.float64)
    np.divide(top, bottom, out=result, where=bottom > 0)
    return result


def logarithm(values: Floats) -> Floats:
    """Return the natural logarithm, or NaN where the value is not positive."""
    return np.log(np.where(values > 0, values, np.nan))


def filled(values: Floats, fallback: Floats | float = 0.0) -> Floats:
    return np.where(np.isnan(values), fallback, values)


def blank_as_empty(values: Texts) -> Texts:
    return np.where(pd.isna(values), "", values)


def week_keys(owner: Ints, week: Ints) -> Ints:
    return owner * _WEEKS_IN_A_KEY + week


def owners_and_weeks(keys: Ints) -> tuple[Ints, Ints]:
    """Take apart what `week_keys` has put together."""
    return np.divmod(keys, _WEEKS_IN_A_KEY)


def table_rows(table: pd.DataFrame, *names: str) -> list[tuple[Any, ...]]:
    """Return these columns of each row. An empty table, as most are, costs no look-up."""
    return list(zip(*(table[name].tolist() for name in names), strict=True)) if len(table) else []


def frame(columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Return a frame of these equally long arrays, in a tenth of the time that pandas takes.

    Each keeps its type, so texts stay objects.
    """
    arrays = list(columns.values())
    places: dict[np.dtype, list[int]] = {}
    for place, array in enumerate(arrays):
        places.setdefault(array.dtype, []).append(place)
    blocks = [(np.stack([arrays[k] for k in same]), np.array(same)) for same in places.values()]
    index, names = pd.RangeIndex(len(arrays[0])), _column_names(tuple(columns)).view()
    return create_dataframe_from_blocks(blocks, index=index, columns=names)


@lru_cache(maxsize=256)
def _column_names(names: tuple[str, ...]) -> pd.Index:
    """Return an index whose look-up table is built once for all frames with these columns."""
    index = pd.Index(names)
    index.get_loc(names[0])
    return index


@dataclass(frozen=True)
class SparseTable:
    """One combined value, by default the sum, for each integer key that occurs."""

    keys: Ints
    values: NDArray[Any]

    @classmethod
    def of(cls, keys: Ints, values: NDArray[Any], combine: np.ufunc = np.add) -> "SparseTable":
        order = np.argsort(keys.ravel(), kind="stable")
        ordered = keys.ravel()[order]
        starts = np.flatnonzero(np.diff(ordered, prepend=ordered[:1] - 1))
        return cls(ordered[starts], combine.reduceat(values.ravel()[order], starts))

    @classmethod
    def of_columns(cls, keys: Ints, columns: Floats) -> list["SparseTable"]:
        """Return a table of sums for each of several arrays of values over the same keys."""
        distinct, position = np.unique(keys, return_inverse=True)
        return [cls(distinct, totals(position, values, len(distinct))) for values in columns]

    def at(self, keys: Ints, otherwise: float = 0) -> NDArray[Any]:
        if not len(self.keys):
            return np.full(keys.shape, otherwise, self.values.dtype)
        found = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[found] == keys, self.values[found], otherwise)


def copies(skus: Texts, weeks: Ints) -> Ints:
    """Count the rows that share each row's SKU and week, since retailers are hardly independent."""
    keys = week_keys(positions(skus, numbered(skus.tolist())), weeks)
    _, position, count = np.unique(keys, return_inverse=True, return_counts=True)
    return count[position]
