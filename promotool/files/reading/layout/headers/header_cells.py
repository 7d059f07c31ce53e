"""The row of headers, with the first rows under it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...formats.sheets import Rows
from ...values.cells import Cell, column_letters, folded, shown

_REPEAT = " (column "


@dataclass(frozen=True)
class Headers:
    row: int
    """The index of the row of headers, counted from 0."""
    cells: list[Cell]
    """That row's cells, up to the last one that is filled."""
    names: list[str]
    """A name for each of those columns, which is unique and never empty."""
    below: Sequence[Sequence[Cell]] = ()
    """The first rows under the headers."""

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    def sample(self, name: str) -> list[Cell]:
        """Return the first filled cells of a column."""
        place = self._places[name]
        return [row[place] for row in self.below if place < len(row) and shown(row[place])]

    def side_by_side(self, *names: str) -> list[list[Cell]]:
        """Return the cells of some columns, in those of the first rows that fill them all."""
        places = [self._places[name] for name in names]
        rows = ([row[place] for place in places] for row in self.below if max(places) < len(row))
        return [cells for cells in rows if all(map(shown, cells))]

    def is_named(self, name: str) -> bool:
        """Whether the file gives the column a header. pandas calls its own index Unnamed."""
        return bool(shown(self.cells[self._places[name]])) and not name.startswith("Unnamed: ")


def as_written(name: Cell) -> str:
    """Return a column's name without what was added to tell it from an earlier one."""
    return str(name).partition(_REPEAT)[0]


def fullest_row(top: Rows) -> int:
    filled = [sum(bool(shown(cell)) for cell in row) for row in top]
    return filled.index(max(filled)) if filled else 0


def headers_in(top: Rows, row: int) -> Headers:
    cells = list(top[row]) if top else []
    while cells and not shown(cells[-1]):
        cells.pop()
    names: dict[str, str] = {}
    for place, cell in enumerate(cells):
        name = shown(cell) or f"Column {column_letters(place)}"
        while folded(name) in names:
            name += f"{_REPEAT}{column_letters(place)})"
        names[folded(name)] = name
    return Headers(row, cells, list(names.values()), top[row + 1 :])
