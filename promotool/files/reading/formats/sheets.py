"""What text files and workbooks have in common once they are open."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from promotool.domain.progress import Progress

from ..values.cells import Cell, Cells

TOP_ROWS = 150
UNCALCULATED = "(formula without a result)"
"""What such a cell shows."""

Rows = list[list[Cell]]


@dataclass(frozen=True)
class Sheet:
    name: str | None
    top: Rows
    """The first `TOP_ROWS` rows, among which the headers are sought."""
    body: Callable[[int, Collection[int], Progress], list[Cells]]
    """Reads the columns after so many rows. Those named may come as plain numbers."""
    separator: str | None = None
    hidden: bool = False
    merged: tuple[tuple[int, int, int], ...] = ()
    """The column, first row and last row of each run of merged cells, counted from 0."""
    widths: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """How many columns a merged cell covers, by each of its rows and its first column."""
