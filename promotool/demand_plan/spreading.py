"""Spreads typed totals over the series and weeks below them, in proportion."""

from collections.abc import Mapping

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, join, ratio, week_keys
from promotool.domain.consumption import REACH
from promotool.domain.errors import InputError
from promotool.domain.overrides import StandIn
from promotool.domain.rounding import DECIMALS, whole_units
from promotool.domain.schema import LARGEST_VOLUME
from promotool.domain.units import Conversion

from .grouping import Group, in_row
from .periods import Periods
from .plan import DemandPlan
from .series_plan import Cell, Override

Totals = Mapping[tuple[Group, int], float | None]
"""The typed totals by group and position of the period. None goes back to the forecast."""

_NOISE = 1e-4
"""A difference of fewer units than this is rounding."""


def overrides_for(
    plan: DemandPlan,
    periods: Periods,
    totals: Totals,
    conversion: Conversion,
    *,
    inner_first: bool = False,
) -> dict[Cell, Override | None]:
    """Return the overrides to save, or None to remove one. An inner group's total wins.

    With `inner_first` the total around it holds too, since only its other rows move.
    """
    figures = figures_for(plan, periods, totals, conversion, inner_first=inner_first)
    kept = {cell: units for cell, units in figures.items() if units is not None}
    return {cell: None for cell in figures if cell in plan.overrides} | with_promotions(plan, kept)


def figures_for(
    plan: DemandPlan, periods: Periods, totals: Totals, conversion: Conversion, *, inner_first: bool
) -> dict[Cell, float | None]:
    """Return the units of each series and week that these totals change."""
    by_group: dict[Group, dict[int, float | None]] = {}
    for group, period in sorted(totals, key=lambda key: len(key[0]), reverse=inner_first):
        by_group.setdefault(group, {})[period] = totals[group, period]
    figures: dict[Cell, float | None] = {}
    for group, typed in by_group.items():
        block = _Block(plan, group, periods, list(typed), in_row(group, conversion))
        block.start_from(figures, hold=inner_first)
        figures |= block.cleared([period for period, total in typed.items() if total is None])
        figures |= block.spread({p: total for p, total in typed.items() if total is not None})
    return figures


def reach(plan: DemandPlan, periods: Periods, totals: Totals) -> int:
    """Return how many cells, of one series and week each, these totals may change."""
    weeks = (periods.shares > 0).sum(axis=0)
    return int(sum(len(plan.grouping.members(group)) * weeks[period] for group, period in totals))


class _Block:
    """A group's series in the weeks of some periods. Matrices are series by weeks."""

    def __init__(
        self,
        plan: DemandPlan,
        group: Group,
        periods: Periods,
        typed: list[int],
        conversion: Conversion,
    ) -> None:
        members, factors = plan.grouping.members(group), plan.factors(conversion)
        columns = np.flatnonzero(periods.shares[:, typed].any(axis=1))
        self._plan, self._series = plan, members[~np.isnan(factors[members])]
        if not len(self._series):
            raise InputError(f"{conversion.lacking(plan.sku[members])}. Choose another unit.")
        self._weeks, self._shares = columns + plan.weeks.start, periods.shares[columns]
        self._factors = plan.worth(conversion, self._series, columns)
        self._dp = plan.latest[np.ix_(self._series, columns)].astype(float)
        self._is_shipped = plan.is_shipped[np.ix_(self._series, columns)]
        self._is_open = plan.is_open(self._series[:, None], self._weeks)
        self._has_allowance = plan.unplanned[np.ix_(self._series, columns)] > 0

    def start_from(self, figures: Mapping[Cell, float | None], *, hold: bool) -> None:
        for row, series in enumerate(self._series.tolist() if figures else ()):
            for column, week in enumerate(self._weeks.tolist()):
                if (units := figures.get((series, week))) is not None:
                    self._dp[row, column] = units
                    self._is_open[row, column] &= not hold

    def cleared(self, periods: list[int]) -> dict[Cell, float | None]:
        return dict.fromkeys(self._cells(self._is_open & self._shares[:, periods].any(axis=1)))

    def spread(self, totals: Mapping[int, float]) -> dict[Cell, float | None]:
        moved = self._move_shared_weeks(totals) if totals else np.zeros(self._dp.shape, bool)
        for period, total in sorted(totals.items()):
            moved |= self._scale_to(total, self._shares[:, period])
            # A week that stays is typed as it stands, or the others would use up its allowance.
            moved |= self._has_allowance & self._is_open & (self._shares[:, period] > 0)
        return dict(zip(self._cells(moved), self._dp[moved].tolist(), strict=True))

    def _move_shared_weeks(self, totals: Mapping[int, float]) -> Flags:
        """Scale a week that lies in two typed periods by the smaller of their growth factors."""
        shares = self._shares[:, list(totals)]
        is_shared = (shares > 0).sum(axis=1) > 1
        now = (self._factors * self._dp).sum(axis=0) @ shares
        growth = ratio(np.array(list(totals.values())), now, 1.0)
        least = np.where(shares > 0, growth, np.inf).min(axis=1)
        moved: Flags = self._is_open & is_shared & (self._dp > 0)
        self._dp = np.where(moved, self._dp * least, self._dp)
        return moved

    def _scale_to(self, total: float, shares: Floats) -> Flags:
        """Scale a period's open cells to the total, and mark them. Whole weeks move if they can."""
        if not 0 <= total <= LARGEST_VOLUME:
            cannot = "negative" if total < 0 else "that large"
            raise InputError(f"A DP total cannot be {cannot}. Nothing was changed.")
        if not (self._is_open & (shares > 0)).any():
            raise InputError(
                "This total cannot be changed: its weeks have shipped, or lie outside a listing."
            )
        worth = self._factors * shares
        for moving in (self._is_open & (shares == 1), self._is_open & (shares > 0)):
            staying = float((self._dp * worth)[~moving].sum())
            if moving.any() and total >= staying - _NOISE:
                return self._fill(moving, worth, max(total - staying, 0))
        shipped = float((self._dp * worth)[self._is_shipped].sum())
        fixed = f"{shipped:,.0f} of this total has shipped"
        is_to_come = self._weeks >= self._plan.first_open_week(())
        if (self._dp * worth)[~self._is_open & ~self._is_shipped & is_to_come].any():
            fixed = f"{staying:,.0f} of this total has shipped, is in displays or was typed below"
        elif staying - shipped >= 1 / 2:
            fixed += f", and {staying - shipped:,.0f} lies in past weeks that are not reported yet"
        raise InputError(f"{fixed}, so it cannot be {total:,.0f}. Nothing was changed.")

    def _fill(self, moving: Flags, worth: Floats, room: float) -> Flags:
        """Share `room` among the moving cells: as planned, else by whole series, else equally."""
        shape: Floats = self._dp * moving
        if not shape.sum() > _NOISE:
            shape = self._plan.dp[self._series].sum(axis=1, keepdims=True, dtype=float) * moving
        if not shape.sum() > _NOISE:
            shape = moving.astype(float)
        moving = shape > 0
        units = shape[moving] * room / (shape * worth).sum()
        if (worth[moving] == 1).all():
            units = whole_units(units).astype(float)
            units[units.argmax()] += room - units.sum()
        self._dp[moving] = units.clip(min=0)
        return moving

    def _cells(self, chosen: Flags) -> list[Cell]:
        row, column = np.nonzero(chosen)
        return list(zip(self._series[row].tolist(), self._weeks[column].tolist(), strict=True))


def with_promotions(plan: DemandPlan, figures: Mapping[Cell, float]) -> dict[Cell, Override]:
    """Return the figures as overrides, with each promotion's part scaled like its total."""
    cells: Ints = np.array(list(figures), np.int64).reshape(-1, 2)
    stand_ins = _stand_ins(plan, cells, np.array(list(figures.values()), float))
    overrides = {
        cell: Override(round(units, 6), {}, stand_in)
        for (cell, units), stand_in in zip(figures.items(), stand_ins, strict=True)
    }
    line_cells, promo_ids, effects = plan.promoted(cells[:, 0])
    for row, line in zip(*join(week_keys(cells[:, 0], cells[:, 1]), line_cells), strict=True):
        series, week = cells[row].tolist()
        before, at = plan.overrides.get((series, week)), (series, week - plan.weeks.start)
        now = float(plan.dp[at]) + float(plan.unplanned[at])
        part = (before.promotions if before else {}).get(promo_ids[line], effects[line])
        override = overrides[series, week]
        growth = override.units / now if now >= 1 else 1.0
        override.promotions[promo_ids[line]] = round(float(part * growth), 4)
    return overrides


def _stand_ins(plan: DemandPlan, cells: Ints, units: Floats) -> list[StandIn | None]:
    """Return for each of these new totals the part that takes the place of the allowance."""
    series, week = cells.T
    line_cells, promo_ids, _ = plan.promoted(series)
    first, stop = (
        np.searchsorted(line_cells, week_keys(series, week + step)) for step in (-REACH, REACH + 1)
    )
    taken = plan.allowance_taken_by(series, week, units).round(DECIMALS)
    return [
        StandIn(part, tuple(sorted(set(promo_ids[start:end])))) if part > 0 else None
        for part, start, end in zip(taken.tolist(), first.tolist(), stop.tolist(), strict=True)
    ]
