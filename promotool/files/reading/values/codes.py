"""Codes: text that must match exactly, though Excel and typists alter it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np

from promotool.domain.codes import as_list, folded, listed, unpadded
from promotool.domain.errors import InputError

from ..result import Omission, listing, quoted
from .cells import Cell, CellColumn, Field, shown
from .numbers import DASHES
from .words import check_not_error

LONGEST_CODE = 200
"""A text of more characters than this is a remark or a damaged cell, and not a code."""

_ROUNDED = re.compile(r"\d[.,]\d+e[+-]?\d+|\de\+\d+", re.IGNORECASE)
_SCIENTIFIC = re.compile(r"(\d)[.,](\d+)e\+(\d\d)", re.IGNORECASE)
_GROUPED_BARCODE = re.compile(r"[1-9]\d?([., '’])\d{3}(\1\d{3}){3}")
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,]00?)?")
_SPACED = re.compile(r"(\d+(?:[ '’]\d+)+|\d{4,}(?=[.,]00))(?:[.,]00)?")
_DESCRIBED = re.compile(r"(\S+)(?: [-–|:] |: )[^\W\d].{3,}|[^\W\d].{3,} [(\[](\S+)[)\]]")
_LIST = re.compile(r" ?[,;] ?")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(\d+)""")
_ALL = re.compile(r"\*|\(?(all|alle|alles|tous|toutes|tout)\)?", re.IGNORECASE)
_NO_CODE = ("n/a", "nan", "null")
_EXACT_IN_EXCEL = 1e15
"""Excel keeps 15 digits of a number, so a code from this size on has been rounded."""
_COUNTED_ROWS = 100_000
"""The commonest spelling of a code is judged from this many first rows, for speed."""


def read_codes(field: Field, known: Collection[str], *, defines: bool = False) -> CellColumn:
    """Return each code in its known spelling, or else in its commonest one.

    A file that `defines` the codes may have both 01 and 1; in others that is a damaged cell.
    """
    has_decimals = any(re.fullmatch(r"\d+\.(?!0$)\d+", shown(cell)) for cell in field.distinct())
    counts = np.bincount(field.cells.codes[:_COUNTED_ROWS], minlength=len(field.cells.values))
    commonest_first = field.cells.values[np.argsort(-counts, kind="stable")]
    bare = {cell: _bare(cell, has_decimals) for cell in commonest_first}
    spellings = list(dict.fromkeys(bare.values()))
    exact = set(known)
    usual = {folded(code): code for code in reversed([*sorted(exact), *spellings])}
    known_padded, padded = _by_number(sorted(exact)), _by_number(spellings)
    changed: dict[str, str] = {}

    def parse(cell: Cell) -> str | None:
        code = bare[cell]
        if code in exact:
            return code
        if not code or code in DASHES or code.casefold() in _NO_CODE:
            return None
        _check_intact(cell, code)
        if not defines and exact.issuperset(_LIST.split(code)) and not _GROUPED.fullmatch(code):
            raise InputError(f"{quoted(code)} is several codes. Give each a row of its own.")
        if (inner := _beside_description(code)) in exact and not defines:
            field.findings.notes.append("Codes with a description were matched to known ones.")
            return inner
        if grouped := _GROUPED.fullmatch(code) or _SPACED.fullmatch(code):
            digits = re.sub(r"\D", "", grouped[1])
            meant = [digits] if digits in exact else known_padded.get(digits, [])
            if len(meant) == 1:
                note = "Codes with thousands marks were matched to known ones."
                field.findings.notes.append(note)
                return meant[0]
        match = usual[folded(code)]
        twins = known_padded.get(unpadded(code), [])
        longest = max(padded.get(unpadded(code), [code]), key=len)
        if len(twins) == 1 and not (defines and twins[0] in padded[unpadded(code)]):
            match = twins[0]
        elif not defines and (twins or len(longest) > len(code)):
            raise InputError(
                f"{quoted(code)} seems to have lost its zeros: there is also "
                f"{quoted(*twins or [longest])}. Format the column as text in Excel."
            )
        if match != code:
            changed[code] = match
        return match

    codes = field.parse(parse, None)
    if changed:
        pairs = listing([f'"{old}" as "{new}"' for old, new in changed.items()], most=3)
        field.findings.notes.append(
            f"Codes that differ only in case or leading zeros were matched: {pairs}."
        )
    return codes


def read_code_lists(field: Field) -> CellColumn:
    """Return each product's list of outside codes. A damaged code costs only itself."""
    lost: list[str] = []

    def intact(text: str) -> Iterator[str]:
        is_one = _ROUNDED.fullmatch(text) or _GROUPED_BARCODE.fullmatch(text)
        for code in (_bare(part, False) for part in ([text] if is_one else listed(text))):
            if code.strip("0") and code not in DASHES and code.casefold() not in _NO_CODE:
                try:
                    _check_intact(code, code)
                    yield code
                except InputError:
                    lost.append(code)

    def parse(cell: Cell) -> str | None:
        return as_list(code for text in shown(cell).split(";") for code in intact(text.strip()))

    lists = field.parse(parse, None)
    if lost:
        field.findings.notes.append(
            Omission(
                f"Left out outside codes that are damaged or rounded: {listing(lost, most=3)}. "
                "Fetch them again, with the column formatted as text."
            )
        )
    return lists


def with_all_as_blank(field: Field, known: Collection[str]) -> Field:
    """Blank the cells that say "All", for a column in which a blank means every one."""
    return field.changed(
        lambda cell: "" if _ALL.fullmatch(shown(cell)) and shown(cell) not in known else cell
    )


def with_descriptions_as_codes(
    field: Field, known: Collection[str], descriptions: Mapping[str, str]
) -> Field:
    """Replace a product's description by its SKU, if no other product has that description."""
    taken = Counter(map(folded, [*known, *descriptions.values()]))
    skus = {folded(text): sku for sku, text in descriptions.items() if taken[folded(text)] == 1}
    if not any(folded(shown(cell)) in skus for cell in field.distinct()):
        return field
    field.findings.notes.append("Descriptions were matched to the products that have them.")
    return field.changed(lambda cell: skus.get(folded(shown(cell)), cell))


def _bare(cell: Cell, has_decimals: bool) -> str:
    """Return the code without what a spreadsheet added to it, provided that no digit was lost."""
    code = shown(cell)
    if wrapped := _KEPT_AS_TEXT.fullmatch(code):
        return shown(wrapped[1] or wrapped[2] or "")
    if not has_decimals and re.fullmatch(r"\d+\.0", code):
        return code.removesuffix(".0")
    if _GROUPED_BARCODE.fullmatch(code):
        return re.sub(r"\D", "", code)
    whole = _SCIENTIFIC.fullmatch(code)
    return whole[1] + whole[2] if whole and len(whole[2]) == int(whole[3]) else code


def _beside_description(code: str) -> str:
    """Return the code in "41010 - Oat crackers" or "Oat crackers (41010)", or else ""."""
    match = _DESCRIBED.fullmatch(code) if len(code) <= LONGEST_CODE else None
    inner = (match[1] or match[2]) if match else ""
    return inner if any(map(str.isdigit, inner)) else ""


def _by_number(codes: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for code in codes:
        if code.isdigit():
            groups.setdefault(unpadded(code), []).append(code)
    return groups


def _check_intact(cell: Cell, code: str) -> None:
    check_not_error(code)
    if _ROUNDED.fullmatch(code) or (not isinstance(cell, str) and cell >= _EXACT_IN_EXCEL):
        raise InputError(
            f"{quoted(code)} is a code that Excel has rounded. "
            "Fetch the codes again, with the column formatted as text."
        )
    if not any(map(str.isalnum, code)):
        raise InputError(f"{quoted(code)} is not a code or name.")
    if len(code) > LONGEST_CODE:
        raise InputError(f"{quoted(code)} is longer than {LONGEST_CODE} characters.")
