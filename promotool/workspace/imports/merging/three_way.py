"""Sets a row in the file beside what its sources said before, and what they say now.

A field that changed only there is taken, one that changed only here stays, and one that changed in
both places stays and is a conflict. Undoing an import is the same, with the two times exchanged.
"""

from typing import NamedTuple

from promotool.domain.schema import PERCENT_OR_UNITS
from promotool.store.connection import Row

_TOGETHER = (("start", "end"), ("percent", "units"))
"""Fields that mean something only together. One of them is never taken without the other."""


class FieldsMerged(NamedTuple):
    taken: Row
    held: list[list[str]]
    """The fields that changed in both places, in the groups that belong together."""
    agreed: list[str]
    """The fields that changed in both places in the same way."""


def merged_fields(before: Row, after: Row, ours: Row) -> FieldsMerged:
    """Merge one row. A field that a row lacks is blank."""
    changed = [name for name in after | before if before.get(name) != after.get(name)]
    own = {name for name in ours | before if ours.get(name) != before.get(name)}
    agreed = [name for name in changed if ours.get(name) == after.get(name)]
    taken = {name: after.get(name) for name in changed if name not in agreed}
    held = []
    for group in _groups(list(taken)):
        is_mixed = not own.isdisjoint(group) and _fault(ours | taken, group)
        if is_mixed or own.intersection(group, taken):
            held.append([name for name in group if name in after or name in before])
            taken = {name: value for name, value in taken.items() if name not in group}
    return FieldsMerged(taken, held, agreed)


def fault(row: Row) -> str:
    """Say why fields that come from two places make no row together, or return ""."""
    return next(filter(None, (_fault(row, group) for group in _TOGETHER)), "")


def _groups(names: list[str]) -> list[tuple[str, ...]]:
    groups = (next((group for group in _TOGETHER if name in group), (name,)) for name in names)
    return list(dict.fromkeys(groups))


def _fault(row: Row, group: tuple[str, ...]) -> str:
    if group not in _TOGETHER or not all(row.get(name) for name in group):
        return ""
    if "start" in group:
        return "The end would lie before the start." if row["end"] < row["start"] else ""
    return PERCENT_OR_UNITS
