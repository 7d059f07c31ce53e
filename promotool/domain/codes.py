"""When two spellings are one code or name. Excel drops leading zeros, and typists vary case."""

import unicodedata
from collections.abc import Collection, Iterable


def folded(code: str) -> str:
    """What spellings share that differ only in case, width or a closing full stop."""
    return unicodedata.normalize("NFKC", code).casefold().removesuffix(".")


def unpadded(code: str) -> str:
    """A code of digits without its leading zeros; any other as it is."""
    return code.lstrip("0") if code.isdigit() else code


def spelled(typed: str, known: Collection[str]) -> str:
    """As `known` spells it, whatever its case; as typed if it is not among them."""
    if typed in known:
        return typed
    return next((code for code in known if folded(code) == folded(typed)), typed)


def respellings(given: Collection[str], known: Iterable[str]) -> dict[str, str]:
    """The known code for each that differs from one in case or leading zeros alone.

    A known code is matched once at most, and never when it is itself among the `given`.
    """
    exact = list(known)
    unclaimed = {unpadded(folded(code)): code for code in exact if code not in given}
    keys = {code: unpadded(folded(code)) for code in sorted(set(given).difference(exact))}
    return {code: unclaimed.pop(key) for code, key in keys.items() if key in unclaimed}
