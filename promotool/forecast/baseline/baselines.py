"""Baselines: what would be sold and shipped without a promotion."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import QUARTER

from ..arrays import Flags, Floats, Ints, filled, week_keys
from ..inputs.history import History
from .demand import Demand
from .earlier_promotions import EarlierPromotions
from .launches import OWN_BASELINE_WEEKS
from .levels import Levels, projected
from .occasions import OccasionFactors
from .order_levels import smoothed_orders
from .rule import BaselineRule
from .season import week_of_year
from .smoothing import delayed
from .states import States

_TYPICAL_LIFT = 2.0
_TRICKLE = 0.1
"""A new SKU that sells under this part of its reference SKU's baseline is not on the shelf."""


@dataclass(frozen=True)
class BaseVolume:
    """What the lift factors of some promotion weeks multiply."""

    consumer: Floats
    """Rows by the two calendar weeks."""
    shipment: Floats
    in_out: Flags
    """The SKU has no baseline of its own, so its whole volume is the promotion's."""
    borrowed: Flags
    """The base is the reference SKU's baseline."""


@dataclass(frozen=True)
class Baselines:
    """Answers for any series and week, from the levels of the weeks before it."""

    history: History
    rule: BaselineRule
    demand: Demand
    usual: Floats
    """Series by weeks of history: what season and other promotions made of a normal week."""
    levels: Levels

    @classmethod
    def of(
        cls,
        history: History,
        rule: BaselineRule,
        demand: Demand,
        disturbed: Floats,
        progress: Progress = SILENT,
    ) -> "Baselines":
        """`disturbed` is the factor that cannibalization and dips put on each week."""
        progress(0.3)
        usual = rule.calendar_factors(history) * disturbed
        levels = Levels.of(demand, usual, rule, history.data.settings.smoothing)
        progress(0.8)
        return cls(history, rule, demand, usual, levels)

    @cached_property
    def states(self) -> States:
        return States.of(self.history, self.demand, self.listed[:, -1] * self.levels.level[:, -1])

    @cached_property
    def sales(self) -> Floats:
        """Series by weeks: consumer sales, or what the shipments say that they were."""
        demand, rows = self.demand, np.flatnonzero(self.demand.by_shipments)
        if not len(rows):
            return demand.volumes
        level = filled(self.levels.slow[rows]) * self.usual[rows]
        level *= demand.normal_weeks[rows] > 0
        orders, promoted = demand.volumes[rows], demand.promoted[rows]
        in_out = demand.normal_weeks[rows, -1] == 0
        extra = demand.loading.incremental(
            orders - level, level, self.levels.noise[rows], self.rule.typical_uplift, in_out
        )
        starts = self.history.promotion_starts(self.history.weeks)[rows] > 0
        extra = np.where(starts, extra, delayed(extra))  # for the days that spill into next week
        sales = demand.volumes.copy()
        sales[rows] = np.where(promoted > 0, level + promoted * extra, demand.normal[rows])
        return sales

    @cached_property
    def earlier(self) -> EarlierPromotions:
        return EarlierPromotions.of(self.history, self.demand, self.levels, self.sales / self.usual)

    @cached_property
    def listed(self) -> Floats:
        """Series by weeks: 1 while a SKU sells; it fades with zeros, and is 0 while it borrows."""
        history, level, reference = self.history, self.levels.level, self.history.reference
        young = (reference >= 0)[:, None] & (self.demand.normal_weeks < OWN_BASELINE_WEEKS)
        borrows = young & ~(level > _TRICKLE * level[reference])
        present = np.maximum(history.sales.present, history.shipments.present)
        long_ago = np.arange(len(history.weeks)) > present[:, None] + 2 * QUARTER
        return self.levels.fading * ~(borrows | long_ago)

    def known(self, week: Ints) -> Ints:
        """The column of the levels that was the latest when the week began."""
        weeks = self.history.weeks
        return (week - 1 - weeks.start).clip(-1, len(weeks) - 1)

    def read(self, matrix: Floats, series: Ints, column: Ints) -> Floats:
        return np.where(column < 0, np.nan, matrix[series, column])

    def season(self, series: Ints, week: Ints) -> Floats:
        """The factor for the time of year, feasts and events included."""
        return self._season[series, week_of_year(week)] * self._occasions.at(series, week)

    def consumer(self, series: Ints, week: Ints, column: Ints | None = None) -> Floats:
        own = self._own(series, week, self.known(week) if column is None else column)
        if not len(self.history.erp_baseline.keys):
            return filled(own)
        return np.where(own > 0, own, filled(self.erp(series, week) / self.per_unit[series]))

    def shipment(self, series: Ints, week: Ints, *, steady: bool = False) -> Floats:
        """`steady` leaves out the season in the retailer's ordering, which only shifts volume."""
        column = self.known(week)
        own = self._own(series, week, column) * self.per_unit[series]
        if not self.rule.follows_consumers:
            listed = self.read(self.listed, series, column) * self.season(series, week)
            own = filled(self.read(self._smoothed_orders, series, column) * listed, own)
        if not steady:
            own = own * self._order_season[series, week_of_year(week)]
        ended = self.states.orders_stopped[series] & (week >= self.history.weeks.stop)
        return filled(self.erp(series, week), filled(own) * ~ended)

    def base(self, series: Ints, weeks: Ints, column: Ints) -> BaseVolume:
        """For promotion weeks that lie in `weeks` (rows by 2), as known at `column`."""
        week, reference = weeks[:, 0], self.history.reference[series]
        own = self.consumer(series[:, None], weeks, column[:, None])
        in_out = own[:, 0] <= 0
        lent = self.consumer(reference[:, None], weeks, column[:, None])
        borrowed = in_out & (reference >= 0) & (lent[:, 0] > 0)

        # Back on the shelf, or never sold but in promotions: its own past is the only guide.
        level = self.read(self.levels.level, series, column)
        promoted = np.exp(self.read(self.earlier.log_volume, series, column))
        past = filled(
            np.where(level > 0, level, promoted / _TYPICAL_LIFT), self._elsewhere(series, week)
        )
        revived = past[:, None] * self.season(series[:, None], weeks)
        consumer = np.where(borrowed[:, None], lent, np.where(in_out[:, None], revived, own))

        usual = self.shipment(series, week, steady=True)
        guess = np.where(borrowed, self.shipment(reference, week, steady=True), consumer[:, 0])
        converted = filled(consumer[:, 0] * self.demand.shipment_ratio[series], guess)
        return BaseVolume(
            consumer, np.where(in_out | (usual <= 0), converted, usual), in_out, borrowed
        )

    def erp(self, series: Ints, week: Ints) -> Floats:
        """The imported baseline, or NaN."""
        return self.history.erp_baseline.at(week_keys(series, week), np.nan)

    @cached_property
    def per_unit(self) -> Floats:
        """Units shipped for each unit sold, by series."""
        return filled(self.demand.shipment_ratio, 1.0)

    def _own(self, series: Ints, week: Ints, column: Ints) -> Floats:
        level, growth = (self.read(m, series, column) for m in (self._current, self.levels.growth))
        ahead = week - self.history.weeks.start - column
        return projected(level, growth, ahead) * self.season(series, week)

    def _elsewhere(self, series: Ints, week: Ints) -> Floats:
        """For a coming week: what the SKU sells at other retailers, scaled to this one."""
        return self._expected_level[series] * (week >= self.history.weeks.stop)

    @cached_property
    def _expected_level(self) -> Floats:
        return self.rule.usual_levels.of(self.history)

    @cached_property
    def _current(self) -> Floats:
        return self.levels.level * self.listed

    @cached_property
    def _season(self) -> Floats:
        return self.rule.season.of(self.history)

    @cached_property
    def _occasions(self) -> OccasionFactors:
        return self.rule.occasions.of(self.history)

    @cached_property
    def _order_season(self) -> Floats:
        return self.rule.order_season.of(self.history)

    @cached_property
    def _smoothed_orders(self) -> Floats:
        return smoothed_orders(self.history, self.demand, self.usual)
