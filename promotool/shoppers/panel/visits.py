"""Everyone's trips past one category's shelf, whether they ever bought from it or not."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.weeks import weeks_of_days

from .category import Ints, Mask, Panel, day_keys
from .households import Households


@dataclass(frozen=True)
class Visits:
    trip: Ints
    """Each visit's index among the trips of `Households`."""
    row: Ints
    day: Ints
    situation: Ints
    bought: Mask
    """Whether a SKU was bought, as visits by SKUs."""


def visits_of(panel: Panel, everyone: Households, among: Mask) -> Visits:
    """Return those of the trips `among` on which the category is known to have been on offer."""
    diary, days = panel.dated, everyone.trip_day
    situation = np.searchsorted(diary.starts, days, side="right") - 1
    known = (situation >= 0) & (weeks_of_days(diary.starts[situation]) == weeks_of_days(days))
    trip = np.flatnonzero(among & known & panel.shelf.available[situation].any(axis=1))
    row, day = everyone.trip_row[trip], days[trip]
    visits, purchases = (
        day_keys(row, day),
        day_keys(everyone.rows(panel)[panel.household], diary.day),
    )
    made = np.isin(purchases, visits)
    bought = np.zeros((len(trip), len(panel.assortment.skus)), dtype=bool)
    bought[np.searchsorted(visits, purchases[made]), panel.chosen[made]] = True
    return Visits(trip, row, day, situation[trip], bought)
