"""The sums that people type into a cell, such as =5000*1.1."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

from .errors import InputError

_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_ALLOWED = re.compile(r"[0-9.,%+\-*/() ]{1,200}")
_FIGURE = re.compile(r"([0-9.,]+)(%?)")


def evaluate(formula: str, read_figure: Callable[[str], float]) -> float:
    """Figures in the user's locale, percentages, brackets and + - * /."""

    def plain(figure: re.Match[str]) -> str:
        return repr(read_figure(figure[1]) / (100 if figure[2] else 1))

    try:
        if not _ALLOWED.fullmatch(formula):
            raise SyntaxError
        tree = ast.parse(_FIGURE.sub(plain, formula).strip(), mode="eval")
        return round(_value(tree.body), 6)  # So that 800*1.15 is 920, not a hair under it.
    except (SyntaxError, KeyError, ZeroDivisionError):
        raise InputError(
            f'"={formula}" cannot be worked out. Use figures, brackets and + - * / only.'
        ) from None


def _value(node: Any) -> float:
    if isinstance(node, ast.Constant) and isinstance(node.value, float):
        return node.value
    if isinstance(node, ast.BinOp):
        return _OPERATIONS[type(node.op)](_value(node.left), _value(node.right))
    if isinstance(node, ast.UnaryOp):
        return _OPERATIONS[type(node.op)](_value(node.operand))
    raise SyntaxError
