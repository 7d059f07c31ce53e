"""Two rows of headers: a week over each group of columns, and "Units" or "Value" under it."""

from promotool.domain.schema import WEEK, Kind

from ...formats.sheets import Rows
from ...values.cells import Cell, shown
from ...values.dates import looks_like_week
from .synonyms import recognise

_FEWEST_WEEKS = 2
"""It takes this many weeks, each with a column of units, to show that headers are stacked."""


def unstacked(top: Rows, row: int, kind: Kind) -> tuple[Rows, int]:
    """Join two stacked rows of headers into the lower one. Returns the rows, and its index.

    `row` is the row that looks most like headers, and is returned if none are stacked. Only a
    column of units gets its week as its header.
    """
    for upper in (row - 1, row) if WEEK in kind.columns else ():
        if 0 <= upper < len(top) - 1 and (joined := _joined(top[upper], top[upper + 1], kind)):
            return [*top[: upper + 1], joined, *top[upper + 2 :]], upper + 1
    return top, row


def _joined(upper: list[Cell], lower: list[Cell], kind: Kind) -> list[Cell]:
    ranks = {
        place: match[0]
        for place, cell in enumerate(lower)
        if isinstance(cell, str) and (match := recognise(cell, kind)) and match[1] == "units"
    }
    units = [place for place, rank in ranks.items() if rank == min(ranks.values())]
    if len(units) < _FEWEST_WEEKS:
        return []
    weeks = [place for place, cell in enumerate(upper) if looks_like_week(cell)]
    if len({shown(upper[place]) for place in weeks}) < _FEWEST_WEEKS:
        return []
    joined: list[Cell] = []
    group: Cell = ""
    for place, cell in enumerate(lower):
        above = upper[place] if place < len(upper) else ""
        if place < weeks[0]:
            joined.append(cell if shown(cell) else above)
            continue
        group = above if shown(above) else group
        is_units = place in units and looks_like_week(group)
        joined.append(group if is_units else f"{shown(cell)} of {shown(group)}")
    return joined
