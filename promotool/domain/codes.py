"""Decides when two spellings are one code: Excel drops leading zeros, and typists vary case."""

import unicodedata
from collections.abc import Collection, Iterable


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
    unclaimed = {unpadded(folded(code)): code for code in exact if code not in given}
    keys = {code: unpadded(folded(code)) for code in sorted(set(given).difference(exact))}
    return {code: unclaimed.pop(key) for code, key in keys.items() if key in unclaimed}
