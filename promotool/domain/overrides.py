"""Totals that the planner typed for a retailer, SKU and week.

An override stays as typed through retraining and new data. It holds the SKU's promotions that were
in its week then, for as long as they are planned alike. Any other comes on top, so that a typed
total never hides a peak from the factory. Nor does it outlast a listing.
"""

import numpy as np
import pandas as pd

from .arrays import Floats, Ints, Texts, join, totals
from .promotions import EARLIEST_ORDER
from .weeks import weeks_of_days

_FOR_EVER = 10**6
"""An open-ended listing runs to this day number, which is far beyond any plan."""


def overridden(
    overrides: pd.DataFrame, cells: Ints, promoted: tuple[Ints, Texts, Floats]
) -> Floats:
    """Return each override's DP total: the typed units plus the promotions that came later.

    `cells` has each override's series and week as a key. `promoted` has the cell, promotion and
    effect of each week of the promoted lines that count.
    """
    line_cells, promo_ids, effects = promoted
    row, line = join(cells, line_cells)
    pairs = zip(promo_ids[line], overrides["promotions"].to_numpy()[row], strict=True)
    on_top = np.array([promo_id not in held for promo_id, held in pairs], bool)
    added = totals(row[on_top], effects[line[on_top]], len(cells))
    return np.asarray((overrides["units"].to_numpy() + added).clip(min=0))


def listed_weeks(first_day: Floats, last_day: Floats) -> tuple[Ints, Ints]:
    """Return the first and last week that may have orders. The listings' days may be infinite."""
    days = np.clip([first_day, last_day], -_FOR_EVER, _FOR_EVER).astype(np.int64)
    return weeks_of_days(days[0]) - EARLIEST_ORDER, weeks_of_days(days[1])
