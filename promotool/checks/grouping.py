"""Sums up similar findings, so that one event in many series is one thing to look at."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

from promotool.domain.planning import EVERY, SERIES
from promotool.domain.wording import counted

from .findings import Fault, Finding

_FEWEST = 5
"""So many similar findings become one row. Fewer are quicker to read one by one."""


def summed_up(found: Iterable[Finding]) -> list[Finding]:
    """Return the findings with similar ones summed up, the largest volume at stake first."""
    at_one_retailer = _grouped(_ranked(found), lambda finding: finding.retailer)
    return _ranked(_grouped(_ranked(at_one_retailer), lambda finding: finding.sku))


def _ranked(found: Iterable[Finding]) -> list[Finding]:
    return sorted(found, key=lambda f: (-f.volume, f.retailer, f.sku, f.weeks.start))


def _grouped(found: list[Finding], shared: Callable[[Finding], str]) -> list[Finding]:
    groups: dict[Hashable, list[Finding]] = {}
    for one in found:
        # Those in a group must have the same remedies.
        week = None if one.kind is Fault.MISSING_WEEKS else one.weeks.start
        alike = one.kind, one.history, week, one.shift, bool(one.promo_id)
        groups.setdefault((shared(one), *alike), []).append(one)
    return [
        finding
        for group in groups.values()
        for finding in (group if len(group) < _FEWEST else [_sum(group)])
    ]


def _sum(group: list[Finding]) -> Finding:
    members = tuple(_ranked(part for finding in group for part in finding.parts))
    largest = members[0]
    retailers, skus = ({getattr(one, name) for one in members} for name in SERIES)
    nouns = {"more SKU": skus, "more retailer": retailers}
    others = [counted(len(codes) - 1, noun) for noun, codes in nouns.items() if len(codes) > 1]
    return replace(
        largest,
        retailer=largest.retailer if len(retailers) == 1 else EVERY,
        sku=largest.sku if len(skus) == 1 else EVERY,
        weeks=range(min(m.weeks.start for m in members), max(m.weeks.stop for m in members)),
        volume=sum(one.volume for one in members),
        message=f"{largest.message} The same goes for {' and '.join(others)}.",
        members=members,
    )
