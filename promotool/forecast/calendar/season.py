"""A factor for each week of the year, by category, SKU, retailer and series."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from promotool.domain.arrays import Floats, Ints, Texts, numbered, positions
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import YEAR, first_days
from promotool.history import History

CLOSED = 0.2
"""A week whose factor is under this is a closure: what it sells says nothing of the level."""
LOWEST_FACTOR = 0.01
"""What is left of the level in a closure. It is not zero, since volumes are divided by it."""

_LOWEST_WAVE = 0.1
"""The patterns of a season are added up, and so could otherwise go below zero."""


def week_of_year(weeks: Ints) -> Ints:
    """Return the ISO number of each week less one, so 0 to 51. A week 53 counts as week 52."""
    thursday = (first_days(weeks) + 3).astype("datetime64[D]")
    day = (thursday - thursday.astype("datetime64[Y]")).astype(np.int64)
    return np.asarray(np.minimum(day // 7, YEAR - 1))


def group_labels(labels_of: Callable[[str], Texts], label: str) -> Texts:
    """Return each series' value of a label. The label "series" gives each its own value."""
    if label == "series":
        return np.asarray(labels_of("retailer") + "\t" + labels_of("sku"))
    return labels_of(label)


@stored("season_pattern")
@dataclass(frozen=True)
class Pattern:
    """One part of a season, such as that of each category."""

    label: str
    values: tuple[str, ...]
    changes: NDArray[np.float32]
    """A row for each value, and last a row of zeros for any other value."""

    @cached_property
    def _rows(self) -> dict[str, int]:
        return numbered(self.values)

    def rows_of(self, history: History) -> Ints:
        """Return the row of `changes` that holds for each series."""
        return positions(group_labels(history.season_label, self.label), self._rows)


@stored("season")
@dataclass(frozen=True)
class Season:
    """What returns in the same weeks of every year."""

    patterns: tuple[Pattern, ...] = ()
    """The waves through the year, as parts of the level that are added up."""
    peaks: tuple[Pattern, ...] = ()
    """Sharp peaks and closures, as logarithms of factors on those waves."""

    def of(self, history: History) -> Floats:
        """Return the factor of each series (a row) in each week of the year (a column)."""
        factor = np.ones((len(history.items), YEAR))
        for pattern in self.patterns:
            factor += pattern.changes[pattern.rows_of(history)]
        factor = factor.clip(min=_LOWEST_WAVE)
        for pattern in self.peaks:
            factor *= np.exp(pattern.changes[pattern.rows_of(history)])
        return factor.clip(min=LOWEST_FACTOR)

    def in_history(self, history: History) -> Floats:
        """Return the factor of each series (a row) in each week of the history (a column)."""
        return self.of(history)[:, week_of_year(np.asarray(history.weeks))]
