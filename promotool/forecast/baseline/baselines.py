"""Baselines: what would be sold and shipped without a promotion."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio, week_keys
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.running import delayed, exponential

from ..calendar.month_cycle import month_factors
from ..calendar.occasions import OccasionFactors
from ..calendar.season import CLOSED, week_of_year
from .demand import Demand
from .earlier_promotions import EarlierPromotions
from .estimates import with_estimates
from .launches import OWN_BASELINE_WEEKS
from .levels import Levels, projected
from .order_levels import smoothed_orders
from .rule import BaselineRule
from .states import States

_TYPICAL_LIFT = 2.0
_TRICKLE = 0.1
"""A new SKU that sells under this part of its reference SKU's baseline is not on the shelf."""


def learnt_from(
    history: History, rule: BaselineRule, demand: Demand, disturbed: Floats
) -> tuple[Demand, Floats]:
    """Return the demand without its closed weeks, and the factor on each week's normal volume."""
    usual = rule.calendar_factors(history)
    knows_closures = rule.season.peaks or rule.occasions.share_weeks  # Earlier models did not.
    if knows_closures and (usual < CLOSED).any():
        demand = replace(demand, weight=demand.weight * (usual >= CLOSED))
    return demand, usual * disturbed * demand.adjusted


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
    adjusted: Floats
    """The factor that adjustments put on it."""


@dataclass(frozen=True)
class Baselines:
    """Answers for any series and week, from the levels of the weeks before it."""

    history: History
    rule: BaselineRule
    demand: Demand
    usual: Floats
    """Series by weeks of history: what season, adjustments and promotions made of a normal week."""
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
        demand, usual = learnt_from(history, rule, demand, disturbed)
        levels = Levels.of(demand, usual, rule, history.data.settings.smoothing)
        levels = with_estimates(history, demand, levels, rule.usual_levels)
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
        is_launch = np.isfinite(history.listed_from) | (
            history.listings.estimate(history.items) > 0
        )
        borrows = young & ~is_launch[:, None] & ~(level > _TRICKLE * level[reference])
        present = np.maximum(history.sales.present, history.shipments.present)
        long_ago = np.arange(len(history.weeks)) > present[:, None] + 2 * QUARTER
        return self.levels.fading * ~(borrows | (long_ago & (present >= 0)[:, None]))

    def known(self, week: Ints) -> Ints:
        """The column of the levels that was the latest when the week began."""
        weeks = self.history.weeks
        return (week - 1 - weeks.start).clip(-1, len(weeks) - 1)

    def read(self, matrix: Floats, series: Ints, column: Ints) -> Floats:
        return np.where(column < 0, np.nan, matrix[series, column])

    def season(self, series: Ints, week: Ints) -> Floats:
        """The factor for the time of year and month, feasts and events included."""
        monthly = month_factors(self.rule.month_cycle, self.history, series, week)
        return self._season[series, week_of_year(week)] * self._occasions.at(series, week) * monthly

    def consumer(self, series: Ints, week: Ints, *, adjusted: bool = True) -> Floats:
        own = self.unadjusted(series, week, self.known(week))
        own = self._adjusted(own, series, week) if adjusted else own
        return own * self.history.on_sale(series, week)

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
        own = self._adjusted(own, series, week, self.per_unit[series]) if adjusted else own
        return own * self.history.on_sale(series, week)

    def order_season(self, series: Ints, week: Ints) -> Floats:
        """Return the factor by which the retailer's orders run ahead of or behind its sales."""
        return self._order_season[series, week_of_year(week)]

    def unadjusted(self, series: Ints, week: Ints, column: Ints) -> Floats:
        """The consumer baseline as known at `column`, before adjustments and listing dates."""
        own = self._own(series, week, column)
        if not len(self.history.erp_baseline.keys):
            return filled(own)
        return np.where(own > 0, own, filled(self.erp(series, week) / self.per_unit[series]))

    def plain_shipment(
        self, series: Ints, week: Ints, column: Ints, *, steady: bool = False
    ) -> Floats:
        """The shipment baseline as known at `column`, before adjustments and listing dates."""
        own = self._own(series, week, column) * self.per_unit[series]
        if not self.rule.follows_consumers:
            listed = self.read(self.listed, series, column) * self.season(series, week)
            own = filled(self.read(self._smoothed_orders, series, column) * listed, own)
        if not steady:
            own = own * self.order_season(series, week)
        ended = self.states.orders_stopped[series] & (week >= self.history.weeks.stop)
        return filled(self.erp(series, week), filled(own) * ~ended)

    def _steady_shipment(self, series: Ints, week: Ints) -> Floats:
        plain = self.plain_shipment(series, week, self.known(week), steady=True)
        return self._adjusted(plain, series, week, self.per_unit[series])

    def _adjusted(
        self, baseline: Floats, series: Ints, week: Ints, per_unit: Floats | float = 1.0
    ) -> Floats:
        adjustments = self.history.adjustments
        if not len(adjustments.row):
            return baseline
        factor, units = adjustments.at(series, week)
        units = units * per_unit * ((baseline > 0) | adjustments.gives_volume[series])
        return np.asarray((baseline * factor + units).clip(min=0))

    def base(self, series: Ints, weeks: Ints, column: Ints) -> BaseVolume:
        """For promotion weeks that lie in `weeks` (rows by 2), as known at `column`.

        It is that of a whole week on sale: the plan has no days outside a listing.
        """
        week, reference = weeks[:, 0], self.history.reference[series]
        plain = self.unadjusted(series[:, None], weeks, column[:, None])
        in_out = np.maximum(plain, self._adjusted(plain, series[:, None], weeks))[:, 0] <= 0
        lent = self.unadjusted(reference[:, None], weeks, column[:, None])
        lent = self._adjusted(lent, reference[:, None], weeks)
        borrowed = in_out & (reference >= 0) & (lent[:, 0] > 0)

        # Back on the shelf, or never sold but in promotions: its own past is the only guide.
        level = self.read(self.levels.level, series, column)
        promoted = np.exp(self.read(self.earlier.log_volume, series, column))
        past = filled(
            np.where(level > 0, level, promoted / _TYPICAL_LIFT), self._elsewhere(series, week)
        )
        revived = past[:, None] * self.season(series[:, None], weeks)
        plain = np.where(borrowed[:, None], lent, np.where(in_out[:, None], revived, plain))
        consumer = self._adjusted(plain, series[:, None], weeks)
        adjusted = ratio(consumer[:, 0], plain[:, 0], 1.0)

        usual = self._steady_shipment(series, week)
        lent_orders = self._steady_shipment(reference, week) * adjusted
        guess = np.where(borrowed, lent_orders, consumer[:, 0])
        converted = filled(consumer[:, 0] * self.demand.shipment_ratio[series], guess)
        shipment = np.where(in_out | (usual <= 0), converted, usual)
        return BaseVolume(consumer, shipment, in_out, borrowed, adjusted)

    def erp(self, series: Ints, week: Ints) -> Floats:
        """The imported baseline, or NaN; without what the ERP will have learnt of adjustments."""
        imported = self.history.erp_baseline.at(week_keys(series, week), np.nan)
        if not len(self.history.adjustments.row):
            return imported
        return ratio(imported, filled(self.read(self._learnt_by_erp, series, self.known(week)), 1))

    @cached_property
    def _learnt_by_erp(self) -> Floats:
        seen = np.where(self.demand.has_figure, self.demand.adjusted, np.nan)
        return exponential(seen, self.history.data.settings.smoothing)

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
