"""A column held as its distinct values, so that each is parsed once however long the file."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...domain.errors import InputError
from ...domain.progress import SILENT, Progress
from . import limits
from .result import Findings

Cell = str | float
"""A float is a number that a workbook stored as one, so its decimal mark is not in doubt."""

_BATCH_CELLS = 50_000
_BATCH_VALUES = 10_000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad\x1a"))


def shown(cell: Cell) -> str:
    """The cell as text, without stray spaces."""
    if not isinstance(cell, str):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"
    if not cell.isascii() or "\x1a" in cell:
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def folded(cell: Cell) -> str:
    """The cell without the differences that people do not mean: case, spaces, letter width."""
    return unicodedata.normalize("NFKC", shown(cell)).casefold()


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Cells:
    values: NDArray[Any]
    codes: NDArray[Any]
    """For each row, its place in `values`."""

    @classmethod
    def of(cls, cells: Sequence[Cell] | NDArray[np.object_]) -> "Cells":
        codes, values = pd.factorize(np.asarray(cells, dtype=object))
        return cls(values, codes.astype(np.int32))

    @classmethod
    def blank(cls, length: int) -> "Cells":
        return cls(np.array([""], dtype=object), np.zeros(length, np.int8))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        """The parts below one another."""
        if not parts:
            return cls.of([])
        merged, values = pd.factorize(np.concatenate([part.values for part in parts]))
        ends = np.cumsum([len(part.values) for part in parts])
        places = np.split(merged.astype(np.int32), ends[:-1])
        codes = [place.take(part.codes) for place, part in zip(places, parts, strict=True)]
        return cls(values, np.concatenate(codes))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Cell:
        cell: Cell = self.values[self.codes[row]]
        return cell

    def take(self, rows: NDArray[Any]) -> "Cells":
        """Only these rows, and only their values: a dropped row must not sway a decision."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        return Cells(self.values[used], (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def where(self, test: Callable[[Cell], object]) -> NDArray[np.bool_]:
        passes = np.array([bool(test(value)) for value in self.values], dtype=bool)
        return passes.take(self.codes) if passes.any() else np.zeros(len(self), bool)


def columns_of(
    rows: Iterable[Sequence[Cell]], width: int, report: Callable[[int], None]
) -> list[Cells]:
    """Rows of any length as at least `width` columns. Reports the number of rows done."""
    parts: list[list[Cells]] = [[] for _ in range(width)]
    remaining, done = iter(rows), 0
    while batch := list(islice(remaining, _BATCH_CELLS // max(len(parts), 1))):
        widest = max(len(parts), *map(len, batch))
        limits.check_table(done + len(batch), widest)
        parts += [[Cells.blank(done)] for _ in range(widest - len(parts))]
        for part, cells in zip_longest(parts, zip_longest(*batch, fillvalue="")):
            part.append(Cells.of(cells) if cells else Cells.blank(len(batch)))
        done += len(batch)
        report(done)
    return [Cells.joined(part) for part in parts]


@dataclass(frozen=True)
class Field:
    """A column of the file, with what is needed to say where a cell is wrong."""

    header: str
    cells: Cells
    rows: NDArray[np.int64]
    findings: Findings
    progress: Progress = SILENT

    def take(self, rows: NDArray[Any]) -> "Field":
        return replace(self, cells=self.cells.take(rows), rows=self.rows[rows])

    def distinct(self) -> Iterable[Cell]:
        for start in range(0, len(self.cells.values), _BATCH_VALUES):
            self.progress(0.0)
            yield from self.cells.values[start : start + _BATCH_VALUES].tolist()

    def parse(self, parse: Callable[[Cell], Any], blank: Any) -> Cells:
        """The parsed column. A row whose cell raises `InputError` is rejected and left blank."""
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
        return Cells(np.array(values, np.asarray(blank).dtype), self.cells.codes)

    def cite(self, cell: Cell) -> str:
        """A value and the first row that has it."""
        place = self.cells.values.tolist().index(cell)
        return f'"{shown(cell)}" in row {self.rows[np.argmax(self.cells.codes == place)]}'
