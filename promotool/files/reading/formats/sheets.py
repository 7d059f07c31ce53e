"""What text files and workbooks have in common once they are open."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from promotool.domain.progress import Progress

from ..values.cells import Cell, CellColumn

TOP_ROWS = 150
"""The rows that are read ahead: 100 in which headers are sought, and 50 for the preview."""
UNCALCULATED = "(formula without a result)"
"""The text that stands for a formula that has never been calculated."""

Rows = list[list[Cell]]


@dataclass(frozen=True)
class SourceSheet:
    name: str | None
    top: Rows
    """The first `TOP_ROWS` rows, among which the headers are sought."""
    body: Callable[[int, Collection[int], Progress], list[CellColumn]]
    """Reads the columns below a given number of rows.

    The listed ones may come as `PlainNumbers`.
    """
    separator: str | None = None
    hidden: bool = False
    merged: tuple[tuple[int, int, int], ...] = ()
    """The column, first row and last row of each run of merged cells, counted from 0."""
    widths: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """How many columns a merged cell covers, by each of its rows and its first column."""
