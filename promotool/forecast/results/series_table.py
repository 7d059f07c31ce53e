"""Each series' stage of life, listing and stock, as the `series` frame of a `Forecast`."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, find, frame, positions
from promotool.domain.planning import SERIES
from promotool.domain.weeks import first_days
from promotool.history import History

from ..baseline.baselines import Baselines
from ..shipments.schedule import Schedule
from ..shipments.stock import weeks_of_cover
from .series_text import basis, listing

_SELL_OFF_WEEKS = 4
"""For so many weeks after a listing's end, the shops may still be selling their stock."""
_IN_EARNEST = 0.25
"""Sales outside a listing are in earnest from this part of the level, and else only leftovers."""


def series_table(baselines: Baselines, schedule: Schedule) -> pd.DataFrame:
    """Return the frame that `Forecast.series` describes."""
    history = baselines.history
    sales, shipments = history.sales.present, history.shipments.present
    return frame(
        {
            **{name: history.label(name) for name in SERIES},
            "basis": basis(baselines),
            "listing": listing(history),
            "listed_from": history.listed_from,
            "listed_to": history.listed_to,
            "sells_unlisted": _sells_unlisted(history, baselines.current[:, -1]),
            "state": history.stage,
            "state_since": history.since,
            "orders_stopped": history.orders_stopped,
            "baseline_unknown": baselines.is_unknown,
            "weeks_of_cover": weeks_of_cover(baselines),
            "surplus": schedule.stock.surplus,
            "has_shipments": shipments >= 0,
            "present": history.weeks.start + np.where(shipments >= 0, shipments, sales),
            "shipped_per_unit": baselines.per_unit,
            "predecessor": _predecessors(history),
        }
    )


def _predecessors(history: History) -> Ints:
    """Return the series that each one replaces, or -1."""
    return find(positions(history.items, history.listings.predecessors), history.items)


def _sells_unlisted(history: History, level: Floats) -> Flags:
    """Mark the series that shoppers buy outside their listing, whose dates may well be wrong."""
    column = history.sales.present
    monday = first_days(history.weeks.start + column)
    sold = history.sales.units[np.arange(len(level)), column]
    is_early = history.listed_from > monday + 6
    is_late = history.listed_to < monday - 7 * _SELL_OFF_WEEKS
    return np.asarray((is_early | is_late) & (sold > _IN_EARNEST * level))
