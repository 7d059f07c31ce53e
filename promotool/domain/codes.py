"""Decides when two spellings are one code: Excel drops leading zeros, and typists vary case."""

import re
import unicodedata
from collections.abc import Collection, Iterable

_SEPARATORS = re.compile(r"[,;|\n]|(?<=\d{8})[ /]+(?=\d{8})")
"""Between two codes in a list. A space or a slash counts only between barcodes."""
_BARCODE_DIGITS = range(10, 15)
"""From a UPC without its zeros to a GTIN-14. An EAN-8 is as short as an article number."""


def folded(code: str) -> str:
    """Return the form that spellings share which differ only in case, width or a closing stop."""
    return unicodedata.normalize("NFKC", code).casefold().removesuffix(".")


def unpadded(code: str) -> str:
    """Strip the leading zeros from a code of digits, and leave any other code as it is."""
    return code.lstrip("0") if code.isdigit() else code


def spelled(typed: str, known: Collection[str]) -> str:
    """Return the code as `known` spells it, or as typed if it is not among them."""
    if typed in known:
        return typed
    return next((code for code in known if folded(code) == folded(typed)), typed)


def respellings(given: Collection[str], known: Iterable[str]) -> dict[str, str]:
    """Map each given code to the known one from which it differs only in spelling or zeros.

    A known code is matched once at most, and never when it is itself among the `given`.
    """
    exact = list(known)
    unclaimed = {identity(code): code for code in exact if code not in given}
    keys = {code: identity(code) for code in sorted(set(given).difference(exact))}
    return {code: unclaimed.pop(key) for code, key in keys.items() if key in unclaimed}


def identity(code: str) -> str:
    """Return what all spellings of a code share. A barcode has it as UPC, EAN-13 and GTIN-14."""
    return unpadded(folded(code))


def is_barcode(code: str) -> bool:
    """Say whether a code is a number too long to be anything but a barcode."""
    return code.isdigit() and len(unpadded(code)) in _BARCODE_DIGITS


def listed(text: str | None) -> list[str]:
    """Return the codes in a product's list of them."""
    return list(filter(None, map(str.strip, _SEPARATORS.split(text or ""))))


def as_list(codes: Iterable[str]) -> str | None:
    """Return a product's list of codes, with each in its first spelling, or None if it is empty."""
    spellings: dict[str, str] = {}
    for code in codes:
        spellings.setdefault(identity(code), code)
    return ", ".join(spellings.values()) or None
