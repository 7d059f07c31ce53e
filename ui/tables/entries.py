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
"""This holds typed figures by the keys of their cells. None stands for a cleared cell."""


def figure_for(cell: Cell, text: str, *, pasted: bool = False) -> float | None:
    """Read a typed figure or raise `InputError`. A pasted -20 is that figure, and not 20 less."""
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
    """Return what to ask before these entries are saved, or "" if there is no need."""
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
    usual_is = "expected here"
    if len(doubtful) > 1:
        usual_is += f", and so large a jump is in {counted(len(doubtful) - 1, 'more cell')}"
    return too_large(figure, usual, usual_is, decimals)


def too_large(figure: float, usual: float, usual_is: str, decimals: int = 0) -> str:
    return (
        f"{formats.number(figure, decimals)} is {formats.number(abs(figure) / usual)} times the "
        f"{formats.number(usual, decimals)} {usual_is}. Is that what you mean?"
    )


def ask(parent: QWidget, question: str, then: Callable[[bool], object]) -> None:
    """Ask whether a figure is meant, and pass the answer to `then`."""
    messages.ask(parent, question, "&Yes, keep it", "&No, correct it", then)


def _shown(cell: Cell) -> float | None:
    value = cell.plain
    return float(value) if isinstance(value, float | int) and isfinite(value) else None
