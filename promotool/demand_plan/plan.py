"""The plan of a whole file, and its totals for any group of series."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    join,
    numbered,
    positions,
    table_rows,
    totals,
    week_keys,
)
from promotool.domain.overrides import StandIn, overridden
from promotool.domain.planning import complete
from promotool.domain.rounding import DECIMALS
from promotool.domain.units import Conversion
from promotool.domain.weeks import YEAR
from promotool.forecast import TotalRanges

from .allowance import use_up_by_totals
from .components import Parts
from .figures import PlanFigures
from .grouping import Grouping, Selection
from .money import WeeklyPrices
from .targets import Targets

Cell = tuple[int, int]
"""A series and a week."""

_OF_AN_OVERRIDE = ("series", "week", "as_typed", "promotions", "stand_in")
_AS_FORECAST = {"baseline", "adjustments", "stock", "forecast", "actuals"}
"""No typed total changes these sums."""
_SERIES_AT_ONCE = 2_000
"""Typed totals are laid over so many series at a time, which bounds the memory that it takes."""
_FEW = 8
"""For under one in so many series, picking their rows is quicker than weighting all rows."""


@dataclass(frozen=True)
class Override:
    units: float
    """The total as it was typed."""
    promotions: dict[str, float]
    """The part of the units that each of the SKU's promotions had then, if it is unchanged."""
    stand_in: StandIn | None = None


class PlanContext(NamedTuple):
    """What a plan needs of its file, besides the figures."""

    products: pd.DataFrame
    prices: pd.DataFrame
    first_open_week: int
    first_incomplete_week: int
    """From this week on, not all promotions have been entered."""


class DemandPlan:
    """A plan's figures with the overrides laid over them, so that typing one needs no forecast."""

    def __init__(
        self, figures: PlanFigures, context: PlanContext, parts: Parts | None = None
    ) -> None:
        """Take over the figures' matrices and change them in place, since they may be large."""
        self.weeks, self.retailer = figures.weeks, figures.retailer
        self.as_components, self.find = parts is not None, ""
        self.sku = parts.sku if parts else figures.sku
        self._per_unit = parts.per_unit if parts else 1.0
        self.is_in_a_pack: Flags = self.sku != figures.sku
        self.effects, self.baseline_unknown = figures.effects, figures.baseline_unknown
        self.spend_unknown, self._spend_per_unit = figures.spend_unknown, figures.spend_per_unit
        self.grouping = Grouping(figures.retailer, self.sku, context.products)
        self.targets = Targets((), self.grouping, self.weeks, np.ones(len(self.sku)))
        self._context = context
        self._open_from = np.maximum(figures.present + 1, context.first_open_week)
        self._open_from[self.is_in_a_pack] = self.weeks.stop
        self._listed = figures.first_listed, figures.last_listed
        self.drafts = ""
        """A sentence that says which Drafts count as if they were Final, if any do."""
        self.overrides: dict[Cell, Override] = {}
        forecast = figures.forecast
        self.dp = forecast.astype(float)
        self._is_overridden = np.zeros(self.dp.shape, bool)
        self._overridden = np.nonzero(self._is_overridden[:0])
        self._typed = complete("overrides").assign(series=0)
        self.has_stock = bool(figures.stock.any())
        self.has_allowance = bool(figures.allowance.any())
        self._present = figures.present
        is_known = ~np.isnan(figures.actual)
        self._known_bits = np.packbits(is_known, axis=1)
        self.is_shipped: Flags = is_known[:, YEAR:].copy()
        self._is_far = np.asarray(self.weeks) >= context.first_incomplete_week
        self._allowance = np.multiply(figures.allowance, self._is_far, out=figures.allowance)
        self.unplanned = self._allowance.copy()
        self._stood_in = np.zeros(self.dp.shape)
        self.latest = self.dp + self.unplanned
        np.copyto(self.latest, figures.actual[:, YEAR:], where=self.is_shipped)
        figures.actual[~is_known] = 0
        self._matrices = {
            "baseline": figures.baseline,
            "adjustments": figures.adjustment,
            "stock": figures.stock,
            "forecast": forecast,
            "dp": self.dp,
            "unplanned": self.unplanned,
            "latest": self.latest,
            "actuals": figures.actual,
        }
        self._series = numbered(zip(self.retailer.tolist(), figures.sku.tolist(), strict=True))
        self._source = (
            self.series_of(self.retailer, figures.sku) if parts else np.arange(len(self.sku))
        )
        own = self.effects.taken(self.effects.promoted)
        own = own.taken(np.argsort(week_keys(own.series, own.week), kind="stable"))
        self.promoted = week_keys(own.series, own.week), own.promo_id, own.dp
        """The cell, promotion and effect of each week of the promoted lines."""
        self._factors: dict[Conversion, Floats] = {}
        self._prices: dict[Conversion, WeeklyPrices] = {}
        self._sums: dict[str, dict[tuple[Selection, Conversion], Floats]] = {}

    def series_of(self, retailers: Any, skus: Any) -> Ints:
        """Return the number of each retailer and SKU, or -1 if the plan has no such series."""
        return positions(zip(retailers.tolist(), skus.tolist(), strict=True), self._series)

    def narrowed(self, find: str) -> "DemandPlan":
        """Return the plan of the series that have these words. It holds until the next `lay`."""
        if not find:
            return self
        other = copy(self)
        other.find, other.grouping, other._sums = find, self.grouping.narrowed(find), {}
        other.targets = self.targets.over(other.grouping)
        return other

    def lay(self, overrides: pd.DataFrame) -> None:
        """Apply these typed totals, as the store reads them. One without units is removed."""
        overrides = overrides[overrides["week"].between(self.weeks.start, self.weeks.stop - 1)]
        row, series = join(self.series_of(overrides["retailer"], overrides["sku"]), self._source)
        if not len(row):
            return
        rows = overrides.iloc[row].assign(series=series)
        for one, when, units, *rest in table_rows(rows, *_OF_AN_OVERRIDE):
            self.overrides.pop((one, when), None)
            if not np.isnan(units):
                self.overrides[one, when] = Override(units, *rest)
        typed = pd.concat([self._typed, rows]).drop_duplicates(["series", "week"], keep="last")
        self._typed = typed[typed["units"].notna()]
        for changed in _in_parts(np.unique(rows["series"])):
            self._work_out(changed)
        self._overridden = np.divmod(np.flatnonzero(self._is_overridden), len(self.weeks))
        for name in self._sums.keys() - _AS_FORECAST:
            del self._sums[name]

    def _work_out(self, changed: Ints) -> None:
        """Lay all typed totals of these series again, since one can move the weeks around it."""
        rows = self._typed[self._typed["series"].isin(changed)]
        rows = rows[self._is_listed(rows["series"].to_numpy(), rows["week"].to_numpy())]
        series, week = rows["series"].to_numpy(), rows["week"].to_numpy()
        at = np.searchsorted(changed, series), week - self.weeks.start
        dp, is_shipped = self._matrices["forecast"][changed].astype(float), self.is_shipped[changed]
        is_typed = np.zeros(dp.shape, bool)
        dp[at] = overridden(rows, week_keys(series, week), self.promoted).round(DECIMALS)
        is_typed[at] = True
        unplanned, self._stood_in[changed] = self._allowance_beside(changed, dp, is_typed)
        self.dp[changed], self.unplanned[changed] = dp, unplanned
        latest = dp + self.unplanned[changed]
        self.latest[changed] = np.where(is_shipped, self.latest[changed], latest)
        self._is_overridden[changed] = is_typed & ~is_shipped

    def _allowance_beside(self, series: Ints, dp: Floats, is_typed: Flags) -> tuple[Floats, Floats]:
        """Return the allowance that the series' typed totals leave, and what each takes of it."""
        left, added = self._allowance[series].astype(float), dp - self._matrices["forecast"][series]
        taken = use_up_by_totals(left, added * self._is_far, is_typed)
        return left, taken

    def allowance_taken_by(self, series: Ints, week: Ints, units: Floats) -> Floats:
        """Return how much of the allowance each of these totals would use up, if it were typed."""
        taken = np.zeros(len(series))
        for changed in _in_parts(np.unique(series)):
            own = np.isin(series, changed)
            at = np.searchsorted(changed, series[own]), week[own] - self.weeks.start
            dp = self.dp[changed]
            dp[at] = units[own]
            taken[own] = self._allowance_beside(changed, dp, self._is_overridden[changed])[1][at]
        return taken

    def factors(self, conversion: Conversion) -> Floats:
        """Return each series' factor to the unit, or NaN where its SKU cannot be converted."""
        if conversion not in self._factors:
            self._factors[conversion] = (
                conversion.shipment_factors(self.retailer, self.sku) * self._per_unit
            )
        return self._factors[conversion]

    def prices(self, conversion: Conversion) -> WeeklyPrices:
        """Return the prices of a conversion to money, from a year before the plan's weeks."""
        if conversion not in self._prices:
            context, weeks = self._context, range(self.weeks.start - YEAR, self.weeks.stop)
            series = self.retailer, self.sku
            self._prices.clear()
            self._prices[conversion] = WeeklyPrices(
                conversion, context.products, context.prices, series, weeks
            )
        return self._prices[conversion]

    def worth(self, conversion: Conversion, series: Ints, columns: Ints) -> Floats:
        """Return the factor to the unit of these series in these columns, as a matrix."""
        factors = self.factors(conversion)[series, None]
        if not conversion.dated:
            return np.broadcast_to(factors, (len(series), len(columns)))
        return factors * self.prices(conversion).gross[np.ix_(series, YEAR + columns)]

    def convertible(self, group: Selection, conversion: Conversion) -> Ints:
        """Return the group's series that can be counted in this unit."""
        members = self.grouping.members(group)
        return members[~np.isnan(self.factors(conversion)[members])]

    def left_out(self, group: Selection, conversion: Conversion) -> list[str]:
        """Return the SKUs that the group's totals lack in this unit."""
        members = self.grouping.members(group)
        return sorted(set(self.sku[members[np.isnan(self.factors(conversion)[members])]]))

    def weekly(self, group: Selection, measure: str, conversion: Conversion) -> Floats:
        """Return a measure that adds up, by week. It is NaN if unknown or not convertible."""

        def total(name: str) -> Floats:
            known = self._sums.setdefault(name, {})
            if (group, conversion) not in known:
                members = self.convertible(group, conversion)
                known[group, conversion] = self.total(name, members, conversion)
            return known[group, conversion]

        match measure:
            case "promotions":
                return total("forecast") - total("baseline")
            case "overrides":
                return total("dp") - total("forecast")
            case "variance":
                variance = total("latest") - total("dp") - total("unplanned")
                return np.where(np.isnan(total("actuals")[YEAR:]), np.nan, variance)
            case "last_year" | "year_before":
                return self.from_last_year(group, measure, conversion)[:-YEAR]
            case "actual":
                return total("actuals")[YEAR:]
            case "terms":
                return total("latest") - total("invoiced")
            case "net":
                return total("invoiced") - total("spend")
            case "margin":
                return total("invoiced") - total("spend") - total("cost")
        return total(measure)

    def from_last_year(self, group: Selection, measure: str, conversion: Conversion) -> Floats:
        """Return the actuals from a year before the plan's weeks to their end.

        For `year_before` they go on with the latest estimate, and for `last_year` they do not.
        """
        actuals = self.weekly(group, "actuals", conversion)
        if measure == "last_year":
            return actuals
        is_unknown = np.isnan(actuals[YEAR:]) & (np.asarray(self.weeks) <= self._latest)
        latest = np.where(is_unknown, np.nan, self.weekly(group, "latest", conversion))
        return np.concatenate([actuals[:YEAR], latest])

    def total(self, name: str, members: Ints, conversion: Conversion) -> Floats:
        """Add up a matrix, or the spend, cost or `invoiced` revenue, over convertible series."""
        factors = self.factors(conversion)
        if name == "spend":
            total = self._spend(members)
        elif name == "invoiced":
            total = _weighted(factors, members, self.latest, self.prices(conversion).net)
        elif name == "cost":
            prices = self.prices(conversion)
            total = _weighted(factors, members, self.latest, prices.cost)
            total[prices.without_cost(members, self.latest)[1].any(axis=0)] = np.nan
        else:
            dated = [self.prices(conversion).gross] if conversion.dated else []
            total = _weighted(factors, members, self._matrices[name], *dated)
        if name == "actuals":
            by_any = np.bitwise_or.reduce(self._known_bits[members], axis=0)
            return np.where(np.unpackbits(by_any, count=len(total)), total, np.nan)
        return np.where(len(members), total, np.nan)

    def _spend(self, members: Ints) -> Floats:
        """Return the spend of the entered promotions, and that of the allowance at their rate."""
        effects, rate = self.effects, self._spend_per_unit
        own = np.isin(effects.series, members, kind="table") & (effects.spend > 0)
        entered = totals(effects.week[own] - self.weeks.start, effects.spend[own], len(self.weeks))
        typed = np.intersect1d(members, self._overridden[0])
        return (
            entered + _weighted(rate, members, self.unplanned) + rate[typed] @ self._stood_in[typed]
        )

    def range_of(
        self, group: Selection, shares: Floats, conversion: Conversion, ranges: TotalRanges
    ) -> tuple[float, float] | None:
        """Return the 80% range of the DP total, of which `shares` has each week's part.

        What has shipped is certain, so there is none if nothing else is left.
        """
        members, columns = self.convertible(group, conversion), np.flatnonzero(shares)
        cells = np.ix_(members, columns)
        worth = self.worth(conversion, members, columns) * shares[columns]
        latest, is_left = self.latest[cells], ~self.is_shipped[cells]
        if not (latest * is_left).any():
            return None
        low, high = ranges.around(
            latest * is_left, self._matrices["baseline"][cells] * is_left, worth
        )
        shipped = float((latest * worth)[~is_left].sum())
        return shipped + low, shipped + high

    def overridden_weeks(self, group: Selection) -> Flags:
        series, column = self._overridden
        is_member = np.isin(series, self.grouping.members(group), kind="table")
        return np.bincount(column[is_member], minlength=len(self.weeks)) > 0

    def unreported_weeks(self, group: Selection) -> Flags:
        """Mark the weeks whose actuals lack a retailer that should have had volume."""
        members, weeks = self.grouping.members(group), np.array(self.weeks)
        behind = members[self._present[members] < self._latest]
        past = slice(max(self._latest + 1 - self.weeks.start, 0))
        waiting, late = weeks[past] > self._present[behind, None], np.zeros(len(weeks), bool)
        late[past] = (waiting & (self._matrices["forecast"][behind, past] > 0)).any(axis=0)
        return late

    @cached_property
    def sizes(self) -> Floats:
        """Each series' forecast over all weeks, which no typed total changes."""
        return np.asarray(self._matrices["forecast"].sum(axis=1, dtype=float))

    @cached_property
    def _latest(self) -> int:
        return int(self._present.max(initial=0))

    def is_open(self, series: Ints, week: Ints) -> Flags:
        """Whether a week can be typed over: it has not shipped, and the SKU is listed."""
        return ~self.is_over(series, week) & self._is_listed(series, week)

    def is_over(self, series: Ints, week: Ints) -> Flags:
        is_shipped = self.is_shipped[series, week - self.weeks.start]
        return np.asarray((week < self._open_from[series]) | is_shipped)

    def _is_listed(self, series: Ints, week: Ints) -> Flags:
        return np.asarray((week >= self._listed[0][series]) & (week <= self._listed[1][series]))

    def first_open_week(self, group: Selection) -> int:
        return int(self._open_from[self.grouping.members(group)].min(initial=self.weeks.stop))

    def promotions_behind(
        self, group: Selection, shares: Floats, conversion: Conversion
    ) -> pd.Series:
        """Return what each promotion adds to the group, largest first. `shares` weigh the weeks."""
        members, weights = self.grouping.members(group), np.zeros(len(self.sku))
        weights[members] = np.nan_to_num(self.factors(conversion)[members])
        effects = self.effects
        column = effects.week - self.weeks.start
        volume = effects.latest * weights[effects.series] * shares[column]
        if conversion.dated:
            volume *= self.prices(conversion).gross[effects.series, YEAR + column]
        some = np.flatnonzero(np.abs(volume) > 1e-6)
        added = pd.Series(volume[some]).groupby(effects.promo_id[some], sort=False).sum()
        return added.sort_values(key=abs, ascending=False, kind="stable")


def _in_parts(series: Ints) -> list[Ints]:
    return np.split(series, range(_SERIES_AT_ONCE, len(series), _SERIES_AT_ONCE))


def _weighted(factors: Floats, members: Ints, matrix: Floats, *prices: Floats) -> Floats:
    """Add up some rows of a matrix, each times its factor and any prices of the same last weeks."""
    parts = [matrix, *(price[:, -matrix.shape[1] :] for price in prices)]
    if _FEW * len(members) < len(factors):
        weights, parts = factors[members], [part[members] for part in parts]
    else:
        weights = np.zeros(len(factors))
        weights[members] = factors[members]
    # A matrix product would wake the threads of BLAS.
    return np.asarray(np.einsum(f"s{',sw' * len(parts)}->w", weights, *parts))
