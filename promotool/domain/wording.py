"""Small pieces of the sentences that a planner reads."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_currency(title: str, currency: str) -> str:
    return f"{title}, {currency}" if currency else title


def first_few(names: Sequence[str], most: int = 3) -> str:
    """List the first names and count the rest: "A, B, C and 4 more"."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")
