"""What takes the plan from gross revenue to margin: each week's prices, and the promotions' spend.

    net revenue = volume * list price - everyday terms - spend
    margin      = net revenue - volume * unit cost

The volume is what is shipped. Prices and spend are those of `valuation`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import Flags, Floats, Ints, Texts, filled, matching_rows, ratio, totals
from promotool.domain.money.prices import Prices, weeks_with_new_prices
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.units import Conversion
from promotool.domain.weeks import YEAR, first_days
from promotool.forecast import Forecast


@dataclass(frozen=True)
class Spend:
    """What the promotions that count cost, as far as their terms are known."""

    weekly: Floats
    """For each of the forecast's `effects`. A line's spend lies evenly on its shop-floor days."""
    per_unit: Floats
    """For each series: the spend for an extra unit shipped, in the last year and the calendar."""
    is_unknown: Flags
    """For each series: whether a line in the plan's weeks lacks its terms."""

    @classmethod
    def of(cls, forecast: Forecast, data: PlanningData, weeks: range) -> "Spend":
        lines, effects, count = forecast.lines, forecast.effects, len(forecast.series)
        wanted = lines["counts"].to_numpy(bool) & lines["promoted"].to_numpy(bool)
        if not wanted.any():
            return cls(np.zeros(len(effects)), np.zeros(count), np.zeros(count, bool))
        volumes = valuation.line_volumes(forecast, data, wanted)
        valued = valuation.valued(valuation.with_deals(volumes, data.lines), data)
        start, end, spend, known = (
            valued[name].to_numpy(float) for name in ("start", "end", "spend", "known_spend")
        )
        line = matching_rows(effects, valued, ["promo_id", "sku"])
        monday = first_days(effects["week"].to_numpy())
        days = np.minimum(end[line] + 1, monday + 7) - np.maximum(start[line], monday)
        weekly = (known / (end - start + 1))[line] * days.clip(min=0) * (line >= 0)

        series = matching_rows(valued, forecast.series, SERIES)
        present = forecast.series["present"].to_numpy()[series]
        is_recent = ~np.isnan(spend) & (end >= first_days(present - YEAR))
        paid, added = (
            totals(series[is_recent], values[is_recent], count)
            for values in (spend, lines["latest_incremental"].to_numpy()[wanted])
        )
        opens, closes = first_days(np.array([weeks.start, weeks.stop]))
        lacking = np.isnan(spend) & (end >= opens) & (start < closes)
        return cls(weekly, ratio(paid, added, 0.0), totals(series, lacking, count) > 0)


class WeeklyPrices:
    """Prices as series by weeks, each as a multiple of the series' factor in a money conversion."""

    def __init__(
        self,
        conversion: Conversion,
        products: pd.DataFrame,
        prices: pd.DataFrame,
        series: tuple[Texts, Texts],
        weeks: range,
    ) -> None:
        # Prices seldom change, so they are looked up only in the weeks in which they may.
        owner, week = weeks_with_new_prices(prices, series, weeks, conversion.packs or Packs())
        self._shape = len(series[0]), len(weeks)
        self._lasting = np.diff(
            owner * len(weeks) + week - weeks.start, append=np.prod(self._shape)
        )
        retailers, skus, monday = series[0][owner], series[1][owner], first_days(week)
        if conversion.dated:
            products = conversion.dated[0]
        self._prices = Prices.between(
            products, prices, (retailers, skus), (monday, monday + 6), conversion.packs
        )
        self._factor = conversion.sales_factors(series[1])[owner]
        self._without_cost = np.unique(owner[np.isnan(self._prices.unit_cost)])

    @cached_property
    def gross(self) -> Floats:
        return self._by_week(ratio(self._prices.list_price, self._factor, 0.0))

    @cached_property
    def net(self) -> Floats:
        """This is after the retailer's everyday terms, and before any promotion's spend."""
        return self._by_week(ratio(self._prices.net_price, self._factor, 0.0))

    @cached_property
    def cost(self) -> Floats:
        """This is 0 where it is not known."""
        return self._by_week(ratio(self._prices.unit_cost, self._factor, 0.0))

    def without_cost(self, members: Ints, volumes: Floats) -> tuple[Ints, Flags]:
        """Return those of the series that ever lack a unit cost, and the weeks in which it matters.

        The `volumes` are those of all series in the last weeks.
        """
        lacking = np.intersect1d(members, self._without_cost)
        is_unknown = self._lacks_cost[lacking, -volumes.shape[1] :] if len(lacking) else False
        return lacking, (volumes[lacking] != 0) & is_unknown

    @cached_property
    def _lacks_cost(self) -> Flags:
        return np.isnan(self._prices.unit_cost).repeat(self._lasting).reshape(self._shape)

    def _by_week(self, figures: Floats) -> Floats:
        if len(figures) == self._shape[0]:  # No price changes, so one column serves all weeks.
            return np.broadcast_to(filled(figures)[:, None], self._shape)
        return filled(figures).repeat(self._lasting).reshape(self._shape)
