"""Each series' weeks: the forecast, with typed totals, the allowance and actuals laid over it."""

from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    Texts,
    join,
    numbered,
    positions,
    table_rows,
    unroll,
    week_keys,
)
from promotool.domain.overrides import StandIn, overridden
from promotool.domain.planning import complete
from promotool.domain.rounding import DECIMALS
from promotool.domain.units import Conversion
from promotool.domain.weeks import YEAR

from .allowance import use_up_by_totals
from .components import Parts
from .figures import PlanFigures
from .packing import SINGLE_PRECISION

Cell = tuple[int, int]
"""A series and a week."""

_OF_AN_OVERRIDE = ("series", "week", "as_typed", "promotions", "stand_in")
_SERIES_AT_ONCE = 2_000
"""Typed totals are laid over so many series at a time, which bounds the memory that it takes."""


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
    money: Conversion
    first_open_week: int
    first_incomplete_week: int
    """From this week on, not all promotions have been entered."""


class Columns(NamedTuple):
    """A matrix of series by some of the weeks. In all other weeks its figures are 0."""

    values: Floats
    first: int = 0
    """The plan's column in which it begins."""

    @classmethod
    def in_use(cls, matrix: Floats, first: int = 0) -> "Columns":
        """Keep a matrix from its first to its last column that has any figure."""
        used = np.flatnonzero(matrix.any(axis=0)).tolist()
        start, stop = (used[0], used[-1] + 1) if used else (0, 0)
        return cls(matrix[:, start:stop].copy(), first + start)


class SeriesPlan:
    """A plan's figures with the overrides laid over them, so that typing one needs no forecast."""

    def __init__(
        self, figures: PlanFigures, context: PlanContext, parts: Parts | None = None
    ) -> None:
        """Take over the figures' matrices and change them in place, since they may be large."""
        self.weeks, self.retailer = figures.weeks, figures.retailer
        self.as_components = parts is not None
        self.sku = parts.sku if parts else figures.sku
        self.is_in_a_pack: Flags = self.sku != figures.sku
        self.effects, self.baseline_unknown = figures.effects, figures.baseline_unknown
        self.spend_unknown, self._spend_per_unit = figures.spend_unknown, figures.spend_per_unit
        self._open_from = np.maximum(figures.present + 1, context.first_open_week)
        self._open_from[self.is_in_a_pack] = self.weeks.stop
        self._listed = figures.first_listed, figures.last_listed
        self.drafts = ""
        """A sentence that says which Drafts count as if they were Final, if any do."""
        self.overrides: dict[Cell, Override] = {}
        self._baseline, self._forecast = figures.baseline, figures.forecast
        self._overridden: tuple[Ints, Ints] = np.empty(0, np.int64), np.empty(0, np.int64)
        """The series and the column of each typed total that counts."""
        self._stood_in = np.empty(0)
        """What each of those takes of the allowance."""
        self._typed = complete("overrides").assign(series=0)
        self.has_stock = bool(figures.stock.any())
        self.has_adjustments = bool(figures.adjustment.any())
        self.has_allowance = bool(figures.allowance.any())
        self._present = figures.present
        is_known = ~np.isnan(figures.actual)
        self._known_bits = np.packbits(is_known, axis=1)
        self.is_shipped: Flags = is_known[:, YEAR:].copy()
        self._is_far = np.asarray(self.weeks) >= context.first_incomplete_week
        self.unplanned = np.multiply(figures.allowance, self._is_far, out=figures.allowance)
        self._allowance = Columns.in_use(self.unplanned)
        self._fixed = {
            "adjustments": Columns.in_use(figures.adjustment),
            "stock": Columns.in_use(figures.stock),
        }
        self.dp = self._forecast.copy()
        self.latest = np.add(self.dp, self.unplanned, dtype=np.result_type(self.dp, figures.actual))
        np.copyto(self.latest, figures.actual[:, YEAR:], where=self.is_shipped)
        figures.actual[~is_known] = 0
        self._fixed["actuals"] = Columns.in_use(figures.actual, -YEAR)
        self._series = numbered(zip(self.retailer.tolist(), figures.sku.tolist(), strict=True))
        self._source = (
            self.series_of(self.retailer, figures.sku) if parts else np.arange(len(self.sku))
        )
        own = self.effects.taken(self.effects.promoted)
        own = own.taken(np.argsort(week_keys(own.series, own.week), kind="stable"))
        self._promoted = week_keys(own.series, own.week), own.promo_id, own.dp
        self._promoted_from = np.searchsorted(own.series, np.arange(len(self.sku) + 1))

    @property
    def _matrices(self) -> dict[str, Columns]:
        whole = {
            "baseline": self._baseline,
            "forecast": self._forecast,
            "dp": self.dp,
            "unplanned": self.unplanned,
            "latest": self.latest,
        }
        return self._fixed | {name: Columns(matrix) for name, matrix in whole.items()}

    def copy(self) -> Self:
        """Return a plan over which other totals can be laid. It shares what they do not change."""
        other = copy(self)
        for name in ("overrides", "dp", "unplanned", "latest"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def promoted(self, series: Ints) -> tuple[Ints, Texts, Floats]:
        """Return the cell, promotion and effect of each week of these series' promoted lines."""
        series = np.unique(series)
        whose, nth = unroll(self._promoted_from[series + 1] - self._promoted_from[series])
        own, (cells, promo_ids, effects) = self._promoted_from[series][whose] + nth, self._promoted
        return cells[own], promo_ids[own], effects[own]

    def series_of(self, retailers: Any, skus: Any) -> Ints:
        """Return the number of each retailer and SKU, or -1 if the plan has no such series."""
        return positions(zip(retailers.tolist(), skus.tolist(), strict=True), self._series)

    def lay(self, overrides: pd.DataFrame) -> Ints:
        """Apply typed totals, as the store reads them, and return the series that they are for.

        A total without units is removed.
        """
        overrides = overrides[overrides["week"].between(self.weeks.start, self.weeks.stop - 1)]
        row, series = join(self.series_of(overrides["retailer"], overrides["sku"]), self._source)
        if not len(row):
            return series
        rows = overrides.iloc[row].assign(series=series)
        for one, when, units, *rest in table_rows(rows, *_OF_AN_OVERRIDE):
            self.overrides.pop((one, when), None)
            if not np.isnan(units):
                self.overrides[one, when] = Override(units, *rest)
        typed = pd.concat([self._typed, rows]).drop_duplicates(["series", "week"], keep="last")
        self._typed = typed[typed["units"].notna()]
        for changed in _in_parts(np.unique(rows["series"])):
            self._work_out(changed)
        return series

    def _work_out(self, changed: Ints) -> None:
        """Lay all typed totals of these series again, since one can move the weeks around it."""
        rows = self._typed[self._typed["series"].isin(changed)]
        rows = rows[self._is_listed(rows["series"].to_numpy(), rows["week"].to_numpy())]
        series, week = rows["series"].to_numpy(), rows["week"].to_numpy()
        at = np.searchsorted(changed, series), week - self.weeks.start
        dp, is_shipped = self._forecast[changed].astype(float), self.is_shipped[changed]
        is_typed = np.zeros(dp.shape, bool)
        dp[at] = overridden(rows, week_keys(series, week), self.promoted(changed)).round(DECIMALS)
        is_typed[at] = True
        unplanned, stood_in = self._allowance_beside(changed, dp, is_typed)
        if dp[at].max(initial=0) > SINGLE_PRECISION:
            self.dp, self.latest = (m.astype(float, copy=False) for m in (self.dp, self.latest))
        self.dp[changed], self.unplanned[changed] = dp, unplanned
        latest = dp + self.unplanned[changed]
        self.latest[changed] = np.where(is_shipped, self.latest[changed], latest)
        stays = ~np.isin(self._overridden[0], changed, kind="table")
        row, column = np.nonzero(is_typed & ~is_shipped)
        self._stood_in = np.append(self._stood_in[stays], stood_in[row, column])
        self._overridden = (
            np.append(self._overridden[0][stays], changed[row]),
            np.append(self._overridden[1][stays], column),
        )

    def _allowance_beside(self, series: Ints, dp: Floats, is_typed: Flags) -> tuple[Floats, Floats]:
        """Return the allowance that the series' typed totals leave, and what each takes of it."""
        allowance, first = self._allowance
        left, added = np.zeros(dp.shape), dp - self._forecast[series]
        left[:, first : first + allowance.shape[1]] = allowance[series]
        taken = use_up_by_totals(left, added * self._is_far, is_typed)
        return left, taken

    def allowance_taken_by(self, series: Ints, week: Ints, units: Floats) -> Floats:
        """Return how much of the allowance each of these totals would use up, if it were typed."""
        taken = np.zeros(len(series))
        for changed in _in_parts(np.unique(series)):
            own = np.isin(series, changed)
            at = np.searchsorted(changed, series[own]), week[own] - self.weeks.start
            dp = self.dp[changed].astype(float)
            dp[at] = units[own]
            taken[own] = self._allowance_beside(changed, dp, np.zeros(dp.shape, bool))[1][at]
        return taken

    def is_open(self, series: Ints, week: Ints) -> Flags:
        """Whether a week can be typed over: it has not shipped, and the SKU is listed."""
        return ~self.is_over(series, week) & self._is_listed(series, week)

    def is_over(self, series: Ints, week: Ints) -> Flags:
        is_shipped = self.is_shipped[series, week - self.weeks.start]
        return np.asarray((week < self._open_from[series]) | is_shipped)

    def _is_listed(self, series: Ints, week: Ints) -> Flags:
        return np.asarray((week >= self._listed[0][series]) & (week <= self._listed[1][series]))


def _in_parts(series: Ints) -> list[Ints]:
    return np.split(series, range(_SERIES_AT_ONCE, len(series), _SERIES_AT_ONCE))
