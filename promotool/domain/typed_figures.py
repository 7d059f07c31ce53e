"""What people type into a cell: a figure, a sum such as =120*6, or a change such as +10%."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

from .errors import InputError
from .schema import LARGEST_VOLUME

FAR_TOO_LARGE = 20
"""So many times the usual figure is more likely a slip of the keys than a plan."""

ReadFigure = Callable[[str], float]
"""A function that reads one figure in the user's locale, or raises `InputError`."""

_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_SIGNS = str.maketrans("−–×÷", "--*/")
_ALLOWED = re.compile(r"[0-9.,%+\-*/() ]{1,200}")
_FIGURE = re.compile(r"([0-9.,]+) ?(%?)")
_IS_SUM = re.compile(r"[\d)%] *[-+*/] *[\d(.,+-]")
_DATE_LIKE = re.compile(r"\d+([-/])\d+\1\d+")
# Excel works 100+10% out as 100.1, and a calculator as 110.
_ADDED_PERCENTAGE = re.compile(r"(?<![0-9.,])(?!1 *[-+])[0-9.,]+ *[-+] *[0-9.,]+ ?%(?! *[*/])")
_DECIMALS = 6
"""Results are rounded to so many decimals, so that 800*1.15 is 920 and not a hair under."""


def read(
    text: str,
    read_figure: ReadFigure,
    shown: float | None = None,
    *,
    percent: bool = False,
    signed: bool = False,
) -> float | None:
    """Return the figure that `text` gives a cell which now has `shown`, or None for a blank.

    In a cell of `percent`, 25% is 25. In a `signed` one, -20 is that figure and not 20 less.
    """
    text = text.translate(_SIGNS).strip()
    if not text:
        return None
    is_negative_figure = text[0] == "-" and signed and (percent or "%" not in text)
    if text[0] in "+-*/" and not is_negative_figure:
        if shown is not None:
            return round(_changed(shown, text, read_figure, percent), _DECIMALS)
        if text[0] in "*/" or ("%" in text and not percent):
            raise InputError(f'There is no figure here for "{text}" to change. Type the figure.')
    body = text.removeprefix("=").strip()
    is_sum = _IS_SUM.search(body) and not _DATE_LIKE.fullmatch(body)
    if "%" in body and not percent and not is_sum:
        share = body.lstrip("+-")
        raise InputError(
            f'"{text}" is not a figure. Type +{share} for more, -{share} for less, '
            f"or *{share} for that part of it."
        )
    if is_sum or (body != text and "%" not in body):
        if percent and "%" in body:
            raise InputError("Leave the % sign out of a sum of percentages.")
        return _worked_out(body, read_figure)
    return read_figure(body)


def is_far_too_large(figure: float, usual: float) -> bool:
    """Whether to ask before saving a figure. Without a usual figure, nothing is too large."""
    return usual > 0 and FAR_TOO_LARGE * usual <= abs(figure) <= LARGEST_VOLUME


def _changed(shown: float, text: str, read_figure: ReadFigure, percent: bool) -> float:
    sign, amount = text[0], text[1:].strip()
    if sign in "*/":
        return shown * _worked_out(f"1{text}", read_figure, typed=text, decimals=15)
    if _IS_SUM.search(amount):
        if "%" in amount:
            raise InputError(f'"{text}" can be read in two ways. Make one change at a time.')
        return shown + _worked_out(text, read_figure)
    if "%" not in amount:
        return shown + read_figure(sign + amount)
    if percent:
        raise InputError(
            f'"{text}" can be read in two ways here. Type the new percentage, '
            "or the points to add without a % sign."
        )
    return shown * (1 + read_figure(sign + amount) / 100)


def _worked_out(
    formula: str, read_figure: ReadFigure, typed: str = "", decimals: int = _DECIMALS
) -> float:
    """Evaluate a formula of figures, percentages, brackets and + - * /."""

    def plain(figure: re.Match[str]) -> str:
        return repr(read_figure(figure[1]) / (100 if figure[2] else 1))

    typed = typed or formula
    if _ADDED_PERCENTAGE.search(formula):
        raise InputError(f'"{typed}" can be read in two ways. For a tenth more, type =100*110%.')
    try:
        if not _ALLOWED.fullmatch(formula):
            raise SyntaxError
        tree = ast.parse(_FIGURE.sub(plain, formula).strip(), mode="eval")
        return round(_value(tree.body), decimals)
    except (SyntaxError, KeyError, ZeroDivisionError):
        raise InputError(
            f'"{typed}" cannot be worked out. Use figures, brackets and + - * / only.'
        ) from None


def _value(node: Any) -> float:
    if isinstance(node, ast.Constant) and isinstance(node.value, float):
        return node.value
    if isinstance(node, ast.BinOp):
        return _OPERATIONS[type(node.op)](_value(node.left), _value(node.right))
    if isinstance(node, ast.UnaryOp):
        return _OPERATIONS[type(node.op)](_value(node.operand))
    raise SyntaxError
