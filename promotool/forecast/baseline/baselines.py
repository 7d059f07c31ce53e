"""Baselines: what would be sold and shipped without a promotion."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from promotool.domain.progress import SILENT, Progress
from promotool.domain.serialization import stored

from ..arrays import Flags, Floats, Ints, Texts, filled, week_keys
from ..inputs.history import History
from ..shipments.without_sales import only_shipped
from .levels import IDLE_WEEKS, OWN_BASELINE_WEEKS, SLOW_ALPHA, Levels
from .season import Season, week_of_year

_TYPICAL_LIFT = 2.0


@stored("baseline_rule", stored_as={"long_run_weight": "steadiness"})
@dataclass(frozen=True)
class BaselineRule:
    """The defaults give the thesis's baseline."""

    long_run_weight: float = 0.0
    """The weight of the long-run level beside the smoothed one."""
    follows_consumers: bool = False
    """The shipment baseline is the consumer baseline in shipped units, which is less noisy."""
    season: Season = field(default_factory=Season)
    order_season: Season = field(default_factory=Season)
    """How a retailer's orders run ahead of and behind its sales through the year."""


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
    """Answers for any series and week, from the weeks before it."""

    history: History
    rule: BaselineRule
    levels: Levels
    season: Floats
    """Series by weeks of the year."""

    @classmethod
    def of(
        cls, history: History, rule: BaselineRule, cannibalized: Floats, progress: Progress = SILENT
    ) -> "Baselines":
        levels = Levels.of(history, rule.season.in_history(history) * cannibalized, progress)
        return cls(history, rule, levels, rule.season.of(history))

    def known(self, week: Ints) -> Ints:
        """The column of the levels that was the latest when the week began."""
        weeks = self.history.weeks
        return (week - 1 - weeks.start).clip(-1, len(weeks) - 1)

    def read(self, matrix: Floats, series: Ints, column: Ints) -> Floats:
        return np.where(column < 0, np.nan, matrix[series, column])

    def consumer(self, series: Ints, week: Ints, column: Ints | None = None) -> Floats:
        column = self.known(week) if column is None else column
        level = self._level(series, column) * self._listed(series, column)
        own = level * self.season[series, week_of_year(week)]
        if not len(self.history.erp_baseline.keys):
            return filled(own)
        per_unit = filled(self.read(self.levels.shipment_ratio, series, column), 1.0)
        return np.where(own > 0, own, filled(self._erp(series, week) / per_unit))

    def shipment(self, series: Ints, week: Ints, *, steady: bool = False) -> Floats:
        """`steady` leaves out the season in the retailer's ordering, which only shifts volume."""
        column = self.known(week)
        season = (self.season if steady else self._order_season)[series, week_of_year(week)]
        own = self._shipment_level(series, column) * self._listed(series, column) * season
        return filled(self._erp(series, week), filled(own))

    def base(self, series: Ints, weeks: Ints, column: Ints) -> BaseVolume:
        """For promotion weeks that lie in `weeks` (rows by 2), as known at `column`."""
        week, reference = weeks[:, 0], self.history.reference[series]
        own = self.consumer(series[:, None], weeks, column[:, None])
        in_out = own[:, 0] <= 0
        lent = self.consumer(reference[:, None], weeks, column[:, None])
        borrowed = in_out & (reference >= 0) & (lent[:, 0] > 0)

        # Back on the shelf, or never sold but in promotions: its own past is the only guide.
        level = self._level(series, column)
        promoted = np.exp(self.read(self.levels.promoted_level, series, column))
        past = filled(np.where(level > 0, level, promoted / _TYPICAL_LIFT))
        revived = past[:, None] * self.season[series[:, None], week_of_year(weeks)]
        consumer = np.where(borrowed[:, None], lent, np.where(in_out[:, None], revived, own))

        per_unit = self.read(self.levels.shipment_ratio, series, column)
        guess = np.where(borrowed, self.shipment(reference, week, steady=True), consumer[:, 0])
        shipment = np.where(
            in_out,
            filled(consumer[:, 0] * per_unit, guess),
            self.shipment(series, week, steady=True),
        )
        return BaseVolume(consumer, shipment, in_out, borrowed)

    def basis(self) -> Texts:
        """A sentence for each series on where its baselines come from."""
        history = self.history
        series = np.arange(len(history.items))
        last = np.full(len(series), len(history.weeks) - 1)
        has_erp = np.isin(series, history.erp_baseline.keys // week_keys(np.array(1), np.array(0)))
        sells = ~np.isnan(self._level(series, last))
        reasons = {
            "The shipment baseline is the ERP's, in the weeks for which it was imported.": has_erp,
            "No baseline of its own: promotions use the reference SKU's.": (
                (history.reference >= 0) & ~(self._listed(series, last) * sells > 0)
            ),
            "No baseline: there are no normal weeks of sales or shipments yet.": ~sells,
            "No baseline: nothing was sold lately, so the SKU counts as delisted.": (
                self._listed(series, last) == 0
            ),
            "From shipments outside the loading weeks: there are no consumer sales.": (
                only_shipped(history.sold, history.shipped)
            ),
            "From consumer sales: there are no shipments.": (np.isnan(history.shipped).all(axis=1)),
            "From consumer sales and shipments.": sells,
        }
        return np.asarray(
            np.array(list(reasons), object)[np.argmax(list(reasons.values()), axis=0)]
        )

    def _level(self, series: Ints, column: Ints) -> Floats:
        smoothed = self.read(self.levels.smoothed, series, column)
        slow = self.read(self.levels.slow, series, column)
        return smoothed + self.rule.long_run_weight * (slow - smoothed)

    def _listed(self, series: Ints, column: Ints) -> Floats:
        """1 while a SKU sells; it fades through a run of zeros, and is 0 while the SKU borrows."""
        idle = filled(self.read(self.levels.idle, series, column))
        weeks = filled(self.read(self.levels.normal_weeks, series, column))
        borrows = (self.history.reference[series] >= 0) & (weeks < OWN_BASELINE_WEEKS)
        fast, slow = (1 - self.history.data.settings.smoothing) ** idle, (1 - SLOW_ALPHA) ** idle
        fading = fast + self.rule.long_run_weight * (slow - fast)
        return np.where(borrows | (idle >= IDLE_WEEKS), 0.0, fading)

    def _shipment_level(self, series: Ints, column: Ints) -> Floats:
        per_unit = self.read(self.levels.shipment_ratio, series, column)
        stripped = self.read(self.levels.shipment_level, series, column)
        level = self._level(series, column)
        converted = level * per_unit
        if self.rule.follows_consumers:
            return filled(converted, filled(stripped, level))
        return filled(stripped, filled(converted, level))

    @cached_property
    def _order_season(self) -> Floats:
        return self.season * self.rule.order_season.of(self.history)

    def _erp(self, series: Ints, week: Ints) -> Floats:
        return self.history.erp_baseline.at(week_keys(series, week), np.nan)
