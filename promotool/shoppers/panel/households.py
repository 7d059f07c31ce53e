"""All the panel's households, whatever they buy: who they are, and when they shop."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .category import Floats, Ints, Mask, Panel

FEWEST_ALIKE = 10
"""A trait that fewer households share says nothing about a group."""
BANDS = 5
"""A numeric trait with many values is cut into this many equal groups."""


@dataclass(frozen=True, eq=False)
class Households:
    """The households, whose place in `codes` is their row. Trips are by row and then day."""

    codes: pd.Index
    traits: list[Ints]
    """Every household's group, in one array for each demographic."""
    trip_row: Ints
    trip_day: Ints

    def rows(self, panel: Panel) -> Ints:
        """Return the row of each household that buys in the category."""
        return np.asarray(self.codes.get_indexer(panel.households))

    @cached_property
    def observables(self) -> Floats:
        """The demographics as centred dummies, with a row for each household."""
        none = np.zeros((len(self.codes), 0))
        dummies = np.hstack([none, *(np.eye(group.max() + 1)[group] for group in self.traits)])
        return np.asarray(dummies - dummies.mean(axis=0))

    def counts(self, panel: Panel, weight: Floats | Mask) -> Floats:
        """Add the purchases' weights up, as households by SKUs."""
        counts = np.zeros((len(self.codes), len(panel.assortment.skus)))
        np.add.at(counts, (self.rows(panel)[panel.household], panel.chosen), weight.astype(float))
        return counts


def households_in(
    choices: pd.DataFrame, purchases: pd.DataFrame, trips: pd.DataFrame, households: pd.DataFrame
) -> Households:
    """Collect the households. A purchase counts as a trip, but purchases alone give no trips."""
    frames = [frame for frame in (choices, purchases, trips) if len(frame)]
    codes = pd.Index(sorted({code for frame in frames for code in frame["household"].unique()}))
    visits = np.zeros((2, 0), dtype=np.int64)
    if len(trips) and len(purchases):
        both = pd.concat([frame[["household", "date"]] for frame in (trips, purchases)])
        both = both.drop_duplicates().sort_values(["household", "date"])
        visits = np.array([codes.get_indexer(both["household"]), both["date"]], dtype=np.int64)
    described = (households.set_index("household") if len(households) else households).reindex(
        codes
    )
    groups = (groups_of(described[name]) for name in described)
    return Households(codes, [group for group in groups if group.any()], *visits)


def groups_of(values: pd.Series) -> Ints:
    """Return each value's group, numbered from 0.

    Numbers with many values are cut into five bands. Blanks and rare values make one group.
    """
    numbers = pd.to_numeric(values, errors="coerce")
    if numbers.count() == values.count() and numbers.nunique() > 2 * BANDS:
        values = np.ceil(numbers.rank(pct=True) * BANDS)
    common = values.map(values.value_counts()) >= FEWEST_ALIKE
    return np.asarray(pd.factorize(values.where(common), use_na_sentinel=False)[0])
