"""A week that has shipped is what was shipped: what is known of it, and each promotion's part."""

import numpy as np

from promotool.domain.arrays import Floats, filled, ratio, totals, week_keys
from promotool.domain.promotions import LOADING_WEEKS
from promotool.history import History

from ..shipments.orders import NOISE
from ..shipments.schedule import Schedule

_LEAST_CLAIM = 1e-6
"""In units. Lines that were all to add nothing in a week then share that week equally."""


def known_shipments(history: History) -> Floats:
    """Return what was shipped as series by weeks, with NaN where that is unknown.

    Before its first order a series shipped nothing, in the weeks that its retailer has reported.
    Only one that sells without any order is supplied in some way that the file does not show.
    """
    shipments = history.shipments
    has_ordered = np.logical_or.accumulate(shipments.units > 0, axis=1)
    is_supplied_unseen = (history.sales.units > 0).any(axis=1) & ~has_ordered[:, -1]
    is_waiting = shipments.covered & ~has_ordered & ~is_supplied_unseen[:, None]
    return np.where(is_waiting, filled(shipments.units), shipments.units)


def latest_effects(schedule: Schedule, shipped: Floats) -> Floats:
    """Return what each cell's promotion adds: as `shipped` where that is known, else as planned.

    What a week shipped beyond the model goes to the SKU's own promotions, in proportion to their
    effects. So does the stock correction once a line is under way, since it makes up that gap.
    A draft has shipped nothing, and a cannibalized SKU's loss is too small to be seen in its
    orders, so both keep their forecast.
    """
    windows, has_shipped = schedule.windows, ~np.isnan(shipped)
    line = windows.line
    slots = np.unique(week_keys(windows.series[line], windows.weeks), return_inverse=True)[1]

    def in_the_week(values: Floats) -> Floats:
        return totals(slots, values * windows.counts[line], len(slots))[slots]

    is_near = np.abs(windows.weeks - windows.week[line]) <= LOADING_WEEKS
    is_moved = np.abs(schedule.shipment) > NOISE
    is_under_way = totals(line, has_shipped, len(windows.series)) > 0
    takes_part = (is_under_way & windows.counts & windows.promoted)[line] & (is_near | is_moved)
    claim = (np.abs(schedule.shipment) + _LEAST_CLAIM) * takes_part
    share = ratio(claim, in_the_week(claim), 0.0)
    gap = filled(shipped) - schedule.baseline - in_the_week(schedule.shipment)
    return np.where(
        has_shipped, schedule.shipment + share * gap, schedule.dp + share * schedule.correction
    )
