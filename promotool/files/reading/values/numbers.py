"""Numbers as people write them, with the decimal mark decided for a whole column."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from promotool.domain.errors import InputError

from ..result import quoted
from .cells import Cell, CellColumn, Field, PlainNumbers, folded, shown

CURRENCY = r"us\$|r\$|[€$£¥₹₽₺₩]|eur|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|cad|aud|jpy|cny|kr|zł|kč"
VOLUMES = ("units", "baseline", "account_volume", "weekly_units")
DASHES = ("-", "–", "—")
NO_FIGURE = frozenset(("", *DASHES, "n/a", "na", "n.a.", "nan", "null", "none"))

_CURRENCY = re.compile(rf"(?<![^-+( ])(?:{CURRENCY})\.? ?| ?(?:{CURRENCY})\.?(?=[-)]?$)")
_SIGNED = re.compile(r"\((?P<owed>.+)\)|- ?(?P<before>.+)|(?P<after>.+?) ?-|\+?(?P<plain>.+)")
_NOT_ZERO = re.compile("[1-9]")
_MINUS = re.compile(r"^\D*[-−–(]|[-−–]\s*$")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]{1,2}|\.[0-9]{4,})?")


def _digits(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '’])(?:\d{{3}}(?P=mark))*\d{{3}}"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(
        rf"(?=.?\d)(?P<whole>\d*|{grouped}|{indian})"
        rf"(?:[{decimal}](?P<part>\d*))?(?P<power>e[-+]?\d{{1,3}})?",
        re.ASCII,
    )


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


def parse_number(text: str, decimal: str) -> float:
    """Parse a typed or pasted number. A percent sign is dropped: 25% is 25."""
    number = _number(text, decimal)
    if number is not None:
        return number
    if any(_number(text, mark) is not None for mark in _DIGITS):
        raise InputError(f'{quoted(shown(text))} is not a number with "{decimal}" as decimal mark.')
    raise InputError(f"{quoted(shown(text))} is not a number.")


def _number(text: str, decimal: str) -> float | None:
    if any(sign.isdigit() and not sign.isdecimal() for sign in text):
        return None  # Folding would make 1201 of a 120 with a footnote.
    bare = _CURRENCY.sub("", folded(text).replace("−", "-").replace("–", "-"), count=1)
    signed = _SIGNED.fullmatch(re.sub(r" ?%(?=[-)]?$)|(?<=\d)[.,]-$", "", bare).strip())
    if not signed or not signed.lastgroup:
        return None
    digits = _DIGITS["," if decimal == "," else "."].fullmatch(signed[signed.lastgroup].strip())
    if not digits or not (digits["whole"] or digits["part"]):
        return None
    whole = re.sub(r"\D", "", digits["whole"])
    size = float(f"{whole}.{digits['part'] or 0}{digits['power'] or ''}")
    if not math.isfinite(size):
        return None
    return size if signed.lastgroup == "plain" else 0.0 - size


def is_money(cell: Cell) -> bool:
    return (
        isinstance(cell, str)
        and not _PLAIN.fullmatch(cell)
        and bool(_CURRENCY.search(folded(cell)))
    )


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(_number(cell, mark) is not None for mark in _DIGITS)


def number_in(cell: Cell, decimal: str) -> float | None:
    if not isinstance(cell, str):
        return None if math.isnan(cell) else float(cell)
    if decimal == "." and len(cell) < 30 and _PLAIN.fullmatch(cell):
        return float(cell)
    return None if folded(cell) in NO_FIGURE else parse_number(cell, decimal)


def numbers_or_nan(cells: CellColumn, decimal: str) -> NDArray[np.float64]:
    """Return each row's number, and NaN for any text, which Excel's sum passes over too."""

    def number(cell: Cell) -> float | None:
        with suppress(InputError):
            return number_in(cell, decimal)
        return None

    if isinstance(cells, PlainNumbers):
        return cells.values
    return np.asarray(np.array([number(cell) for cell in cells.values], float)[cells.codes])


def likeliest_numbers(cells: CellColumn, decimal: str | None) -> NDArray[np.float64]:
    """Return `numbers_or_nan`, to judge a column by before its decimal mark is settled.

    The mark is the one that reads most cells, and else the one that gives most whole numbers.
    """
    readings = (numbers_or_nan(cells, mark) for mark in decimal or _DIGITS)
    return max(readings, key=lambda one: (np.isfinite(one).sum(), (one % 1 == 0).sum()))


def signs_of(cells: CellColumn) -> NDArray[np.int8]:
    """Return 1 or -1 for each row with a figure other than zero, and else 0, without parsing."""
    if isinstance(cells, PlainNumbers):
        return (cells.values > 0).astype(np.int8) - (cells.values < 0)
    signs = [
        0 if not _NOT_ZERO.search(text) else -1 if _MINUS.search(text) else 1
        for text in map(str, cells.values)
    ]
    return np.asarray(np.array(signs, np.int8)[cells.codes])


@dataclass(frozen=True)
class _Evidence:
    proofs: dict[str, str]
    """A cell that proves each decimal mark, because it can be read with no other."""
    doubtful: str | None
    """A cell like 1,234, which both marks can read."""


def _evidence(field: Field) -> _Evidence:
    proofs: dict[str, str] = {}
    doubtful = None
    for cell in () if isinstance(field.cells, PlainNumbers) else field.distinct():
        if not isinstance(cell, str) or ("." not in cell and "," not in cell):
            continue
        if "." in proofs and "," not in cell and cell.count(".") == 1:
            continue
        point, comma = _number(cell, "."), _number(cell, ",")
        if (point is None) != (comma is None):
            proofs.setdefault("," if point is None else ".", cell)
        elif point != comma and (doubtful is None or "," in cell):
            doubtful = cell
    return _Evidence(proofs, doubtful)


def decimal_marks(fields: Iterable[Field], separator: str | None) -> dict[str, str]:
    """Return each column's decimal mark by header, as its own cells or else the others show it."""
    found = [(field, _evidence(field)) for field in fields]
    in_file = {mark for _, evidence in found for mark in evidence.proofs}
    marks = {}
    for field, evidence in found:
        proven = set(evidence.proofs) or in_file
        marks[field.header] = "," if proven == {","} else "."
        if len(evidence.proofs) > 1:
            field.findings.blockers.append(
                f"{quoted(field.header)} mixes decimal points ({field.cite(evidence.proofs['.'])}) "
                f"and decimal commas ({field.cite(evidence.proofs[','])}). "
                "Correct the file, or choose the decimal mark (--decimal) to list the other rows."
            )
        elif evidence.doubtful and len(proven) != 1:
            # Where commas separate the cells, a point is the decimal mark.
            if separator != "," or "," in evidence.doubtful:
                field.findings.blockers.append(
                    f"In {quoted(field.header)}, {field.cite(evidence.doubtful)} could have a "
                    'decimal or a thousands mark. Choose (--decimal "." or ",").'
                )
        elif evidence.proofs.keys() == {","} or (evidence.doubtful and proven == {","}):
            field.findings.notes.append("Numbers were read with a decimal comma.")
    return marks
