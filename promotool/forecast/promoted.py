"""Promotion weeks with all that is known of them: footing, drivers, history and outcome."""

from dataclasses import dataclass

import numpy as np

from .baseline import Baselines, Footing
from .drivers import Drivers
from .lift.cases import LEAST_PAID, PRODUCT, Cases, paid_share
from .lookup import Flags, Floats, Ints, Tally, Texts, filled, logarithm, ratio, week_keys
from .occasions import Holidays
from .plan import part_of_week
from .season import week_of_year
from .surroundings import pressure, rivalry

IN_OUT_GROUP = "In-out"
_OTHER_UNIT = 3.5


@dataclass(frozen=True)
class Promoted:
    baselines: Baselines
    rows: Ints
    """In the plan."""
    series: Ints
    column: Ints
    """The last week of history that each may use."""
    footing: Footing

    @classmethod
    def of(cls, baselines: Baselines, rows: Ints, lag: Ints | int = 0) -> "Promoted":
        """`lag` hides that many weeks of history, as when forecasting further ahead."""
        market = baselines.market
        series, weeks = market.planned_series[rows], market.plan.weeks[rows]
        column = baselines.known(weeks[:, 0] - lag)
        return cls(baselines, rows, series, column, baselines.footing(series, weeks, column))

    @property
    def part(self) -> Floats:
        return self.baselines.market.plan.part[self.rows]

    @property
    def baseline(self) -> Floats:
        """The consumer footing over the promotion week's own days."""
        return np.asarray((self.footing.consumer * self.part).sum(axis=1))

    def volume(self, history: Floats, *, unshared: bool = False) -> Floats:
        """The actual volume on the promotion week's days, given the normal days beside them.

        `unshared` uses only calendar weeks that no other promotion of the SKU touches.
        """
        market, plan = self.baselines.market, self.baselines.market.plan
        series, weeks, part = self.series[:, None], plan.weeks[self.rows], self.part
        days = plan.promoted_days(plan.item[self.rows, None], weeks) | plan.days[self.rows]
        normal = (1 - part_of_week(days)) * self.baselines.consumer(series, weeks)
        rate = ratio(market.actual(history, series, weeks) - normal, part_of_week(days))
        used = part * ~self._shared() if unshared else part
        known = np.where(used > 0, rate * used, 0).sum(axis=1)
        return ratio(known * part.sum(axis=1), used.sum(axis=1))

    def cases(self, drivers: Drivers, holidays: Holidays) -> Cases:
        market = self.baselines.market
        plan, rows, data = market.plan, self.rows, market.data
        numbers, labels = drivers.read(plan.lines.table, plan.line[rows])
        for name in (*PRODUCT, "sku", "model_group"):
            labels[name] = market.label(name)[self.series]
        labels["series"] = (market.label("retailer") + "\t" + market.label("sku"))[self.series]
        labels["group"] = _model_group(labels, self.footing.borrowed)
        labels["holiday"] = holidays.names(plan.main_week[rows], data.events, data.settings.country)
        numbers |= {
            "in_out": self.footing.in_out.astype(float),
            "later_week": (plan.nth[rows] > 0).astype(float),
            "days": self.part.sum(axis=1),
            "week_of_year": week_of_year(plan.main_week[rows]).astype(float),
        }
        numbers |= self._prices() | self._history()
        return Cases(numbers | pressure(market, rows) | rivalry(market, rows), labels)

    def _level(self, matrix: Floats) -> Floats:
        return self.baselines.read(matrix, self.series, self.column)

    def _prices(self) -> dict[str, Floats]:
        """The discount, and the price against the usual one and against earlier promotions'."""
        plan, levels = self.baselines.market.plan, self.baselines.levels
        line, usual = plan.line[self.rows], self._level(levels.usual_price)
        regular = plan.lines.table["regular_price"].to_numpy()[line]
        promo = plan.lines.table["promo_price"].to_numpy()[line]
        under_usual = 100 * filled(1 - ratio(promo, usual)).clip(0, 1)
        price_off = filled(plan.lines.price_off[line], under_usual)
        share = paid_share(price_off)
        paid = np.fmax(filled(regular * share, filled(promo, usual * share)), usual * LEAST_PAID)
        # A price far from the shelf's is in another unit, such as a case, and says nothing.
        comparable = np.abs(logarithm(ratio(paid / share, usual))) < np.log(_OTHER_UNIT)
        paid = np.where(comparable, paid, usual * share)

        # As of the line's start: its own discount must not count as an earlier one.
        start = self.baselines.known(plan.week[self.rows] - plan.nth[self.rows])
        before = np.minimum(self.column, start)
        earlier_off = filled(self.baselines.read(levels.promoted_off, self.series, before))
        earlier_price = np.exp(self._level(levels.promoted_price))
        of_earlier = filled(paid / earlier_price, share / paid_share(earlier_off))
        return {
            "price_off": price_off,
            "price_cut": 1 - filled(ratio(paid, usual), share),
            "price_cut_on_last": 1 - of_earlier.clip(max=2),
            "earlier_price_off": earlier_off,
        }

    def _history(self) -> dict[str, Floats]:
        """The series' levels, as logarithms of their ratio to the footing."""
        levels, week = self.baselines.levels, self.baselines.market.plan.week[self.rows]
        season = self.baselines.season[self.series, week_of_year(week)]
        footing = logarithm(self.footing.consumer[:, 0] / season)
        earlier = self._level(levels.promoted_weeks)
        trust = filled(earlier / (earlier + 1))
        earlier_volume = self._level(levels.promoted_level) - footing
        return {
            "size": filled(footing),
            "smoothed": filled(logarithm(self._level(levels.smoothed)) - footing).clip(-2, 2),
            "overall": filled(logarithm(self._level(levels.overall)) - footing).clip(-2, 3),
            "earlier_volume": trust * filled(earlier_volume).clip(-2, 5),
            "earlier_lift": trust * filled(self._level(levels.promoted_lift)).clip(-2, 5),
            "idle": np.log1p(filled(self._level(levels.idle)).clip(max=12)),
            "season": np.log(season),
        }

    def _shared(self) -> Flags:
        """Rows by 2: more than one line of the SKU runs in that calendar week."""
        plan = self.baselines.market.plan
        row, half = np.nonzero((plan.days > 0) & plan.counts[:, None])
        keys = week_keys(plan.item[row], plan.weeks[row, half])
        wanted = week_keys(plan.item[self.rows, None], plan.weeks[self.rows])
        lowest, highest = (
            Tally.of(keys, plan.line[row], pick).at(wanted) for pick in (np.minimum, np.maximum)
        )
        return np.asarray(lowest != highest)


def _model_group(labels: dict[str, Texts], borrowed: Flags) -> Texts:
    """The product's own group, else its category; in-out articles are a group to themselves."""
    named = np.where(labels["model_group"] == "", labels["category"], labels["model_group"])
    return np.where(borrowed, IN_OUT_GROUP, named)
