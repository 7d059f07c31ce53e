"""What takes the plan from gross revenue to margin: each week's prices, and the promotions' spend.

    net revenue = volume * list price - everyday terms - spend
    margin      = net revenue - volume * unit cost

The volume is what is shipped. Prices and spend are those of `valuation`.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    Texts,
    filled,
    matching_rows,
    ratio,
    totals,
    unroll,
)
from promotool.domain.money.prices import Prices, weeks_with_new_prices
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.units import Conversion
from promotool.domain.weeks import YEAR, first_days
from promotool.forecast import Forecast

_FEW = 2
"""For under one in so many series, picking their rows is quicker than weighting all rows."""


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


class WeeklyPrice:
    """One price of every series in every week. It seldom changes, so only its changes are held."""

    def __init__(self, weeks: int, series: Ints, column: Ints, price: Floats) -> None:
        """Each price holds from its column on. They come in order, and each series starts at 0."""
        step = np.where(column == 0, price, np.diff(price, prepend=0))
        is_new = (column == 0) | (step != 0)
        self._weeks = weeks
        self._column, self._price, self._step = column[is_new], price[is_new], step[is_new]
        self._keys = series[is_new] * weeks + self._column
        self._first = np.append(np.flatnonzero(self._column == 0), len(self._column))
        """Where each series' changes begin."""

    def in_cells(self, series: Ints, column: Ints) -> Floats:
        """Return the price of each of these series in its own column."""
        holding = np.searchsorted(self._keys, series * self._weeks + column, "right") - 1
        return np.asarray(self._price[holding])

    def matrix(self, series: Ints, columns: range) -> Floats:
        """Return the price of these series in these columns."""
        own, shape = self._changes_of(series)[1], (len(series), len(columns))
        if len(own) == len(series):
            return np.broadcast_to(self._price[own, None], shape)
        first = self._column[own]
        stop = np.roll(np.where(first == 0, self._weeks, first), -1)
        first, stop = np.clip([first, stop], columns.start, columns.stop)
        return np.asarray(self._price[own].repeat(stop - first).reshape(shape))

    def total(self, series: Ints, weights: Floats, volumes: Floats, start: int) -> Floats:
        """Return the `weighted_total` at this price. The `volumes` begin in column `start`."""
        whose, own = self._changes_of(series)
        since, total = (self._column[own] - start).clip(min=0), np.zeros(volumes.shape[1])
        rows, worth = series[whose], weights[whose] * self._step[own]
        for column in np.flatnonzero(np.bincount(since)[: len(total)]).tolist():
            at = np.flatnonzero(since == column)
            total[column:] += weighted_total(rows[at], worth[at], volumes[:, column:])
        return total

    def _changes_of(self, series: Ints) -> tuple[Ints, Ints]:
        """Return for each change of these series its series' position, and its own number."""
        whose, nth = unroll(self._first[series + 1] - self._first[series])
        return whose, self._first[series][whose] + nth


class WeeklyPrices:
    """The plan's prices, each as a multiple of the series' factor in a conversion to money."""

    def __init__(
        self,
        conversion: Conversion,
        products: pd.DataFrame,
        prices: pd.DataFrame,
        series: tuple[Texts, Texts],
        weeks: range,
    ) -> None:
        owner, week = weeks_with_new_prices(prices, series, weeks, conversion.packs or Packs())
        retailers, skus, monday = series[0][owner], series[1][owner], first_days(week)
        if conversion.dated:
            products = conversion.dated[0]
        found = Prices.between(
            products, prices, (retailers, skus), (monday, monday + 6), conversion.packs
        )
        weekly = partial(WeeklyPrice, len(weeks), owner, week - weeks.start)
        factor = conversion.sales_factors(series[1])[owner]
        self.gross = weekly(filled(ratio(found.list_price, factor)))
        self.net = weekly(filled(ratio(found.net_price, factor)))
        """This is after the retailer's everyday terms, and before any promotion's spend."""
        self.cost = weekly(filled(ratio(found.unit_cost, factor)))
        """This is 0 where it is not known."""
        self._lacks_cost = weekly(np.isnan(found.unit_cost).astype(float))
        self._without_cost, self._weeks = np.unique(owner[np.isnan(found.unit_cost)]), len(weeks)

    def without_cost(self, members: Ints, volumes: Floats) -> tuple[Ints, Flags]:
        """Return those of the series that ever lack a unit cost, and the weeks in which it matters.

        The `volumes` are those of all series in the last weeks.
        """
        lacking = np.intersect1d(members, self._without_cost, assume_unique=True)
        last = range(self._weeks - volumes.shape[1], self._weeks)
        return lacking, (volumes[lacking] != 0) & (self._lacks_cost.matrix(lacking, last) > 0)


def weighted_total(rows: Ints, weights: Floats, matrix: Floats) -> Floats:
    """Add up these rows of a matrix, each times its weight."""
    if _FEW * len(rows) < len(matrix):
        matrix = matrix[rows]
    else:
        weights = totals(rows, weights, len(matrix))
    # A matrix product would wake the threads of BLAS.
    return np.asarray(np.einsum("s,sw->w", weights, matrix))
