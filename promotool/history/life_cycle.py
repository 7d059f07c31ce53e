"""Each series' stage of life: what its weeks, and the lack of them, add up to."""

from enum import StrEnum
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, Texts, ratio
from promotool.domain.promotions import EARLIEST_ORDER, LOADING_WEEKS
from promotool.domain.weeks import QUARTER, first_days

from .held_articles import HeldArticles
from .launches import LAUNCH_WEEKS, OWN_BASELINE_WEEKS
from .running import delayed, last_where, moving_sum
from .series import SeriesGrid
from .shipped_per_sold import shipped_per_sold
from .weeks import Label, LabelledWeeks, near_promotions

FORGOTTEN_AFTER = 2 * QUARTER
"""A retailer without any data for so many weeks is no longer late: its baselines are unknown."""

_LATE_FROM = 2
"""In weeks without a figure. One such week is only the usual delay of a retailer's report."""
_RUN_DOWN_WEEKS = 4
"""Orders have ended, and are not just waiting, once stock has fallen by so many weeks of sales."""
_ORDERS_WITHOUT_SALES = 3
"""So many routine orders after the sales have stopped show that only the sales data has."""
_TRICKLE = 0.1
"""A new SKU that sells under this part of its reference SKU's rate is not really on the shelf."""


class Stage(StrEnum):
    """Where a series stands. Where several apply, the one that comes first here wins."""

    DELISTED = "delisted"
    NOT_LAUNCHED = "not launched"
    IN_OUT = "in-out"
    STOPPED = "stopped"
    LAUNCHING = "launching"
    LATE = "late"
    INTERMITTENT = "intermittent"
    REGULAR = "regular"


class History(SeriesGrid):
    """The grid, with the labels of its weeks and the life of each series.

    Matrices are series by weeks, each as known at the end of that week.
    """

    @cached_property
    def sales_weeks(self) -> LabelledWeeks:
        return LabelledWeeks.of_sales(self)

    @cached_property
    def order_weeks(self) -> LabelledWeeks:
        return LabelledWeeks.of_shipments(self)

    @cached_property
    def by_shipments(self) -> Flags:
        """The series whose demand is read from their shipments, for lack of consumer sales."""
        sales = self.sales_weeks.rhythm
        last_sale, last_order = (last_where(v > 0)[:, -1] for v in (self.sold, self.shipped))
        is_silent = np.arange(len(self.weeks)) > last_sale[:, None]
        after_the_stop = is_silent & (delayed(sales.stopped.astype(float)) > 0)
        later_orders = (self._routine_orders & after_the_stop).sum(axis=1)
        went_on = sales.stopped[:, -1] & (later_orders >= _ORDERS_WITHOUT_SALES)
        feed_ended = last_order > self.sales.present + QUARTER
        return np.asarray((last_order >= 0) & ((last_sale < 0) | went_on | feed_ended))

    @cached_property
    def demand_weeks(self) -> LabelledWeeks:
        """The weeks that show each series' demand: its sales, or else its shipments."""
        return self.order_weeks.where(self.by_shipments, self.sales_weeks)

    @cached_property
    def stopped(self) -> Flags:
        """The weeks by which a series had been silent for far longer than its rhythm explains."""
        still_ordered = moving_sum(self._routine_orders, LOADING_WEEKS + 1) > 0
        return np.asarray(
            self.demand_weeks.rhythm.stopped & (self.by_shipments[:, None] | ~still_ordered)
        )

    @cached_property
    def orders_stopped(self) -> Flags:
        """The series that shoppers still buy, while the retailer sells off its stock."""
        found = self.order_weeks.rhythm.stopped[:, -1] & ~self.by_shipments
        found &= self.sells_normally[:, -1] & ~self.stopped[:, -1]
        if found.any():
            per_unit = shipped_per_sold(self.sales_weeks, self.order_weeks)[:, None]
            sold, shipped = (
                v.units[:, -2 * QUARTER :] for v in (self.sales_weeks, self.order_weeks)
            )
            rate = ratio(np.nansum(sold, axis=1), (sold > 0).sum(axis=1))
            found &= np.nansum(shipped / per_unit - sold, axis=1) < -_RUN_DOWN_WEEKS * rate
        return np.asarray(found)

    @cached_property
    def since_listing(self) -> Flags:
        """The weeks from that of the listing's start on; all weeks if no start was given."""
        return first_days(np.asarray(self.weeks)) + 6 >= self.listed_from[:, None]

    @cached_property
    def earlier_normal_weeks(self) -> Ints:
        """Each series' number of normal weeks with volume before its listing, as a column."""
        earlier = np.where(self.since_listing, 0, self.demand_weeks.normal_weeks)
        return np.asarray(earlier.max(axis=1, keepdims=True))

    @cached_property
    def is_announced(self) -> Flags:
        """The weeks in which the planner's word of a launch, a start or an estimate, still holds.

        It lapses when the SKU stops, or has not sold normally within a quarter of its start.
        """
        has_start = np.isfinite(self.listed_from)[:, None]
        has_estimate = ~np.isnan(self.listings.estimate(self.items))[:, None]
        covered = (self.sales.covered | self.shipments.covered) & ~self.excluded
        is_overdue = has_start & (np.cumsum(covered & self.since_listing, axis=1) > LAUNCH_WEEKS)
        is_overdue &= self.demand_weeks.normal_weeks <= self.earlier_normal_weeks
        return np.asarray((has_start | has_estimate) & ~is_overdue & ~self.stopped)

    @cached_property
    def sells_normally(self) -> Flags:
        """The weeks by which a series had, or was said to get, sales outside its promotions.

        A month of normal weeks settles that. Fewer count unless they ceased or were a trickle.
        """
        normal_weeks = self.demand_weeks.normal_weeks
        has_begun = (normal_weeks > 0) & ~self.stopped & ~self._is_trickle
        return np.asarray((normal_weeks >= OWN_BASELINE_WEEKS) | has_begun | self.is_announced)

    @cached_property
    def in_out(self) -> Flags:
        """The in-out articles: series that have sold in promotions, and do not sell normally."""
        near = self.demand_weeks.labelled(Label.PROMOTED, Label.LOADING) & (
            self.demand_weeks.units > 0
        )
        return np.asarray(near.any(axis=1) & ~self.sells_normally[:, -1])

    @cached_property
    def in_displays(self) -> HeldArticles:
        """The articles in the packs that sell in promotions only, and so stand in their place."""
        return self.held.only(~self.sells_normally[self.held.pack, -1])

    @cached_property
    def present(self) -> Ints:
        """The last column that each series' retailer covers with either kind of data, or -1."""
        return np.maximum(self.sales.present, self.shipments.present)

    @cached_property
    def is_forgotten(self) -> Flags:
        """The weeks in which the retailer's last data was over half a year old."""
        age = np.arange(len(self.weeks)) - self.present[:, None]
        return np.asarray((age > FORGOTTEN_AFTER) & (self.present[:, None] >= 0))

    @cached_property
    def stage(self) -> Texts:
        """Each series' `Stage` at the present."""
        demand = self.demand_weeks
        today, has_volume = first_days(np.array(self.weeks.stop)), demand.units > 0
        is_lumpy = demand.rhythm.intermittent[:, -1]
        usual_silence = np.where(is_lumpy, demand.rhythm.interval[:, -1], 0)
        is_new = (demand.launch >= 0) & (self.present - demand.launch < LAUNCH_WEEKS)
        is_young = demand.normal_weeks[:, -1] < OWN_BASELINE_WEEKS
        has_normal_week = (has_volume & demand.labelled(Label.NORMAL)).any(axis=1)
        applies = {
            Stage.DELISTED: self.listed_to < today,
            Stage.NOT_LAUNCHED: ~has_volume.any(axis=1) | (self.listed_from >= today),
            Stage.IN_OUT: self.in_out,
            Stage.STOPPED: self.stopped[:, -1] | self.orders_stopped | self.is_forgotten[:, -1],
            Stage.LAUNCHING: is_new | (is_young & ~has_normal_week),
            Stage.LATE: len(self.weeks) - 1 - self._last_figure >= _LATE_FROM + usual_silence,
            Stage.INTERMITTENT: is_lumpy | self.order_weeks.rhythm.intermittent[:, -1],
            Stage.REGULAR: np.ones(len(is_new), bool),
        }
        return np.asarray(np.array(list(Stage), object)[np.argmax([applies[s] for s in Stage], 0)])

    @cached_property
    def since(self) -> Ints:
        """The week of each launch. For any other series it is the last with volume or a figure."""
        has_volume, last_order = self.demand_weeks.units > 0, last_where(self.shipped > 0)[:, -1]
        column = np.select(
            [self.stage == Stage.LAUNCHING, self.stage == Stage.LATE, self.orders_stopped],
            [has_volume.argmax(axis=1), self._last_figure, last_order],
            last_where(has_volume)[:, -1],
        )
        return np.asarray(self.weeks.start + column)

    @cached_property
    def _last_figure(self) -> Ints:
        is_missing = self.demand_weeks.labelled(Label.UNREPORTED) & np.isnan(self.shipped)
        return last_where(~is_missing)[:, -1]

    @cached_property
    def _routine_orders(self) -> Flags:
        """The weeks with an order that no promotion could explain."""
        return (self.shipped > 0) & ~near_promotions(self, EARLIEST_ORDER, LOADING_WEEKS)

    @property
    def _is_trickle(self) -> Flags:
        """The weeks by which a series' normal weeks had sold far less than its reference SKU's."""
        reference = self.reference
        if (reference < 0).all():
            return np.zeros(self.demand_weeks.label.shape, bool)
        sold, shipped = (normal_rate(weeks) for weeks in (self.sales_weeks, self.order_weeks))
        least = _TRICKLE * self.per_reference[:, None]
        trickles = (rate < least * rate[reference] for rate in (shipped, sold))
        return np.where(self.by_shipments[:, None], *trickles) & (reference >= 0)[:, None]


def normal_rate(weeks: LabelledWeeks) -> Floats:
    """Return the mean volume of each series' normal weeks so far."""
    is_normal = weeks.labelled(Label.NORMAL)
    return ratio(np.where(is_normal, weeks.units, 0).cumsum(axis=1), is_normal.cumsum(axis=1))
