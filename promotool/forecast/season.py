"""A factor for each category and week of the year."""

from dataclasses import dataclass, field

import numpy as np

from ..domain.weeks import YEAR, first_days
from .lookup import Floats, Ints, Texts, numbered, positions


def week_of_year(weeks: Ints) -> Ints:
    """0 to 51, by the date of the week's Thursday; a week 53 counts as week 52."""
    thursday = (first_days(weeks) + 3).astype("datetime64[D]")
    day = (thursday - thursday.astype("datetime64[Y]")).astype(np.int64)
    return np.minimum(day // 7, YEAR - 1)


@dataclass(frozen=True)
class Season:
    groups: tuple[str, ...] = ()
    factors: Floats = field(default_factory=lambda: np.ones((1, YEAR)))
    """Groups by weeks of the year. The last row is for any other group."""

    def of(self, groups: Texts) -> Floats:
        return self.factors[positions(groups, numbered(self.groups))]
