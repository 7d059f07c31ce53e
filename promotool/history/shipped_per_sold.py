"""How many units are shipped for each unit sold.

    ratio = (sum of weight * shipped + pull * usual ratio) / (sum of weight * sold + pull)

Shipments may be in cases, and consumer sales may cover only some shops, so the ratio is learnt:
from the series itself, and while that says little from the ratio that is usual for its like.
"""

import numpy as np

from promotool.domain.arrays import Floats, filled, ratio
from promotool.domain.promotions import EARLIEST_ORDER
from promotool.domain.weeks import YEAR

from .running import last_where
from .weeks import Label, LabelledWeeks

_MEMORY = 50.0
"""In weeks: the weight falls by a factor e in about a year, since coverage changes slowly."""
_TAPER = 6.0
"""In weeks. The latest orders may still be stock, so the weight rises from nothing at the end."""
_PRIOR_WEEKS = 4.0
"""The usual ratio counts as so many weeks of a new series' sales, and fades over half a year."""


def shipped_per_sold(
    sales: LabelledWeeks, orders: LabelledWeeks, usual: Floats | float = np.nan
) -> Floats:
    """Return each series' ratio, without its pipeline fill; NaN if it and `usual` are unknown."""
    sold, shipped = sales.units, orders.without(Label.FILL)
    both = ~np.isnan(shipped + sold) & ~np.isnan(sales.rhythm.silence + orders.rhythm.silence)
    weeks = both.sum(axis=1)
    last_order = last_where(both & (shipped > 0))[:, -1:]
    age = (last_order + 1 - np.arange(both.shape[1])).clip(min=0)
    weight = both * (1 - np.exp(-age / _TAPER)) * np.exp(-age / _MEMORY)
    rate = ratio(np.sum(sold, axis=1, where=both), weeks, 0.0)
    pull = np.where(np.isnan(usual), 0, _PRIOR_WEEKS * np.exp(-weeks / (YEAR / 2)) * rate)
    own = ratio(
        np.nansum(weight * shipped, axis=1) + filled(pull * usual),
        np.nansum(weight * sold, axis=1) + pull,
    )
    return np.where(own > 0, own, usual)


def in_out_ratios(sales: LabelledWeeks, orders: LabelledWeeks) -> Floats:
    """Return all orders of an in-out, leftovers included, for each unit sold in a promotion."""
    column, sold = np.arange(sales.units.shape[1]), sales.units * sales.labelled(Label.PROMOTED)
    first_order, first_sale = ((v > 0).argmax(axis=1)[:, None] for v in (orders.units, sold))
    span = (column >= first_sale - EARLIEST_ORDER) & (column <= last_where(sold > 0)[:, -1:])
    found = ratio(
        np.nansum(orders.units * span, axis=1), np.nansum(sold * (column >= first_order), axis=1)
    )
    return np.where(found > 0, found, np.nan)
