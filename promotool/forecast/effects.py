"""Each line's effect on shipments by week: loading, pre-loading orders and the floor at zero."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..domain.weeks import QUARTER
from .loading import Profile
from .lookup import (
    Flags,
    Floats,
    Ints,
    Texts,
    join,
    numbered,
    positions,
    ratio,
    totals,
    unroll,
    week_keys,
)
from .market import Market

SHOWN_WEEKS = 3
"""A window holds at least n-3..n+3."""
_ROOM_TO_CARRY = 6
_NOISE = 1e-9


@dataclass(frozen=True)
class Windows:
    """Lines, each with a run of weeks. A *cell* is one week of one line."""

    promo_id: Texts
    series: Ints
    counts: Flags
    week: Ints
    """Week n."""
    first: Ints
    last: Ints
    """After it come a few spare weeks, for what the floor at zero carries forward."""

    @cached_property
    def _cells(self) -> tuple[Ints, Ints]:
        return unroll(self.last + _ROOM_TO_CARRY + 1 - self.first)

    @property
    def line(self) -> Ints:
        """Of each cell."""
        return self._cells[0]

    @cached_property
    def weeks(self) -> Ints:
        """Of each cell."""
        return self.first[self.line] + self._cells[1]

    @cached_property
    def starts(self) -> Ints:
        return np.flatnonzero(self._cells[1] == 0)

    def cell(self, line: Ints, week: Ints) -> Ints:
        return self.starts[line] + week - self.first[line]

    def add_up(self, line: Ints, week: Ints, values: Floats) -> Floats:
        return totals(self.cell(line, week), values, len(self.line))


def spread(profiles: Sequence[Profile], which: Ints) -> tuple[Ints, Ints, Floats]:
    """For volumes with these profiles: which volume, the offset and the share of every part."""
    sizes = np.array([len(profile.shares) for profile in profiles], np.int64)
    firsts = np.array([profile.first for profile in profiles], np.int64)
    shares = np.concatenate([[], *(profile.shares for profile in profiles)])
    volume, nth = unroll(sizes[which])
    return (
        volume,
        firsts[which[volume]] + nth,
        shares[(np.cumsum(sizes) - sizes)[which[volume]] + nth],
    )


def matching(
    table: pd.DataFrame, market: Market, promo_id: Texts, series: Ints
) -> tuple[Ints, Ints]:
    """The rows of a table with promo_id and sku that belong to these lines, and their lines."""
    if table.empty:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    lines = numbered(zip(promo_id.tolist(), market.label("sku")[series].tolist(), strict=True))
    line = positions(zip(table["promo_id"].tolist(), table["sku"].tolist(), strict=True), lines)
    return np.flatnonzero(line >= 0), line[line >= 0]


def preloads(
    market: Market, promo_id: Texts, series: Ints, week: Ints, counts: Flags
) -> tuple[Ints, Ints, Floats]:
    """The line, week and units of each announced order.

    An order that names no promotion is for the nearest one of its SKU, a coming one first.
    """
    table = market.data.preloads
    items = market.catalogue.items(table["retailer"].tolist(), table["sku"].tolist())
    order, line = join(market.series_of(items), series)
    named, weeks = table["promo_id"].to_numpy(object)[order], table["week"].to_numpy()
    ahead = week[line] - weeks[order]
    unnamed = pd.isna(named) | (named == "")
    near = (ahead >= -SHOWN_WEEKS) & (ahead <= 2 * SHOWN_WEEKS)
    fits = np.where(
        unnamed, counts[line] & near, (named == promo_id[line]) & (abs(ahead) <= 2 * QUARTER)
    )
    ranked = np.flatnonzero(fits)[np.lexsort((abs(ahead)[fits], ahead[fits] < 0))]
    chosen = ranked[np.unique(order[ranked], return_index=True)[1]]
    return line[chosen], weeks[order[chosen]], table["units"].to_numpy()[order[chosen]]


class Orders:
    """The shipment effects of all cells, while they are being settled."""

    def __init__(self, windows: Windows, baseline: Floats, effect: Floats) -> None:
        self.effect = effect
        self._windows, self._baseline = windows, baseline
        self._fixed = np.zeros(len(effect), bool)
        self._counts = windows.counts[windows.line]
        # Cells of one series and week share a slot, and its baseline. A draft's stands alone.
        keys = week_keys(windows.series[windows.line], windows.weeks)
        keys = np.where(self._counts, keys, -1 - np.arange(len(keys)))
        self._slot = np.unique(keys, return_inverse=True)[1]

    def keep_above_zero(self) -> None:
        """What would take a line's week, or a week's total, below zero moves to the next weeks."""
        left_over = self._carry(np.arange(len(self.effect)))
        # A dip that no later week can take was never loaded in the first place.
        loaded = self.effect.clip(min=0) * ~self._fixed
        line = self._windows.line
        self.effect -= (
            loaded * ratio(left_over, totals(line, loaded, len(left_over)), 0).clip(max=1)[line]
        )
        self._carry(self._slot)

    def preload(self, cell: int, units: float) -> None:
        """The week takes the announced order, and the line's later weeks absorb the difference."""
        windows = self._windows
        line = windows.line[cell]
        together = self._cells_of_slots[
            self._slot_starts[self._slot[cell]] : self._slot_starts[self._slot[cell] + 1]
        ]
        difference = units - self._baseline[cell] - self.effect[together].sum()
        self.effect[cell] += difference
        self._fixed[together] = True
        later = np.arange(
            cell + 1,
            windows.starts[line] + windows.last[line] + _ROOM_TO_CARRY - windows.first[line] + 1,
        )
        later = later[~self._fixed[later]]
        loaded = self.effect[later].clip(min=0)
        if loaded.sum() > 0:
            self.effect[later] -= difference * loaded / loaded.sum()
        else:
            self.effect[later[:1]] -= difference

    @cached_property
    def _cells_of_slots(self) -> Ints:
        return np.argsort(self._slot, kind="stable")

    @cached_property
    def _slot_starts(self) -> Ints:
        return np.append(0, np.cumsum(np.bincount(self._slot)))

    def _carry(self, slot: Ints) -> Floats:
        """Returns what ran off the end of each line's window."""
        line, size = self._windows.line, len(self.effect)
        left_over = np.zeros(len(self._windows.series))
        # Only a series with a week below zero can change, which is usually a small part of all.
        series = self._windows.series[line]
        below = self._baseline + totals(slot, self.effect, size)[slot] < -_NOISE
        cells = np.flatnonzero(np.isin(series, series[below]))
        slot = np.unique(slot[cells], return_inverse=True)[1]
        fixed = np.flatnonzero(self._fixed[cells])
        free = np.append(np.flatnonzero(~self._fixed), size)
        next_free = free[np.cumsum(~self._fixed)[cells]]
        while len(cells):
            effect = self.effect[cells]
            short = -(self._baseline[cells] + totals(slot, effect, len(cells))[slot])
            short[fixed] = 0
            dips = (-effect).clip(min=0) * (short > _NOISE)
            cut = np.flatnonzero(dips)
            if not len(cut):
                break
            amount = short[cut] * dips[cut] / totals(slot[cut], dips[cut], len(cells))[slot[cut]]
            self.effect[cells[cut]] += amount
            source, target = cells[cut], next_free[cut]
            moves = (target < size) & (line[target.clip(max=size - 1)] == line[source])
            np.subtract.at(self.effect, target[moves], amount[moves])
            np.add.at(left_over, line[source[~moves]], amount[~moves])
        return left_over
