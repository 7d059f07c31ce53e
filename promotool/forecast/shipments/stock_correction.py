"""Lays a retailer's surplus, or its shortage, over the coming orders."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.weeks import QUARTER

from ..arrays import Flags, Floats, Ints, SparseTable, ratio, week_keys
from ..baseline.baselines import Baselines
from . import stock
from .windows import Windows

WEEKS_AHEAD = QUARTER

_LOADING_AHEAD = 4
_SLOWEST_REFILL = 0.6
_NEGLIGIBLE = 0.02
"""As a part of a normal week's order."""


@dataclass(frozen=True)
class StockCorrection:
    surplus: Floats
    """Of each series, at the present."""
    weekly: SparseTable
    """By `week_keys` of series and week: the whole correction."""
    cells: Floats
    """The part of it that each line sees: that on the baseline, and that on its own loading."""
    own: Floats
    """The latter alone."""

    @classmethod
    def of(
        cls,
        baselines: Baselines,
        windows: Windows,
        effects: tuple[Floats, Floats],
        announced: Flags,
        rule: stock.StockRule | None,
        lift_error: float,
    ) -> "StockCorrection":
        """`effects` are each cell's on shipments and on sales. `announced` weeks stay."""
        history, (shipment, consumer) = baselines.history, effects
        keys, counts = (
            week_keys(windows.series[windows.line], windows.weeks),
            windows.counts[windows.line],
        )
        sums = SparseTable.of_columns(
            keys[counts], np.array([shipment, consumer, shipment.clip(min=0), announced])[:, counts]
        )
        series, past = stock.recent_weeks(baselines)
        if rule is None:
            rule, series, past = stock.StockRule(), series[:0], past[:0]
        share, speed = rule.of(history.label("retailer")[series].tolist())
        loaded, bought = (table.at(week_keys(series[:, None], past)) for table in sums[:2])
        surplus = np.zeros(len(history.items))
        surplus[series] = stock.surplus(baselines, series, past, loaded, bought, share, lift_error)

        coming = past[:, -1:] + 1 + np.arange(WEEKS_AHEAD)
        slots, usual = (
            week_keys(series[:, None], coming),
            baselines.shipment(series[:, None], coming),
        )
        net, loading, free = sums[0].at(slots), sums[2].at(slots), sums[3].at(slots) == 0
        normal = (usual + net - loading).clip(min=0)
        loading = np.minimum(loading, (usual + net).clip(min=0))
        on_loading, on_baseline = _spread(surplus[series], loading * free, normal * free, speed)
        on_baseline *= np.abs(on_baseline) > _NEGLIGIBLE * usual

        def table(values: Floats) -> SparseTable:
            return SparseTable(slots.ravel(), values.ravel())

        own = table(on_loading).at(keys) * ratio(
            shipment.clip(min=0) * counts, sums[2].at(keys), 0.0
        )
        return cls(surplus, table(on_loading + on_baseline), own + table(on_baseline).at(keys), own)

    def at(self, series: Ints, week: Ints) -> Floats:
        return self.weekly.at(week_keys(series, week))


def _spread(surplus: Floats, loading: Floats, normal: Floats, speed: Floats) -> Floats:
    """Changes to the loading and to the normal orders, each series by weeks.

    Loading that is due within a few weeks takes all that it can. The rest is worked off at the
    retailer's speed, and a shortage is made up at least as fast.
    """
    changes, left = np.zeros((2, *loading.shape)), surplus.copy()
    for week in range(loading.shape[1]):
        now, due = loading[:, week], loading[:, week : week + _LOADING_AHEAD].sum(axis=1)
        over, short = left.clip(min=0), (-left).clip(min=0)
        changes[0, :, week] = short * ratio(now, due, 0.0) - np.minimum(over, now)
        refill = short * np.maximum(speed, _SLOWEST_REFILL) * (due == 0) * (normal[:, week] > 0)
        changes[1, :, week] = refill - np.minimum(speed * (over - due).clip(min=0), normal[:, week])
        left += changes[:, :, week].sum(axis=0)
    return changes
