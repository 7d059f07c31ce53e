"""The volume that a lift factor multiplies: the SKU's own baseline, or a stand-in for it."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio

from .baselines import Baselines
from .displays import DisplayBase

TYPICAL_LIFT = 2.0
"""A SKU that has sold in promotions only is taken to have a base of that volume over this."""


@dataclass(frozen=True)
class BaseVolume:
    """The base of some promotion weeks, each for a whole week on sale."""

    consumer: Floats
    """Rows by the two calendar weeks."""
    shipment: Floats
    lacks_baseline: Flags
    """The SKU is an in-out, has stopped or is new here, so its whole volume is the promotion's."""
    borrowed: Flags
    """The base is the reference SKU's baseline, or that of the articles in a display."""
    adjusted: Floats
    """The factor that adjustments put on it."""
    lifted_like: Ints
    """The series whose lift applies. A new display has that of its main article or reference."""

    @classmethod
    def of(cls, baselines: Baselines, rows: Ints, column: Ints) -> "BaseVolume":
        """Return the base of these rows of the plan, as it was known at `column`."""
        history, adjusted = baselines.history, baselines.with_adjustments
        series, weeks = history.planned_series[rows], history.plan.weeks[rows]
        week, reference = weeks[:, 0], history.reference[series]
        plain = baselines.unadjusted(series[:, None], weeks, column[:, None])
        lacks = np.maximum(plain, adjusted(plain, series[:, None], weeks))[:, 0] <= 0
        borrowed, lifted_like = np.zeros(len(series), bool), series
        is_pack = lacks & np.isin(series, history.held.pack)
        display = DisplayBase.of(baselines, rows, column) if is_pack.any() else None
        if lacks.any():
            lent = baselines.unadjusted(reference[:, None], weeks, column[:, None])
            lent = adjusted(lent, reference[:, None], weeks) * history.per_reference[series, None]
            lent *= history.has_outside_reference[series, None]
            past = _past_level(baselines, series, week, column)[:, None]
            if display:
                lender = np.where(lent[:, 0] > 0, reference, display.main_article)
                # How many displays a retailer takes is its own choice, which earlier ones show.
                lent = np.where(lent[:, :1] > 0, lent, display.consumer) * display.share[:, None]
                lent[is_pack & (past[:, 0] > 0)] = 0
                lifted_like = np.where(is_pack & (lent[:, 0] > 0), lender, series)
            borrowed = lacks & (lent[:, 0] > 0)
            revived = past * baselines.calendar.on_sales(series[:, None], weeks)
            plain = np.select([borrowed[:, None], lacks[:, None]], [lent, revived], plain)
        consumer = adjusted(plain, series[:, None], weeks)
        factor = ratio(consumer[:, 0], plain[:, 0], 1.0)

        def steady_orders(whose: Ints) -> Floats:
            orders = baselines.plain_shipment(whose, week, baselines.known(week), steady=True)
            return adjusted(orders, whose, week, baselines.per_unit[whose])

        usual, guess = steady_orders(series), consumer[:, 0]
        if borrowed.any():
            like = steady_orders(reference) * history.per_reference[series]
            guess = np.where(borrowed, like * factor, guess)
        if display:
            guess = np.where(is_pack, consumer[:, 0] * display.shipped_per_sold, guess)
        converted = filled(consumer[:, 0] * baselines.demand.shipment_ratio[series], guess)
        shipment = np.where(lacks | (usual <= 0), converted, usual)
        return cls(consumer, shipment, lacks, borrowed, factor, lifted_like)


def _past_level(baselines: Baselines, series: Ints, week: Ints, column: Ints) -> Floats:
    """Return the level before a stop, or else that of earlier promotions, or of other retailers."""
    history, level = baselines.history, baselines.read(baselines.levels.level, series, column)
    promoted = np.exp(baselines.read(baselines.earlier.log_volume, series, column))
    elsewhere = baselines.method.usual_levels.of(history)[series] * (week >= history.weeks.stop)
    return filled(np.where(level > 0, level, promoted / TYPICAL_LIFT), elsewhere)
