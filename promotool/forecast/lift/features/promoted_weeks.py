"""Promotion weeks with all that is known of them: base, drivers, history and outcome."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    SparseTable,
    Texts,
    filled,
    logarithm,
    ratio,
    week_keys,
)
from promotool.domain.offers.drivers import implied_price_off
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.plans.promotion_weeks import part_of_week

from ...baseline.base_volume import BaseVolume
from ...baseline.baselines import Baselines
from ...calendar.holidays import Holidays
from ...calendar.month_cycle import phase
from ...calendar.season import week_of_year
from ...loading.profiles import IN_OUT
from .cases import LEAST_PAID, PRODUCT, Features, paid_share
from .competition import competition, promotion_pressure
from .drivers import Drivers

_OTHER_UNIT = 3.5
"""A regular price this many times over or under the shelf's is taken to be in another unit."""


@dataclass(frozen=True)
class PromotedWeeks:
    """Some `rows` of the plan, each seen with the history up to its own `column`."""

    baselines: Baselines
    rows: Ints
    series: Ints
    column: Ints
    base: BaseVolume

    @classmethod
    def of(cls, baselines: Baselines, rows: Ints, lag: Ints | int = 0) -> "PromotedWeeks":
        """See each row from the week before it, or from `lag` weeks earlier still."""
        plan = baselines.history.plan
        # The coming weeks of a promotion that is under way are seen as its first were.
        is_coming = plan.main_week[rows] >= baselines.history.weeks.stop
        week = plan.week[rows] - plan.nth[rows] * (is_coming & (plan.nth[rows] <= QUARTER))
        return cls.as_of(baselines, rows, baselines.known(week - lag))

    @classmethod
    def as_of(cls, baselines: Baselines, rows: Ints, column: Ints) -> "PromotedWeeks":
        series = baselines.history.planned_series[rows]
        return cls(baselines, rows, series, column, BaseVolume.of(baselines, rows, column))

    @property
    def part(self) -> Floats:
        return self.baselines.history.plan.part[self.rows]

    @property
    def baseline(self) -> Floats:
        """The consumer base over the promotion week's own days."""
        return np.asarray((self.base.consumer * self.part).sum(axis=1))

    def volume(self, actuals: Floats, *, unshared: bool = False, partly: bool = False) -> Floats:
        """Return the actual volume on each row's days: its calendar weeks less their normal days.

        `unshared` uses only calendar weeks that no other promotion of the SKU touches, and `partly`
        makes do with those that are known.
        """
        history, plan = self.baselines.history, self.baselines.history.plan
        series, weeks, part = self.series[:, None], plan.weeks[self.rows], self.part
        days = plan.promoted_days(plan.item[self.rows, None], weeks) | plan.days[self.rows]
        normal = (1 - part_of_week(days)) * self.baselines.consumer(series, weeks)
        rate = ratio(history.actual(actuals, series, weeks) - normal, part_of_week(days))
        used = part * ~self._shared() if unshared else part
        used = used * ~np.isnan(rate) if partly else used
        known = np.where(used > 0, rate * used, 0).sum(axis=1)
        return ratio(known * part.sum(axis=1), used.sum(axis=1))

    @property
    def is_new_display(self) -> Flags:
        return np.asarray(self.base.lifted_like != self.series)

    def features(self, drivers: Drivers, holidays: Holidays) -> Features:
        """Return the rows' features. A new display's are those of promoting its loose article."""
        if self.is_new_display.any():
            return self._of_loose_articles().features(drivers, holidays)
        history = self.baselines.history
        plan, rows, data = history.plan, self.rows, history.data
        numbers, labels = drivers.read(plan.lines.table, plan.line[rows])
        for name in (*PRODUCT, "sku", "model_group"):
            labels[name] = history.model_label(name)[self.series]
        labels["series"] = labels["retailer"] + "\t" + labels["sku"]
        labels["group"] = np.where(self.base.borrowed, IN_OUT, product_groups(history)[self.series])
        labels["holiday"] = holidays.names(plan.main_week[rows], data.events, data.settings.country)
        month = phase(plan.main_week[rows])
        numbers |= {
            "in_out": self.base.lacks_baseline.astype(float),
            "later_week": (plan.nth[rows] > 0).astype(float),
            "length": np.log(plan.length[rows].clip(max=QUARTER)),
            "weeks_run": np.log1p(plan.nth[rows].clip(max=QUARTER)),
            "last_week": plan.ends_run[rows].astype(float),
            "days": self.part.sum(axis=1),
            "turn_of_month": month[:, 0],
            "early_in_month": month[:, 1],
            "week_of_year": week_of_year(plan.main_week[rows]).astype(float),
        }
        numbers |= self._prices() | self._series_levels() | promotion_pressure(history, rows)
        return Features(numbers | competition(history, rows), labels)

    def _of_loose_articles(self) -> "PromotedWeeks":
        base, loose, is_new = self.base, self.base.lifted_like, self.is_new_display
        weeks = self.baselines.history.plan.weeks[self.rows]
        own = self.baselines.unadjusted(loose[:, None], weeks, self.column[:, None])
        base = replace(
            base,
            consumer=np.where(is_new[:, None], own * base.adjusted[:, None], base.consumer),
            lacks_baseline=base.lacks_baseline & ~is_new,
            borrowed=base.borrowed & ~is_new,
        )
        return replace(self, series=loose, base=base)

    def _level(self, matrix: Floats) -> Floats:
        return self.baselines.read(matrix, self.series, self.column)

    def _prices(self) -> dict[str, Floats]:
        """Return the discount, and the price against the usual one and earlier promotions'."""
        history, earlier = self.baselines.history, self.baselines.earlier
        plan, sizes = history.plan, history.catalogue.sizes
        line, usual = plan.line[self.rows], self._level(earlier.usual_price)
        held = sizes(plan.item[self.rows]) / sizes(history.items[self.series])
        regular = plan.lines.table["regular_price"].to_numpy()[line] / held
        promo = plan.lines.table["promo_price"].to_numpy()[line] / held
        under_usual = filled(implied_price_off(usual, promo)).clip(0, 100)
        price_off = filled(plan.lines.price_off[line], under_usual)
        share = paid_share(price_off)
        paid = np.fmax(filled(regular * share, filled(promo, usual * share)), usual * LEAST_PAID)
        # A price far from the shelf's is in another unit, such as a case, and says nothing.
        comparable = np.abs(logarithm(ratio(paid / share, usual))) < np.log(_OTHER_UNIT)
        paid = np.where(comparable, paid, usual * share)

        # As of the run's start: its own discount and price must not count as earlier ones.
        start = self.baselines.known(plan.week[self.rows] - plan.nth[self.rows])
        before = np.minimum(self.column, start)
        earlier_off = filled(self.baselines.read(earlier.price_off, self.series, before))
        earlier_price = np.exp(self.baselines.read(earlier.log_price, self.series, before))
        of_earlier = filled(paid / earlier_price, share / paid_share(earlier_off))
        return {
            "price_off": price_off,
            "price_cut": 1 - filled(ratio(paid, usual), share),
            "price_cut_on_last": 1 - of_earlier.clip(max=2),
            "earlier_price_off": earlier_off,
        }

    def _series_levels(self) -> dict[str, Floats]:
        """Return the features of the history. A volume is a clipped log ratio to the base."""
        levels, week = self.baselines.levels, self.baselines.history.plan.week[self.rows]
        season = self.baselines.calendar.on_sales(self.series, week)
        base = logarithm(ratio(self.base.consumer[:, 0], season * self.base.adjusted))
        earlier = self.baselines.earlier
        count = self._level(earlier.weeks)
        credibility = filled(count / (count + 1))
        earlier_volume = self._level(earlier.log_volume) - base
        latest, long = (
            filled(self._level(log_volume) - base - earlier_volume).clip(-2, 2)
            for log_volume in (earlier.latest_log_volume, earlier.long_log_volume)
        )
        ahead = week - self.baselines.history.weeks.start - self.column
        return {
            "size": filled(base),
            "smoothed": filled(logarithm(self._level(levels.fast)) - base).clip(-2, 2),
            "overall": filled(logarithm(self._level(earlier.overall)) - base).clip(-2, 3),
            "earlier_volume": credibility * filled(earlier_volume).clip(-2, 5),
            "earlier_lift": credibility * filled(self._level(earlier.log_lift)).clip(-2, 5),
            "idle": np.log1p(filled(self._level(levels.idle)).clip(max=12)),
            "season": np.log(season),
            "latest_volume": latest,
            "long_volume": long,
            "slow": filled(logarithm(self._level(levels.slow)) - base).clip(-2, 2),
            "noise": filled(self._level(levels.noise)),
            "earlier_weeks": np.log1p(filled(count)),
            "weeks_ahead": ahead.clip(1, QUARTER).astype(float),
        }

    def _shared(self) -> Flags:
        """Mark the rows' two calendar weeks where more than one run of the SKU touches them."""
        plan = self.baselines.history.plan
        row, half = np.nonzero((plan.days > 0) & plan.counts[:, None])
        keys = week_keys(plan.item[row], plan.weeks[row, half])
        wanted = week_keys(plan.item[self.rows, None], plan.weeks[self.rows])
        lowest, highest = (
            SparseTable.of(keys, plan.run[row], pick).at(wanted)
            for pick in (np.minimum, np.maximum)
        )
        return np.asarray(lowest != highest)


def product_groups(history: History) -> Texts:
    """Return each series' model group, or its category if the product names no group."""
    own = history.label("model_group")
    return np.where(own == "", history.label("category"), own)
