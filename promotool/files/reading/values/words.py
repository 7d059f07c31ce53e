"""Text, yes and no, and the columns with a few allowed words."""

import re

from promotool.domain.errors import InputError
from promotool.domain.schema import Column

from ..result import quoted
from .cells import Cell, folded, shown
from .numbers import NO_FIGURE

_YES = "yes y true t x on 1 1.0 1,0 ja j waar wahr oui vrai si sí sim ✓ ✔"
_NO = "no n false f off 0 0.0 0,0 nee nein onwaar falsch non faux não none -"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CHOICES = {
    "front page": "front",
    "front cover": "front",
    "cover": "front",
    "middle": "mid",
    "mid page": "mid",
    "inside": "mid",
    "back page": "back",
    "back cover": "back",
    "concept": "draft",
    "confirmed": "final",
    "approved": "final",
    "cancelled": "deleted",
    "canceled": "deleted",
}
_ERROR = re.compile(r"#(N/A|N/B|NV|NAME\?|[A-Z/0]+!|#{2,})")


def check_not_error(text: str) -> None:
    if _ERROR.fullmatch(text):
        raise InputError(f"The cell shows the Excel error {text}.")


def text_in(cell: Cell) -> str | None:
    text = shown(cell)
    check_not_error(text)
    return text or None


def is_flag(cell: Cell) -> bool:
    return _word(cell) in _FLAGS


def flag_in(cell: Cell) -> bool | None:
    if is_flag(cell):
        return _FLAGS[_word(cell)]
    if folded(cell) in NO_FIGURE:
        return None
    raise InputError(f"{quoted(shown(cell))} is not yes or no.")


def choice_in(cell: Cell, column: Column) -> str | None:
    word = _word(cell)
    word = ("yes" if _FLAGS[word] else "no") if word in _FLAGS else _CHOICES.get(word, word)
    for choice in column.choices:
        if word == choice.casefold():
            return choice
    if folded(cell) in NO_FIGURE:
        return None
    raise InputError(f"{quoted(shown(cell))} is not one of: {', '.join(column.choices)}.")


def _word(cell: Cell) -> str:
    return folded(cell).removesuffix(".")
