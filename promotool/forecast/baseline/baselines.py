"""Baselines: what a series would sell and ship without a promotion of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio, week_keys
from promotool.history import History, Stage
from promotool.history.running import delayed, exponential

from ..calendar.effects import CalendarFactors
from ..calendar.season import CLOSED
from .demand import Demand
from .earlier_promotions import EarlierPromotions
from .estimates import with_estimates
from .levels import Levels, projected
from .method import BaselineMethod

LEAST_LEFT = 0.1
"""Dips and sisters leave at least this part of a baseline, since sales are divided by it."""


def lessened(factors: Floats, lost: Floats) -> Floats:
    """Return factors on a baseline, less a further part of it, but not under `LEAST_LEFT`."""
    return np.asarray(np.maximum(factors - lost, np.minimum(factors, LEAST_LEFT)))


@dataclass(frozen=True)
class Disturbance:
    """What promotions do to the days on which a series is not promoted, as series by weeks."""

    factors: Floats
    """The factor that dips and pairs put on each past week. They are effects of their lines."""
    taken: Floats
    """The part that the category's other promotions take, from the first week to the plan's last.

    It comes a little from each of many promotions, so the baseline itself holds it.
    """

    @property
    def past(self) -> Floats:
        """The factor that all of it puts on each past week."""
        if not self.taken.size:
            return self.factors
        return lessened(self.factors, self.taken[:, : self.factors.shape[1]])


def learnt_from(
    demand: Demand, calendar: CalendarFactors, disturbed: Disturbance
) -> tuple[Demand, Floats]:
    """Return the demand without its closed weeks, and the factor on each week's normal volume."""
    usual = calendar.in_history()
    if (usual < CLOSED).any():
        demand = replace(demand, weight=demand.weight * (usual >= CLOSED))
    return demand, usual * disturbed.past * demand.adjusted


@dataclass(frozen=True)
class Baselines:
    """The baselines of any series and week, each from the levels of the weeks before it."""

    history: History
    method: BaselineMethod
    calendar: CalendarFactors
    demand: Demand
    usual: Floats
    """The factor that season, adjustments and promotions put on each past normal week."""
    levels: Levels
    taken: Floats
    """The part of each week that sisters' promotions take, as `Disturbance` has it."""

    @classmethod
    def of(cls, method: BaselineMethod, demand: Demand, disturbed: Disturbance) -> "Baselines":
        calendar = method.calendar.of(demand.history)
        demand, usual = learnt_from(demand, calendar, disturbed)
        levels = with_estimates(demand, Levels.of(demand, usual, method), method.usual_levels)
        return cls(demand.history, method, calendar, demand, usual, levels, disturbed.taken)

    @cached_property
    def sales(self) -> Floats:
        """The consumer sales as series by weeks, or what the shipments say that they were."""
        history, demand = self.history, self.demand
        if demand.loading is None:
            return demand.volumes
        rows = np.flatnonzero(history.by_shipments)
        level = filled(self.levels.slow[rows]) * self.usual[rows]
        level *= history.demand_weeks.normal_weeks[rows] > 0
        extra = demand.loading.incremental(
            demand.volumes[rows] - level,
            level,
            self.levels.noise[rows],
            self.method.typical_uplift,
            history.in_out[rows],
        )
        starts = history.promotion_starts(history.weeks)[rows] > 0
        extra = np.where(starts, extra, delayed(extra))  # Some days spill into the next week.
        sales, promoted = demand.volumes.copy(), history.was_promoted[rows]
        sales[rows] = np.where(promoted > 0, level + promoted * extra, demand.normal[rows])
        return sales

    @cached_property
    def earlier(self) -> EarlierPromotions:
        return EarlierPromotions.of(self.demand, self.levels, self.sales / self.usual)

    @cached_property
    def on_shelf(self) -> Floats:
        """It is 1 in the weeks in which a series sells normally, else 0. It fades with zeros."""
        return self.levels.fading * (self.history.sells_normally & ~self.history.is_forgotten)

    @cached_property
    def current(self) -> Floats:
        """The level in each week, as far as the series is on the shelf."""
        return self.levels.level * self.on_shelf

    @cached_property
    def is_unknown(self) -> Flags:
        """The series whose baseline of zero stands for "we cannot know"."""
        stage = self.history.stage
        has_stopped = (stage == Stage.STOPPED) & ~self.history.is_forgotten[:, -1]
        is_zero = np.isin(stage, (Stage.IN_OUT, Stage.DELISTED)) | has_stopped
        return np.asarray(~(self.current[:, -1] > 0) & ~is_zero)

    def known(self, week: Ints) -> Ints:
        """Return the column of the levels that was the latest when each week began."""
        weeks = self.history.weeks
        return (week - 1 - weeks.start).clip(-1, len(weeks) - 1)

    def read(self, matrix: Floats, series: Ints, column: Ints) -> Floats:
        """Return cells of a matrix of series by weeks, with NaN for a column before the first."""
        return np.where(column < 0, np.nan, matrix[series, column])

    def consumer(self, series: Ints, week: Ints, *, adjusted: bool = True) -> Floats:
        """Return the consumer baseline, with the planner's adjustments unless told otherwise."""
        own = self.unadjusted(series, week, self.known(week))
        own = self.with_adjustments(own, series, week) if adjusted else own
        return own * self.history.on_sale(series, week) * self.left_by_sisters(series, week)

    def shipment(
        self,
        series: Ints,
        week: Ints,
        *,
        steady: bool = False,
        adjusted: bool = True,
        column: Ints | None = None,
    ) -> Floats:
        """Return the shipment baseline as known at `column`, by default the week before.

        `steady` leaves out the season in the retailer's ordering, which only shifts volume.
        """
        column = self.known(week) if column is None else column
        own = self.plain_shipment(series, week, column, steady=steady)
        own = self.with_adjustments(own, series, week, self.per_unit[series]) if adjusted else own
        if self.taken.size:
            is_own = np.isnan(self.erp(series, week))
            own = own * np.where(is_own, self.left_by_sisters(series, week), 1.0)
        return own * self.history.on_sale(series, week)

    def left_by_sisters(self, series: Ints, week: Ints) -> Floats | float:
        """Return the part of the baseline that the category's other promotions leave."""
        if not self.taken.size:
            return 1.0
        column, width = week - self.history.weeks.start, self.taken.shape[1]
        inside = (column >= 0) & (column < width)
        return np.asarray(1 - self.taken[series, column.clip(0, width - 1)] * inside)

    def unadjusted(self, series: Ints, week: Ints, column: Ints) -> Floats:
        """Return the consumer baseline as known at `column`, without adjustments and listings."""
        own = self._own(series, week, column)
        if not len(self.history.erp_baseline.keys):
            return filled(own)
        return np.where(own > 0, own, filled(self.erp(series, week) / self.per_unit[series]))

    def plain_shipment(
        self, series: Ints, week: Ints, column: Ints, *, steady: bool = False
    ) -> Floats:
        """Return the shipment baseline as known at `column`, without adjustments and listings."""
        own = self._own(series, week, column) * self.per_unit[series]
        if self._order_level is not None:
            smoothed, on_shelf = (
                self.read(m, series, column) for m in (self._order_level, self.on_shelf)
            )
            own = filled(smoothed * on_shelf * self.calendar.on_sales(series, week), own)
        if not steady:
            own = own * self.calendar.on_orders(series, week)
        ended = self.history.orders_stopped[series] & (week >= self.history.weeks.stop)
        return filled(self.erp(series, week), filled(own) * ~ended)

    def with_adjustments(
        self, baseline: Floats, series: Ints, week: Ints, per_unit: Floats | float = 1.0
    ) -> Floats:
        """Return a baseline with the planner's adjustments, whose units are consumer units."""
        adjustments = self.history.adjustments
        if not len(adjustments.row):
            return baseline
        factor, units = adjustments.at(series, week)
        units = units * per_unit * ((baseline > 0) | adjustments.gives_volume[series])
        return np.asarray((baseline * factor + units).clip(min=0))

    def erp(self, series: Ints, week: Ints) -> Floats:
        """Return the imported baseline or NaN, less what the ERP has learnt of adjustments."""
        imported = self.history.erp_baseline.at(week_keys(series, week), np.nan)
        if not len(self.history.adjustments.row):
            return imported
        return ratio(imported, filled(self.read(self._learnt_by_erp, series, self.known(week)), 1))

    @cached_property
    def _learnt_by_erp(self) -> Floats:
        seen = np.where(np.isnan(self.history.demand_weeks.units), np.nan, self.demand.adjusted)
        return exponential(seen, self.history.data.settings.smoothing)

    @cached_property
    def per_unit(self) -> Floats:
        """The units that each series ships for each unit sold; 1 if that is unknown."""
        return filled(self.demand.shipment_ratio, 1.0)

    def _own(self, series: Ints, week: Ints, column: Ints) -> Floats:
        level, growth = (self.read(m, series, column) for m in (self.current, self.levels.growth))
        ahead = week - self.history.weeks.start - column
        return projected(level, growth, ahead) * self.calendar.on_sales(series, week)

    @cached_property
    def _order_level(self) -> Floats | None:
        return self.method.order_level(self.history, self.usual)
