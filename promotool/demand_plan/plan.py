"""The plan of a whole file, and its totals for any group of series."""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    totals,
)
from promotool.domain.units import Conversion
from promotool.domain.weeks import YEAR
from promotool.forecast import TotalRanges

from .components import Parts
from .figures import PlanFigures
from .grouping import Grouping, Selection
from .money import WeeklyPrices, weighted_total
from .series_plan import Columns, PlanContext, SeriesPlan
from .targets import Targets

_AS_FORECAST = {"baseline", "adjustments", "stock", "forecast", "actuals"}
"""No typed total changes these sums."""


class DemandPlan(SeriesPlan):
    """The series' plans, added up for any group and in any unit. It remembers its sums."""

    def __init__(
        self, figures: PlanFigures, context: PlanContext, parts: Parts | None = None
    ) -> None:
        super().__init__(figures, context, parts)
        self.find = ""
        self._per_unit = parts.per_unit if parts else 1.0
        self.grouping = Grouping(figures.retailer, self.sku, context.products)
        self.targets = Targets((), self.grouping, self.weeks, np.ones(len(self.sku)))
        self._factors: dict[Conversion, Floats] = {}
        self.prices = WeeklyPrices(
            context.money,
            context.products,
            context.prices,
            (self.retailer, self.sku),
            range(self.weeks.start - YEAR, self.weeks.stop),
        )
        self._sums: dict[str, dict[tuple[Selection, Conversion], Floats]] = {}

    def copy(self) -> Self:
        other = super().copy()
        other._sums, other._factors = {}, {}
        return other

    def lay(self, overrides: pd.DataFrame) -> Ints:
        changed = super().lay(overrides)
        is_changed = self._among(changed)
        for name in self._sums.keys() - _AS_FORECAST:
            self._sums[name] = {
                (group, conversion): total
                for (group, conversion), total in self._sums[name].items()
                if isinstance(group, tuple) and not is_changed[self.grouping.members(group)].any()
            }
        return changed

    def narrowed(self, find: str) -> "DemandPlan":
        """Return the plan of the series that have these words. It holds until the next `lay`."""
        if not find:
            return self
        other = copy(self)
        other.find, other.grouping, other._sums = find, self.grouping.narrowed(find), {}
        other.targets = self.targets.over(other.grouping)
        return other

    def factors(self, conversion: Conversion) -> Floats:
        """Return each series' factor to the unit, or NaN where its SKU cannot be converted."""
        if conversion not in self._factors:
            self._factors[conversion] = (
                conversion.shipment_factors(self.retailer, self.sku) * self._per_unit
            )
        return self._factors[conversion]

    def worth(self, conversion: Conversion, series: Ints, columns: Ints) -> Floats:
        """Return the factor to the unit of these series in these columns, as a matrix."""
        factors = self.factors(conversion)[series, None]
        if not (conversion.dated and len(columns)):
            return np.broadcast_to(factors, (len(series), len(columns)))
        span = range(YEAR + columns[0], YEAR + columns[-1] + 1)
        return factors * self.prices.gross.matrix(series, span)[:, columns - columns[0]]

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
        weights = self.factors(conversion)[members]
        if name == "spend":
            total = self._spend(members)
        elif name == "invoiced":
            total = self.prices.net.total(members, weights, self.latest, YEAR)
        elif name == "cost":
            total = self.prices.cost.total(members, weights, self.latest, YEAR)
            total[self.prices.without_cost(members, self.latest)[1].any(axis=0)] = np.nan
        else:
            total = self._total_of(self._matrices[name], members, conversion)
            total = total if name == "actuals" else total[YEAR:]
        if name == "actuals":
            by_any = np.bitwise_or.reduce(self._known_bits[members], axis=0)
            return np.where(np.unpackbits(by_any, count=len(total)), total, np.nan)
        return np.where(len(members), total, np.nan)

    def _total_of(self, part: Columns, members: Ints, conversion: Conversion) -> Floats:
        """Add up a matrix over these series, from a year before the plan's weeks."""
        total, start = np.zeros(YEAR + len(self.weeks)), YEAR + part.first
        weights = self.factors(conversion)[members]
        total[start : start + part.values.shape[1]] = (
            self.prices.gross.total(members, weights, part.values, start)
            if conversion.dated
            else weighted_total(members, weights, part.values)
        )
        return total

    def _spend(self, members: Ints) -> Floats:
        """Return the spend of the entered promotions, and that of the allowance at their rate."""
        effects, rate = self.effects, self._spend_per_unit
        is_member = self._among(members)
        own = np.flatnonzero(is_member[effects.series] & (effects.spend > 0))
        entered = totals(effects.week[own] - self.weeks.start, effects.spend[own], len(self.weeks))
        series, column = self._overridden
        typed = totals(column, rate[series] * self._stood_in * is_member[series], len(self.weeks))
        return entered + weighted_total(members, rate[members], self.unplanned) + typed

    def _among(self, series: Ints) -> Flags:
        """Mark these series among all."""
        marks = np.zeros(len(self.sku), bool)
        marks[series] = True
        return marks

    def range_of(
        self, group: Selection, shares: Floats, conversion: Conversion, ranges: TotalRanges
    ) -> tuple[float, float] | None:
        """Return the 80% range of the DP total, of which `shares` has each week's part.

        What has shipped is certain, so there is none if nothing else is left.
        """
        members, columns = self.convertible(group, conversion), np.flatnonzero(shares)
        cells = np.ix_(members, columns)
        worth = self.worth(conversion, members, columns) * shares[columns]
        latest, is_left = self.latest[cells].astype(float), ~self.is_shipped[cells]
        if not (latest * is_left).any():
            return None
        low, high = ranges.around(latest * is_left, self._baseline[cells] * is_left, worth)
        shipped = float((latest * worth)[~is_left].sum())
        return shipped + low, shipped + high

    def overridden_weeks(self, group: Selection) -> Flags:
        series, column = self._overridden
        is_member = self._among(self.grouping.members(group))[series]
        return np.bincount(column[is_member], minlength=len(self.weeks)) > 0

    def unreported_weeks(self, group: Selection) -> Flags:
        """Mark the weeks whose actuals lack a retailer that should have had volume."""
        members, weeks = self.grouping.members(group), np.array(self.weeks)
        behind = members[self._present[members] < self._latest]
        past = slice(max(self._latest + 1 - self.weeks.start, 0))
        waiting, late = weeks[past] > self._present[behind, None], np.zeros(len(weeks), bool)
        late[past] = (waiting & (self._forecast[behind, past] > 0)).any(axis=0)
        return late

    @cached_property
    def sizes(self) -> Floats:
        """Each series' forecast over all weeks, which no typed total changes."""
        return np.asarray(self._forecast.sum(axis=1, dtype=float))

    @cached_property
    def _latest(self) -> int:
        return int(self._present.max(initial=0))

    def first_open_week(self, group: Selection) -> int:
        return int(self._open_from[self.grouping.members(group)].min(initial=self.weeks.stop))

    def promotions_behind(
        self, group: Selection, shares: Floats, conversion: Conversion
    ) -> pd.Series:
        """Return what each promotion adds to the group, largest first. `shares` weigh the weeks."""
        is_selected = self._among(self.convertible(group, conversion))[self.effects.series]
        is_selected &= (shares > 0)[self.effects.week - self.weeks.start]
        effects = self.effects.taken(np.flatnonzero(is_selected))
        column = effects.week - self.weeks.start
        volume = effects.latest * self.factors(conversion)[effects.series] * shares[column]
        if conversion.dated:
            volume *= self.prices.gross.in_cells(effects.series, YEAR + column)
        some = np.flatnonzero(np.abs(volume) > 1e-6)
        added = pd.Series(volume[some]).groupby(effects.promo_id[some], sort=False).sum()
        return added.sort_values(key=abs, ascending=False, kind="stable")
