"""Totals that the planner typed for a retailer, SKU and week.

An override stays as typed through retraining and new data. It holds the SKU's promotions that were
in its week then, for as long as they are planned alike. Any other comes on top, so that a typed
total never hides a peak from the factory. Nor does it outlast a listing.

A total that is typed beyond the complete calendar takes the place of the allowance for promotions
not yet entered. The promotions that are entered later use that part of it up, and no more.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .arrays import Floats, Ints, Texts, join, owners_and_weeks, totals
from .consumption import STEPS
from .promotions import EARLIEST_ORDER
from .weeks import weeks_of_days

_FOR_EVER = 10**6
"""An open-ended listing runs to this day number, which is far beyond any plan."""


class StandIn(NamedTuple):
    """The part of a typed total that stands in for promotions which had not been entered."""

    units: float
    beside: tuple[str, ...]
    """The SKU's promotions that lay within reach already, and so use nothing of it up."""


def overridden(
    overrides: pd.DataFrame, cells: Ints, promoted: tuple[Ints, Texts, Floats]
) -> Floats:
    """Return each override's DP total: the typed units, with the promotions that came later.

    `cells` has each override's series and week as a key. `promoted` has the cell, promotion and
    effect of each week of the promoted lines that count.
    """
    line_cells, promo_ids, effects = promoted
    row, line = join(cells, line_cells)
    pairs = zip(promo_ids[line], overrides["promotions"].to_numpy()[row], strict=True)
    on_top = np.array([promo_id not in held for promo_id, held in pairs], bool)
    added = totals(row[on_top], effects[line[on_top]], len(cells))
    used = _used_up(overrides["stand_in"].tolist(), cells, promoted)
    return np.asarray((overrides["units"].to_numpy() - used + added).clip(min=0))


def _used_up(
    stand_ins: list[StandIn | None], cells: Ints, promoted: tuple[Ints, Texts, Floats]
) -> Floats:
    """Return what later promotions take of each stand-in, each from the weeks nearest to it."""
    used = np.zeros(len(cells))
    standing = {int(cells[row]): (row, one) for row, one in enumerate(stand_ins) if one}
    if not standing:
        return used
    line_cells, promo_ids, effects = promoted
    near = np.isin(owners_and_weeks(line_cells)[0], owners_and_weeks(np.array([*standing]))[0])
    for peak, promo_id, wanted in sorted(_lines(line_cells[near], promo_ids[near], effects[near])):
        for step in STEPS:
            if wanted <= 0:
                break
            row, stand_in = standing.get(peak + step, (0, None))
            if stand_in and promo_id not in stand_in.beside:
                taken = min(stand_in.units - used[row], wanted)
                used[row] += taken
                wanted -= taken
    return used


def _lines(cells: Ints, promo_ids: Texts, effects: Floats) -> Iterator[tuple[int, str, float]]:
    """Return for each promoted line the cell of its peak, its promotion and all that it adds."""
    weekly = pd.DataFrame({"cell": cells, "promo_id": promo_ids, "effect": effects})
    lines = weekly.groupby([owners_and_weeks(cells)[0], "promo_id"])["effect"]
    peak = lines.idxmax().to_numpy(np.int64)
    return zip(cells[peak].tolist(), promo_ids[peak].tolist(), lines.sum().tolist(), strict=True)


def listed_weeks(first_day: Floats, last_day: Floats) -> tuple[Ints, Ints]:
    """Return the first and last week that may have orders. The listings' days may be infinite."""
    days = np.clip([first_day, last_day], -_FOR_EVER, _FOR_EVER).astype(np.int64)
    return weeks_of_days(days[0]) - EARLIEST_ORDER, weeks_of_days(days[1])
