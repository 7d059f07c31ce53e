"""The weekly figures that a series' baseline is learnt from, and how far each can be trusted.

They are its consumer sales; without those, its shipments in consumer units.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled
from promotool.domain.promotions import EARLIEST_ORDER, LOADING_WEEKS
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.rhythm import Rhythm
from promotool.history.running import last_where, moving_sum, relative_noise
from promotool.history.units import in_out_ratios, shipment_ratios

from ..loading.profiles import Loading
from .clearing import past_factors
from .launches import OWN_BASELINE_WEEKS, first_orders, launch_column, leftovers, pipeline_fill
from .rule import BaselineRule
from .without_sales import PlannedLoading

_ORDERS_WITHOUT_SALES = 3
_LOAD_SD, _NEAR_LOAD = 0.6, 0.05
"""The doubt about a week's loading, as a part of it; and the loading of any week near by."""
_SELLS_EVERY_WEEK = 10


@dataclass(frozen=True)
class Demand:
    """Matrices are series by weeks; the rest is by series."""

    volumes: Floats
    """NaN where unknown, before a launch, and during a stop."""
    has_figure: Flags
    exposure: Floats
    """How many normal weeks' volume each week is expected to hold: 1, but for loading."""
    weight: Floats
    """What each week says of the baseline, from 0 in a promotion to 1 in a normal week."""
    promoted: Floats
    """The part of each week that is in a promotion."""
    normal_weeks: Floats
    """How many normal weeks had volume so far."""
    rhythm: Rhythm
    stopped: Flags
    order_rhythm: Rhythm
    by_shipments: Flags
    launch: Ints
    """The column of the first volume, or -1 for a series that is as old as the history."""
    shipment_ratio: Floats
    """Units shipped for each unit sold; NaN if unknown."""
    loading: PlannedLoading
    """Of the series that go `by_shipments`."""
    adjusted: Floats
    """The factor that the planner's adjustments put on each week."""

    @classmethod
    def of(cls, history: History, rule: BaselineRule, loading: Loading) -> "Demand":
        promoted = history.promoted(history.weeks)
        before, after = _around_promotions(history)
        ordered, selling = history.shipped > 0, history.sold > 0
        counted = ~history.excluded
        order_rhythm = Rhythm.of(
            ordered, history.shipments.covered & counted & ~after, are_orders=True
        )
        sales_rhythm = Rhythm.of(selling, history.sales.covered & counted, are_orders=False)
        routine_orders = ordered & ~before & ~after
        by_shipments = _lacks_sales(history, sales_rhythm, routine_orders)
        which, rows = by_shipments[:, None], np.flatnonzero(by_shipments)

        per_unit = shipment_ratios(history, rule.usual_ratios)
        volumes = np.where(which, history.shipped / filled(per_unit, 1)[:, None], history.sold)
        active, rhythm = volumes > 0, order_rhythm.where(by_shipments, sales_rhythm)
        covered = np.where(which, history.shipments.covered, history.sales.covered)
        launch = launch_column(active, covered)

        planned = PlannedLoading.of(history, loading, rows)
        exposure, weight, normal = np.ones(volumes.shape), 1.0 * (promoted == 0), promoted == 0
        if len(rows):
            near = near_promotions(history)[rows]
            exposure[rows], weight[rows], normal[rows] = _loaded_weeks(
                volumes[rows], planned, near, rule.typical_uplift
            )
        trickle = leftovers(volumes, normal, promoted > 0)
        normal_weeks = np.cumsum(normal & active & ~trickle, axis=1, dtype=float)
        in_out = normal_weeks[:, -1] < OWN_BASELINE_WEEKS
        fill = pipeline_fill(
            volumes / exposure,
            np.where(by_shipments & (normal_weeks[:, -1] > 0), first_orders(history, launch), -1),
        )
        weight[trickle | fill | (which & (normal_weeks == 0))] = 0

        promoted_only = in_out & ~by_shipments & (normal_weeks[:, -1] == 0)
        if promoted_only.any():
            own = in_out_ratios(history, np.where(promoted > 0, history.sold, np.nan))
            per_unit = np.where(promoted_only, filled(own, per_unit), per_unit)
        still_ordered = ~which & (moving_sum(routine_orders, LOADING_WEEKS + 1) > 0)
        between_promotions = which & in_out[:, None]
        listed = np.where(rhythm.listed(active) | between_promotions, volumes, np.nan)
        return cls(
            listed,
            ~np.isnan(volumes),
            exposure,
            weight,
            promoted,
            normal_weeks,
            rhythm,
            rhythm.stopped & ~still_ordered,
            order_rhythm,
            by_shipments,
            launch,
            per_unit,
            planned,
            past_factors(history, listed / exposure, weight, rhythm.intermittent),
        )

    @property
    def normal(self) -> Floats:
        """The volumes of the weeks that are about normal, without their loading."""
        return np.where(self.weight > 0.5, self.volumes / self.exposure, np.nan)

    @property
    def has_weekly_rhythm(self) -> Flags:
        """A column of series. The others' weeks show when they are ordered, and not what sells."""
        return ~(self.by_shipments[:, None] & self.rhythm.intermittent[:, -1:])


def _around_promotions(history: History) -> tuple[Flags, Flags]:
    """The weeks in which a promotion may be loaded, and those in which it may stop orders."""
    weeks = history.weeks
    promoted = history.promoted(range(weeks.start - LOADING_WEEKS, weeks.stop + EARLIEST_ORDER)) > 0
    before = moving_sum(promoted, EARLIEST_ORDER)[:, LOADING_WEEKS + EARLIEST_ORDER :]
    after = moving_sum(promoted, LOADING_WEEKS + 1)[:, LOADING_WEEKS:-EARLIEST_ORDER]
    return before > 0, after > 0


def near_promotions(history: History) -> Flags:
    """Series by weeks: within `LOADING_WEEKS` of a promotion week."""
    weeks, reach = history.weeks, LOADING_WEEKS
    promoted = history.promoted(range(weeks.start - reach, weeks.stop + reach)) > 0
    return moving_sum(promoted, 2 * reach + 1)[:, 2 * reach :] > 0


def _lacks_sales(history: History, sales: Rhythm, routine_orders: Flags) -> Flags:
    """It is ordered, and has no consumer sales or has gone on long after they ceased to come in."""
    last_sale, last_order = (last_where(v > 0)[:, -1] for v in (history.sold, history.shipped))
    since = np.arange(len(history.weeks)) > (last_sale + sales.limit[:, -1])[:, None]
    went_on = sales.stopped[:, -1] & ((routine_orders & since).sum(axis=1) >= _ORDERS_WITHOUT_SALES)
    feed_ended = last_order > history.sales.present + QUARTER
    return np.asarray((last_order >= 0) & ((last_sale < 0) | went_on | feed_ended))


def _loaded_weeks(
    orders: Floats, planned: PlannedLoading, near: Flags, typical_uplift: float
) -> tuple[Floats, Floats, Flags]:
    """Exposure, weight, and the weeks in which an order shows that the SKU sells normally.

    A loading week counts less by as much as the doubt about its loading exceeds the noise.
    """
    exposure = (1 + typical_uplift * planned.spread(planned.entries.share)).clip(min=0.1)
    load = typical_uplift * planned.spread(np.abs(planned.entries.share))
    clean = ~near & (load == 0)
    noise = relative_noise(np.where(load < 2 * _NEAR_LOAD, orders, np.nan))
    weight = noise**2 / (noise**2 + (_LOAD_SD * np.maximum(load, _NEAR_LOAD * near)) ** 2)
    # A SKU that is promoted every few weeks has no clean week, but is ordered in nearly all.
    crowded = moving_sum(orders > 0, QUARTER) >= _SELLS_EVERY_WEEK
    return exposure, weight, clean | crowded
