"""A factor for each week of the year, by SKU and by category."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from promotool.domain.serialization import stored
from promotool.domain.weeks import YEAR, first_days

from ..arrays import Floats, Ints, numbered, positions
from ..inputs.history import History

_LOWEST = 0.1


def week_of_year(weeks: Ints) -> Ints:
    """0 to 51, by the date of the week's Thursday; a week 53 counts as week 52."""
    thursday = (first_days(weeks) + 3).astype("datetime64[D]")
    day = (thursday - thursday.astype("datetime64[Y]")).astype(np.int64)
    return np.asarray(np.minimum(day // 7, YEAR - 1))


@stored("season_pattern")
@dataclass(frozen=True)
class Pattern:
    """One part of a season, such as that of each category."""

    label: str
    values: tuple[str, ...]
    changes: NDArray[np.float32]
    """Values by weeks of the year, as parts of the level; last, zeros for any other value."""

    @cached_property
    def rows(self) -> dict[str, int]:
        return numbered(self.values)


@stored("season")
@dataclass(frozen=True)
class Season:
    patterns: tuple[Pattern, ...] = ()

    def of(self, history: History) -> Floats:
        """Series by weeks of the year."""
        factor = np.ones((len(history.items), YEAR))
        for pattern in self.patterns:
            factor += pattern.changes[positions(history.season_label(pattern.label), pattern.rows)]
        return factor.clip(min=_LOWEST)

    def in_history(self, history: History) -> Floats:
        """Series by weeks of history."""
        return self.of(history)[:, week_of_year(np.asarray(history.weeks))]
