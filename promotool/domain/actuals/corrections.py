"""Shifts, conversions and deletions of history, laid over a series as it was imported.

A correction remembers the figures that it saw. So it stays while the source repeats them, and gives
way where the source has put the fault right itself.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Figures = tuple[float | None, float | None]
"""A week's units, and its price (of sales) or the ERP's baseline (of shipments)."""
Weeks = Mapping[int, Figures]
"""One series, by week."""

BLANK: Figures = None, None
_DECIMALS = 6
"""Converted volumes keep this many decimals, which drops the noise of floating point."""


class CorrectedWeek(NamedTuple):
    """What a correction made of one week. It deleted a figure that is blank in `new`."""

    week: int
    old: Figures
    new: Figures
    shift: int = 0
    """The weeks by which the units move; later is positive. An ERP baseline stays in its week."""
    factor: float | None = None


def times(figure: float | None, factor: float) -> float | None:
    """Return a volume in another unit."""
    return figure if figure is None or factor == 1 else round(figure * factor, _DECIMALS)


def corrected(history: str, rows: Weeks, correction: Sequence[CorrectedWeek]) -> Weeks:
    """Return a series of "sales" or "shipments" with one correction laid over it."""
    if _is_outdated(rows, correction):
        return rows
    result = dict(rows)
    landing: dict[int, Figures] = {}
    for one in correction:
        units, other = rows.get(one.week, BLANK)
        units, other = _figure(units, one, 0), _figure(other, one, 1)
        if history == "sales" and one.new == BLANK:
            other = rows.get(one.week, BLANK)[1]  # A price comes and goes with its units.
        if one.shift and units is not None:
            landing[one.week + one.shift], units = (units, other), None
        result[one.week] = units, other
    for week, (units, price) in landing.items():
        newer, baseline = result.get(week, BLANK)
        if newer is None:
            result[week] = units, price if history == "sales" else baseline
    return {
        week: row
        for week, row in result.items()
        if row[0] is not None or (row[1] is not None and history != "sales")
    }


def is_restated(rows: Weeks, one: CorrectedWeek) -> bool:
    """Say whether the source now gives other units for a week than the correction saw."""
    return rows.get(one.week, BLANK)[0] not in (None, one.old[0])


def _is_outdated(rows: Weeks, correction: Sequence[CorrectedWeek]) -> bool:
    """Say whether the rows that were corrected have gone, or have mostly been restated.

    A conversion is judged figure by figure instead, since each figure shows its own unit.
    """
    seen = [one for one in correction if one.week in rows and one.old != BLANK]
    restated = sum(is_restated(rows, one) for one in seen if not one.factor)
    return not seen or 2 * restated > len(seen)


def _figure(now: float | None, one: CorrectedWeek, place: int) -> float | None:
    old, new = one.old[place], one.new[place]
    if now == old:
        return new
    if one.factor and now and old and new and old != new:
        is_in_old_unit = (now**2 < abs(old * new)) == (abs(old) < abs(new))
        return times(now, one.factor) if is_in_old_unit else now
    return now
