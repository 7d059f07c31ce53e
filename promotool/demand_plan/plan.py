"""The plan of a whole file, and its totals for any group of series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, numbered, positions, week_keys
from promotool.domain.overrides import overridden
from promotool.domain.rounding import DECIMALS
from promotool.domain.units import Conversion
from promotool.domain.weeks import YEAR
from promotool.forecast import TotalRanges

from .figures import PlanFigures
from .grouping import Grouping, Selection

MEASURES = {
    "latest": "DP total",
    "baseline": "Baseline",
    "adjustments": "of which adjustments",
    "promotions": "Promotions",
    "stock": "of which recent orders",
    "overrides": "Overrides",
    "variance": "Actual less forecast",
    "last_year": "Last year",
    "actual": "Actual",
}
"""The baseline, the promotions and the overrides add up to the forecast, `dp`. The variance makes
that the `latest` estimate, in which a week that has shipped is what was shipped."""

Cell = tuple[int, int]
"""A series and a week."""

_FEW = 8
"""For under one in so many series, picking their rows is quicker than weighting all rows."""


@dataclass(frozen=True)
class Override:
    units: float
    """The total as it was typed."""
    promotions: dict[str, float]
    """The part of the units that each of the SKU's promotions had then, if it is unchanged."""


class DemandPlan:
    """A plan's figures with the overrides laid over them, so that typing one needs no forecast."""

    def __init__(self, figures: PlanFigures, products: pd.DataFrame, first_open_week: int) -> None:
        """Take over the figures' matrices and change them in place, since they may be large."""
        self.weeks, self.retailer, self.sku = figures.weeks, figures.retailer, figures.sku
        self.effects, self.baseline_unknown = figures.effects, figures.baseline_unknown
        self.grouping = Grouping(figures.retailer, figures.sku, products)
        self._open_from = np.maximum(figures.present + 1, first_open_week)
        self._listed = figures.first_listed, figures.last_listed
        self.overrides: dict[Cell, Override] = {}
        forecast = np.subtract(figures.dp, figures.override, out=figures.override)
        self.dp = figures.dp
        self.dp[:] = forecast
        self._is_overridden = np.zeros(self.dp.shape, bool)
        self._overridden = np.nonzero(self._is_overridden[:0])
        self.has_stock = bool(figures.stock.any())
        self._present = figures.present
        is_known = ~np.isnan(figures.actual)
        self._known_bits = np.packbits(is_known, axis=1)
        self.is_shipped: Flags = is_known[:, YEAR:].copy()
        self.latest = np.where(self.is_shipped, figures.actual[:, YEAR:], forecast)
        figures.actual[~is_known] = 0
        self._matrices = {
            "baseline": figures.baseline,
            "adjustments": figures.adjustment,
            "stock": figures.stock,
            "forecast": forecast,
            "dp": self.dp,
            "latest": self.latest,
            "actuals": figures.actual,
        }
        self._series = numbered(zip(self.retailer.tolist(), self.sku.tolist(), strict=True))
        own = self.effects.taken(self.effects.promoted)
        own = own.taken(np.argsort(week_keys(own.series, own.week), kind="stable"))
        self.promoted = week_keys(own.series, own.week), own.promo_id, own.dp
        """The cell, promotion and effect of each week of the promoted lines."""
        self._factors: dict[Conversion, Floats] = {}
        self._sums: dict[str, dict[tuple[Selection, Conversion], Floats]] = {}

    def lay(self, overrides: pd.DataFrame) -> None:
        """Apply these typed totals, as the store reads them. One without units is removed."""
        keys = zip(overrides["retailer"].tolist(), overrides["sku"].tolist(), strict=True)
        series, week = positions(keys, self._series), overrides["week"].to_numpy()
        inside = (series >= 0) & (week >= self.weeks.start) & (week < self.weeks.stop)
        if not inside.any():
            return
        rows, series, week = overrides[inside], series[inside], week[inside]
        at, is_typed = (series, week - self.weeks.start), rows["units"].notna().to_numpy()
        typed = overridden(rows, week_keys(series, week), self.promoted).round(DECIMALS)
        counts = is_typed & self._is_listed(series, week)
        self.dp[at] = np.where(counts, typed, self._matrices["forecast"][at])
        self.latest[at] = np.where(self.is_shipped[at], self.latest[at], self.dp[at])
        self._is_overridden[at] = counts & ~self.is_shipped[at]
        self._overridden = np.divmod(np.flatnonzero(self._is_overridden), len(self.weeks))
        columns = series, week, is_typed, rows["as_typed"], rows["promotions"]
        for one, when, has_units, units, held in zip(*(c.tolist() for c in columns), strict=True):
            self.overrides.pop((one, when), None)
            if has_units:
                self.overrides[one, when] = Override(units, held)
        self._sums.pop("dp", None)
        self._sums.pop("latest", None)

    def factors(self, conversion: Conversion) -> Floats:
        """Return each series' factor to the unit, or NaN where its SKU cannot be converted."""
        if conversion not in self._factors:
            self._factors[conversion] = conversion.shipment_factors(self.retailer, self.sku)
        return self._factors[conversion]

    def left_out(self, group: Selection, conversion: Conversion) -> list[str]:
        """Return the SKUs that the group's totals lack in this unit."""
        members = self.grouping.members(group)
        return sorted(set(self.sku[members[np.isnan(self.factors(conversion)[members])]]))

    def weekly(self, group: Selection, measure: str, conversion: Conversion) -> Floats:
        """Return `dp` or one of `MEASURES` by week. It is NaN if unknown or not convertible."""

        def total(name: str) -> Floats:
            known = self._sums.setdefault(name, {})
            if (group, conversion) not in known:
                known[group, conversion] = self._total(name, group, conversion)
            return known[group, conversion]

        match measure:
            case "promotions":
                return total("forecast") - total("baseline")
            case "overrides":
                return total("dp") - total("forecast")
            case "variance":
                return np.where(
                    np.isnan(total("actuals")[YEAR:]), np.nan, total("latest") - total("dp")
                )
            case "last_year":
                return total("actuals")[:-YEAR]
            case "actual":
                return total("actuals")[YEAR:]
        return total(measure)

    def _total(self, name: str, group: Selection, conversion: Conversion) -> Floats:
        matrix, factors = self._matrices[name], self.factors(conversion)
        members = self.grouping.members(group)
        members = members[~np.isnan(factors[members])]
        if _FEW * len(members) < len(factors):
            total = factors[members] @ matrix[members]
        else:
            weights = np.zeros(len(factors))
            weights[members] = factors[members]
            total = np.einsum("s,sw->w", weights, matrix)  # BLAS would wake threads for this.
        if name == "actuals":
            by_any = np.bitwise_or.reduce(self._known_bits[members], axis=0)
            return np.where(np.unpackbits(by_any, count=len(total)), total, np.nan)
        return np.where(len(members), total, np.nan)

    def range_of(
        self, group: Selection, shares: Floats, conversion: Conversion, ranges: TotalRanges
    ) -> tuple[float, float] | None:
        """Return the 80% range of the DP total, of which `shares` has each week's part.

        What has shipped is certain, so there is none if nothing else is left.
        """
        factors, columns = self.factors(conversion), np.flatnonzero(shares)
        members = self.grouping.members(group)
        members = members[~np.isnan(factors[members])]
        cells, worth = np.ix_(members, columns), factors[members, None] * shares[columns]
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
    def _latest(self) -> int:
        return int(self._present.max(initial=0))

    def is_open(self, series: Ints, week: Ints) -> Flags:
        """Whether a week can be typed over: it has not shipped, and the SKU is listed."""
        is_left = (week >= self._open_from[series]) & ~self.is_shipped[
            series, week - self.weeks.start
        ]
        return is_left & self._is_listed(series, week)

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
        volume = effects.latest * weights[effects.series] * shares[effects.week - self.weeks.start]
        some = np.flatnonzero(np.abs(volume) > 1e-6)
        totals = pd.Series(volume[some]).groupby(effects.promo_id[some], sort=False).sum()
        return totals.sort_values(key=abs, ascending=False, kind="stable")
