"""A column held as its distinct values, so that each is parsed once however long the file."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress

from .. import limits
from ..result import Findings

Cell = str | float
"""A cell's text, or the number that a workbook stored, whose decimal mark is not in doubt."""

_BATCH_CELLS = 50_000
"""The cells that are turned into columns at a time, between reports of progress."""
_FEW_VALUES = 1024
"""The starting size of a hash table, since most columns have few distinct values."""
_BATCH_VALUES = 10_000
"""While distinct values are parsed, Cancel gets a chance after this many."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad\x1a"))


class Percentage(float):
    """A number that a workbook shows with a percent sign, in points."""

    def __str__(self) -> str:
        return f"{self:.15g}%"


def shown(cell: Cell) -> str:
    """Return the cell as text, without stray spaces or invisible characters."""
    if isinstance(cell, str):
        if not cell.isascii() or "\x1a" in cell:
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return " ".join(cell.split())
    if isinstance(cell, Percentage):
        return str(cell)
    if math.isnan(cell):
        return ""
    return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    """Return the cell's text without differences of case, spacing or letter width."""
    return unicodedata.normalize("NFKC", shown(cell)).casefold()


def unaccented(cell: Cell) -> str:
    """Return the cell's `folded` text without accents."""
    text = folded(cell)
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def is_same(one: Cell, other: Cell) -> bool:
    return folded(one) == folded(other)


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class CellColumn:
    values: NDArray[Any]
    codes: NDArray[Any]
    """Each row's index in `values`."""

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "CellColumn":
        codes, values = pd.factorize(np.array(cells, dtype=object))
        return cls(values, codes)

    @classmethod
    def of_shared(cls, cells: NDArray[np.object_]) -> "CellColumn":
        """Group cells by identity: several times faster than `of`, if equal cells are shared.

        Equal cells that are different objects stay apart in `values`, until a `GrowingColumn` joins
        them.
        """
        codes, addresses = pd.factorize(
            np.frombuffer(cells.tobytes(), np.intp), size_hint=_FEW_VALUES
        )
        rows = np.empty(len(addresses), np.intp)
        rows[codes] = np.arange(len(codes))
        return cls(cells[rows], codes)

    @classmethod
    def blank(cls, length: int) -> "CellColumn":
        return cls.repeated("", length)

    @classmethod
    def repeated(cls, cell: Cell, length: int) -> "CellColumn":
        return cls(np.array([cell], dtype=object), np.zeros(length, np.int8))

    @classmethod
    def joined(cls, parts: Iterable["CellColumn"]) -> "CellColumn":
        """Return the parts as one column, each below the one before."""
        column = GrowingColumn()
        for part in parts:
            column.add(part)
        return column.cells()

    @classmethod
    def combined(cls, columns: Sequence["CellColumn"], join: Callable[..., Cell]) -> "CellColumn":
        """Return a column of what `join` makes of the cells that stand side by side in some."""
        sizes = [len(column.values) for column in columns]
        codes, numbers = pd.factorize(np.ravel_multi_index([one.codes for one in columns], sizes))
        places = np.unravel_index(numbers, sizes)
        parts = (one.values[own] for one, own in zip(columns, places, strict=True))
        return cls(np.array(list(map(join, *parts)), object), codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Cell:
        cell: Cell = self.values[self.codes[row]]
        return cell

    def by_row(self) -> NDArray[Any]:
        return np.asarray(self.values[self.codes])

    def take(self, rows: NDArray[Any]) -> "CellColumn":
        """Keep only these rows and their values, so that a dropped row cannot sway a decision."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        return CellColumn(self.values[used], (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def where(self, test: Callable[[Cell], object]) -> NDArray[np.bool_]:
        passes = np.array([bool(test(value)) for value in self.values], dtype=bool)
        return passes[self.codes] if passes.any() else np.zeros(len(self), bool)


class PlainNumbers(CellColumn):
    """A column that needs no parsing: a number for each row, with NaN for a blank."""

    def __init__(self, numbers: NDArray[np.float64]) -> None:
        super().__init__(numbers, np.arange(len(numbers), dtype=np.int32))

    def by_row(self) -> NDArray[np.float64]:
        return self.values

    def take(self, rows: NDArray[Any]) -> "PlainNumbers":
        return PlainNumbers(self.values[rows])

    def where(self, test: Callable[[Cell], object]) -> NDArray[np.bool_]:
        codes, distinct = pd.factorize(self.values, use_na_sentinel=False, size_hint=_FEW_VALUES)
        return CellColumn(distinct, codes).where(test)


class GrowingColumn:
    """Joins a column piece by piece, so that no single step is long enough to stall the window."""

    def __init__(self, blanks: int = 0) -> None:
        self._places: dict[Cell, int] = {"": 0} if blanks else {}
        self._codes = [np.zeros(blanks, np.int8)]

    def add(self, part: CellColumn) -> None:
        places = [self._places.setdefault(value, len(self._places)) for value in part.values]
        smallest = np.min_scalar_type(-len(self._places) - 1)
        self._codes.append(np.array(places, smallest)[part.codes])

    def cells(self) -> CellColumn:
        return CellColumn(np.fromiter(self._places, object), np.concatenate(self._codes))


def columns_of(
    rows: Iterable[Sequence[Cell]], width: int, report: Callable[[int], None]
) -> list[CellColumn]:
    """Turn rows of any length into at least `width` columns, and `report` the rows done."""
    columns = [GrowingColumn() for _ in range(width)]
    remaining, done = iter(rows), 0
    while batch := list(islice(remaining, _BATCH_CELLS // max(len(columns), 1))):
        widest = max(len(columns), *map(len, batch))
        limits.check_table(done + len(batch), widest)
        columns += [GrowingColumn(blanks=done) for _ in range(widest - len(columns))]
        for column, cells in zip_longest(columns, zip_longest(*batch, fillvalue="")):
            column.add(CellColumn.of(cells) if cells else CellColumn.blank(len(batch)))
        done += len(batch)
        report(done)
    return [column.cells() for column in columns]


@dataclass(frozen=True)
class Field:
    """A column of the file, with what is needed to say where a cell is wrong."""

    header: str
    cells: CellColumn
    rows: NDArray[np.int64]
    findings: Findings
    progress: Progress = SILENT

    def take(self, rows: NDArray[Any]) -> "Field":
        self.progress(0.0)
        return replace(self, cells=self.cells.take(rows), rows=self.rows[rows])

    def changed(self, change: Callable[[Cell], Cell]) -> "Field":
        values = np.array([change(cell) for cell in self.distinct()], object)
        return replace(self, cells=CellColumn(values, self.cells.codes))

    def distinct(self) -> Iterable[Cell]:
        for start in range(0, len(self.cells.values), _BATCH_VALUES):
            self.progress(0.0)
            yield from self.cells.values[start : start + _BATCH_VALUES].tolist()

    def parse(self, parse: Callable[[Cell], Any], blank: Any) -> CellColumn:
        """Return the parsed column. A row whose cell raises `InputError` is rejected and blank."""
        values, causes = [], {}
        for place, cell in enumerate(self.distinct()):
            try:
                value = parse(cell)
            except InputError as error:
                value, causes[place] = None, str(error)
            values.append(blank if value is None else value)
        if causes:
            bad = np.isin(self.cells.codes, list(causes))
            each = (causes[code] for code in self.cells.codes[bad])
            self.findings.reject(self.rows[bad], self.header, each)
        return CellColumn(np.array(values, np.asarray(blank).dtype), self.cells.codes)

    def cite(self, cell: Cell) -> str:
        """Quote a value with the first row that has it, for a message."""
        place = self.cells.values.tolist().index(cell)
        return f'"{shown(cell)}" in row {self.rows[np.argmax(self.cells.codes == place)]}'
