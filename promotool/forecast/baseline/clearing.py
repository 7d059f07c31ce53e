"""What adjustments made of each past week. History is cleared of it, so that they count once."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled, ratio
from promotool.history import History
from promotool.history.running import discounted_means

from ..calendar.season import CLOSED

_ALPHA, _ALPHA_IF_LUMPY = 0.3, 0.06
_LEAST_LEVEL = 0.01
"""As a part of the units added: of a series that sells nothing but those, a trace is left."""
_MOST_CUT = 0.2
"""Or units that were never lost would blow up the weeks from which they are cleared."""


def past_factors(history: History, normal: Floats, weight: Floats, lumpy: Flags) -> Floats:
    """Series by weeks. `normal` are the consumer volumes, which count by their `weight`.

    Units are simply taken off a normal week. In other weeks they are lifted by a promotion or come
    in lumps with the orders, so there they become a factor through the level without them.
    """
    series = np.arange(len(history.items))[:, None]
    factor, units = history.adjustments.at(series, np.asarray(history.weeks))
    if len(rows := np.flatnonzero(units.any(axis=1))):
        cleared = ratio(normal[rows] - units[rows], factor[rows])
        alpha = np.where(lumpy[rows], _ALPHA_IF_LUMPY, _ALPHA)
        (level,) = discounted_means((cleared, weight[rows], alpha))
        level = np.maximum(level, _LEAST_LEVEL * np.abs(units[rows]))
        by_level = np.maximum(
            factor[rows] + filled(ratio(units[rows], level)), _MOST_CUT * factor[rows]
        )
        is_plain = (weight[rows] == 1) & ~lumpy[rows] & (normal[rows] > 0) & (cleared > level / 2)
        factor[rows] = np.where(is_plain, ratio(normal[rows], cleared), by_level)
    return factor.clip(min=CLOSED)
