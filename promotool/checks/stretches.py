"""Runs of normal weeks that lie well above or below the level before them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from math import copysign, isnan, log, nan
from statistics import median

import numpy as np
from dateutil.easter import easter

from promotool.domain.arrays import Floats, Ints
from promotool.domain.weeks import QUARTER, YEAR, monday, week_of

from .medians import WINDOW, Medians, log_ratio, log_step

_LEAST_STEP = log(1.35)
"""A stretch begins with a week that is at least this log ratio from the level before."""
_GENTLE = log(2)
"""A stretch that begins with a smaller log ratio than this may be a season."""
_LEAST_SCORE = 2.5
"""The first week must also lie so many standard deviations from the level."""
_FAR_OUT = log(2.5)
"""A week beyond this log ratio continues a stretch, however large its first step was."""
_SAME_AGAIN = 0.6
"""Another year did the same if it shows this part of the step."""
_SEASONAL_LOW = log(0.3)
"""Two years that both fall under this log ratio did the same, whatever their steps."""
_NEAR_EASTER = timedelta(weeks=3)
"""A week this near to Easter is also compared with the same distance from other Easters."""


@dataclass(frozen=True)
class Stretch:
    row: int
    columns: Ints
    """The stretch's normal weeks. Promotions and unknown weeks may lie between them."""
    level: float
    """The median volume of its first `WINDOW` weeks."""
    before: float
    after: float
    """The level after the stretch, or NaN if it lasts to the end of the series."""
    noise: float
    weeks_before: int

    @property
    def first(self) -> int:
        return int(self.columns[0])

    @property
    def last(self) -> int:
        return int(self.columns[-1])

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    @property
    def goes_on(self) -> bool:
        return isnan(self.after)

    @property
    def step(self) -> float:
        """The logarithm of its level over the level before."""
        return log_step(self.before, self.level)

    @property
    def usual(self) -> float:
        """The level before or the level after, whichever the stretch stands out from less."""
        nearer = max if self.level > self.before else min
        return self.before if self.goes_on else nearer(self.before, self.after)

    @property
    def excess(self) -> float:
        return log_step(self.usual, self.level)


def find(levels: Medians) -> list[Stretch]:
    least = np.maximum(_LEAST_STEP, _LEAST_SCORE * levels.noise)
    begins = np.abs(log_ratio(levels.normal, levels.before)) > least
    return [
        stretch
        for row in np.flatnonzero(begins.any(axis=1)).tolist()
        for stretch in _of_series(levels, row, np.flatnonzero(begins[row]), least[row])
    ]


def _of_series(levels: Medians, row: int, begins: Ints, least: Floats) -> Iterator[Stretch]:
    columns = np.flatnonzero(np.isfinite(levels.normal[row]))
    units = levels.normal[row, columns].tolist()
    resume, misled_until, before = 0, 0, nan
    for start in np.searchsorted(columns, begins).tolist():
        if start < resume:
            continue
        column = columns[start]
        # Just after a stretch, the weeks before are the stretch's own and say nothing.
        before = before if start < misled_until else float(levels.before[row, column])
        if not abs(log_step(before, units[start])) > least[column]:
            continue
        stop = _end(units, start, before)
        following = units[stop : stop + WINDOW]
        level, after = median(units[start:stop][:WINDOW]), median(following or [nan])
        noise = float(levels.noise[row, column])
        yield Stretch(row, columns[start:stop], level, before, after, noise, start)
        if stop - start > QUARTER:  # A new level, on which there may be stretches in turn.
            resume, misled_until = start + WINDOW // 2 + 1, 0
        else:
            resume = stop
            came_back = abs(log_step(before, after)) < abs(log_step(before, level)) / 2
            misled_until = stop + WINDOW if came_back and stop - start > 2 else misled_until


def _end(units: list[float], start: int, before: float) -> int:
    """Return the place of the first week that is over halfway back, or starts a sharper stretch."""
    step = log_step(before, units[start])
    side, halfway = copysign(1, step), min(abs(step) / 2, _FAR_OUT)
    for place in range(start + 1, len(units)):
        out = side * log_step(before, units[place])
        # A gentle stretch, as in a season, must not swallow a sharp one. A week's run-up may.
        is_another = abs(step) < _GENTLE and out > abs(step) + _GENTLE and place > start + 1
        if out < halfway or is_another:
            return place
    return len(units)


def recurs(normal: Floats, first_week: int, first: int, last: int, step: float) -> bool:
    """Whether a series did much the same in these columns of another year: a season or holiday."""
    for week in _anniversaries(first_week + first):
        start = week - first_week
        for begin in range(max(start - 1, 0), min(start + 2, len(normal))):
            stop = begin + last - first + 1
            earlier, later = (part[np.isfinite(part)] for part in (normal[:begin], normal[stop:]))
            nearby = earlier[-WINDOW:] if len(earlier) > 2 else later[:WINDOW]
            during = normal[begin:stop][np.isfinite(normal[begin:stop])]
            then = log_step(median(nearby.tolist() or [nan]), median(during.tolist() or [nan]))
            if then / step > _SAME_AGAIN or max(then, step) < _SEASONAL_LOW:
                return True
    return False


def is_before_feast(week: int) -> bool:
    """Whether this is the week of Christmas or Easter, or the one before."""
    day = monday(week)
    feasts = date(day.year, 12, 25), easter(day.year)
    return any(0 <= week_of(feast) - week <= 1 for feast in feasts)


def _anniversaries(week: int) -> Iterator[int]:
    day = monday(week)
    for years in (-1, 1, -2, 2):
        yield week + years * YEAR
        if abs(since_easter := day - easter(day.year)) < _NEAR_EASTER:
            yield week_of(easter(day.year + years) + since_easter)
