"""From the text typed into cells to their figures, with a question about any far too large."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from math import isfinite

from PySide6.QtWidgets import QWidget

from promotool.domain import typed_figures
from promotool.domain.wording import counted

from .. import formats
from ..prompts import messages
from .cells import Cell

Entries = dict[Hashable, float | None]
"""Typed figures by the keys of their cells. None stands for a cell that was cleared."""


def figure_for(cell: Cell, text: str, *, pasted: bool = False) -> float | None:
    """Raises `InputError`. A negative figure from another program is no change to the cell's."""
    from promotool.files.reading import parse_number

    shown = _shown(cell)
    return typed_figures.read(
        text,
        partial(parse_number, decimal=formats.decimal_mark()),
        shown,
        percent=cell.percent,
        signed=cell.signed or pasted or (shown or 0) < 0,
    )


def question_about(cells: Iterable[Cell], entries: Entries) -> str:
    """What to ask before these entries are saved, if anything."""
    doubtful = []
    for cell in cells:
        figure, usual = entries.get(cell.key), max(abs(_shown(cell) or 0), cell.usual)
        if not figure or cell.percent or (figure < 0 and not cell.signed):
            continue
        if typed_figures.is_far_too_large(figure, usual):
            doubtful.append((abs(figure) / usual, figure, usual, cell.decimals))
    if not doubtful:
        return ""
    _, figure, usual, decimals = max(doubtful)
    others = f", and so large a jump is in {counted(len(doubtful) - 1, 'more cell')}"
    return too_large(figure, usual, f"expected here{others * (len(doubtful) > 1)}", decimals)


def too_large(figure: float, usual: float, usual_is: str, decimals: int = 0) -> str:
    return (
        f"{formats.number(figure, decimals)} is {formats.number(abs(figure) / usual)} times the "
        f"{formats.number(usual, decimals)} {usual_is}. Is that what you mean?"
    )


def ask(parent: QWidget, question: str, then: Callable[[bool], object]) -> None:
    """`then` is told whether the figure is meant."""
    messages.ask(parent, question, "&Yes, keep it", "&No, correct it", then)


def _shown(cell: Cell) -> float | None:
    value = cell.plain
    return float(value) if isinstance(value, float | int) and isfinite(value) else None
