"""Settling the lines' shipments: pre-loading orders, and the floor at zero."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, join, ratio, totals, week_keys

from .windows import LineVolumes, Windows

NOISE = 1e-9
"""A volume this small is only rounding."""


class Orders:
    """The shipment effects of all cells, while they are being settled."""

    def __init__(self, windows: Windows, baseline: Floats, effect: Floats) -> None:
        self.effect = effect
        self._windows, self._baseline = windows, baseline
        self.fixed = np.zeros(len(effect), bool)
        # Cells of one series and week share a slot, and its baseline. A draft's stands alone.
        keys = week_keys(windows.series[windows.line], windows.weeks)
        keys = np.where(windows.counts[windows.line], keys, -1 - np.arange(len(keys)))
        self._slot = np.unique(keys, return_inverse=True)[1]

    def keep_above_zero(self) -> None:
        """Move to the next weeks what would take a line's week, or a week's total, below zero."""
        left_over = self._carry(np.arange(len(self.effect)))
        # A dip that no later week can take was never loaded in the first place.
        line, loaded = self._windows.line, self.effect.clip(min=0) * ~self.fixed
        too_much = ratio(left_over, totals(line, loaded, len(left_over)), 0).clip(max=1)
        self.effect -= loaded * too_much[line]
        self._carry(self._slot)

    def preload(self, announced: LineVolumes) -> Flags:
        """Give each week its announced order, and let the line's later weeks absorb the change.

        Return which lines have orders that alone are more than all that the line was to add.
        """
        line, lines = self._windows.line, len(self._windows.series)
        if not len(announced.line):
            return np.zeros(lines, bool)
        whole = totals(line, self.effect.clip(min=0), lines)
        cells = self._windows.cell(announced.line, announced.week)
        order, sharing = join(self._slot[cells], self._slot)
        slots = np.split(sharing, np.flatnonzero(np.diff(order)) + 1)
        for n in np.argsort(announced.week, kind="stable"):
            cell = cells[n]
            difference = announced.units[n] - self._baseline[cell] - self.effect[slots[n]].sum()
            self.effect[cell] += difference
            self.fixed[slots[n]] = True
            later = np.arange(cell + 1, self._windows.stops[announced.line[n]])
            later = later[~self.fixed[later]]
            loaded = self.effect[later].clip(min=0)
            if loaded.sum() > 0:
                self.effect[later] -= difference * loaded / loaded.sum()
            else:
                self.effect[later[:1]] -= difference
        self.keep_above_zero()
        return totals(announced.line, self.effect[cells], lines) > whole + 1

    def _carry(self, slot: Ints) -> Floats:
        """Move each slot's shortfall to later cells. Return what ran off each line's window."""
        line, size = self._windows.line, len(self.effect)
        left_over = np.zeros(len(self._windows.series))
        # Only a series with a week below zero can change, which is usually a small part of all.
        series = self._windows.series[line]
        below = self._baseline + totals(slot, self.effect, size)[slot] < -NOISE
        cells = np.flatnonzero(np.isin(series, series[below]))
        slot = np.unique(slot[cells], return_inverse=True)[1]
        fixed = np.flatnonzero(self.fixed[cells])
        free = np.append(np.flatnonzero(~self.fixed), size)
        next_free = free[np.cumsum(~self.fixed)[cells]]
        while len(cells):
            effect = self.effect[cells]
            short = -(self._baseline[cells] + totals(slot, effect, len(cells))[slot])
            short[fixed] = 0
            dips = (-effect).clip(min=0) * (short > NOISE)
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
