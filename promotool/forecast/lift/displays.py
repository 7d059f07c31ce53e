"""What a display takes from the loose articles in it, until training has measured that.

    the part that an article loses = the display's base * the article's quantity / its baseline

It loses all at most, and half of that part when it is promoted too.
"""

import numpy as np

from promotool.domain.arrays import Floats, filled, ratio
from promotool.history import History
from promotool.history.life_cycle import normal_rate

from ..baseline.base_volume import TYPICAL_LIFT
from ..baseline.displays import packs_of


def parts_taken(history: History) -> Floats:
    """Return the part of its baseline that the article of each of `history.in_displays` loses.

    It goes by mean volumes, since the baselines themselves are cleared of cannibalization.
    """
    held, weeks = history.in_displays, history.demand_weeks
    per_unit = np.where(history.by_shipments & history.in_cases, history.case_pack, 1.0)
    level = filled(normal_rate(weeks)[:, -1]) * per_unit
    promoted = ratio(np.nansum(weeks.units, axis=1), history.was_promoted.sum(axis=1), 0.0)
    like = level[history.reference] * history.per_reference * history.has_outside_reference
    base = packs_of(held.pack, held.quantity, level[held.article], len(level))
    base = np.select([promoted > 0, like > 0], [promoted * per_unit / TYPICAL_LIFT, like], base)
    return ratio(base[held.pack] * held.quantity, level[held.article], 0.0).clip(max=1)
