"""Changes as text: their old and new values, and what to say when two of them clash."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from promotool.workspace.change_log import Difference

from .. import formats

_MOST_DECIMALS = 4
"""Four decimals show a typed price or rebate, and hide floating-point noise."""
_MOST_LISTED = 4
"""The number of items that fit in a notice."""


def value(logged: Any) -> str:
    if logged is None or isinstance(logged, str):
        return logged or ""
    if isinstance(logged, dict):
        parts = (label if v == "yes" else f"{label} {value(v)}" for label, v in logged.items())
        return " · ".join(parts)
    if isinstance(logged, date):
        return formats.day(logged)
    return figure(logged)


def figure(number: float | None, least: int = 0) -> str:
    return formats.number(number, decimals_of(number, least))


def decimals_of(number: float | None, least: int) -> int:
    """Return how many decimals show the number as it was typed, and at least `least`."""
    rounded = round(number or 0, _MOST_DECIMALS)
    enough = (k for k in range(least, _MOST_DECIMALS) if round(rounded, k) == rounded)
    return next(enough, _MOST_DECIMALS)


def phrase(difference: Difference) -> str:
    what = f"{difference.sku} {difference.what}".strip()
    if isinstance(difference.new, dict):
        return what
    return f"{what} is now {value(difference.new) or 'blank'}"


def from_old_to_new(difference: Difference) -> str:
    """Say what changed and how. Of a row that was added or removed, give its values."""
    old, new = value(difference.old), value(difference.new)
    if not (old or new):
        return difference.what
    if isinstance(difference.old, dict) or isinstance(difference.new, dict):
        return f"{difference.what}: {new or old}"
    return f"{difference.what}: {old or 'blank'} → {new or 'blank'}"


def conflict(person: str, changes: Sequence[str]) -> str:
    return (
        f"{person} changed this while you were typing: {listed(changes, '; ')}. "
        "Nothing was saved. Save again to put what you typed in its place."
    )


def listed(texts: Sequence[str], separator: str) -> str:
    """Join as many texts as fit in a notice, and count the rest."""
    more = len(texts) - _MOST_LISTED
    return separator.join(texts[:_MOST_LISTED]) + (f" … and {more} more" if more > 0 else "")
