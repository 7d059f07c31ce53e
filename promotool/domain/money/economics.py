"""What a promotion earns and costs the manufacturer. docs/manual/what-if.md has the reasoning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np


def own_baseline(base_volume: Any, in_out: Any) -> Any:
    """Return what would have sold anyway, for one line or an array of them.

    For an in-out article that is nothing: its base volume is borrowed, only to be multiplied.
    """
    return np.where(in_out, 0.0, base_volume)


def spend(rebate: Any, volume: Any, fixed_cost: Any) -> Any:
    """Return the trade spend. The rebate is also paid on units that would have sold anyway."""
    return rebate * volume + fixed_cost


def extra_units(volume: Any, baseline: Any, dip: Any) -> Any:
    """Return the incremental units, from an `own_baseline` and a `dip` of 0 or less."""
    return volume - baseline + dip


@dataclass(frozen=True)
class Economics:
    """A promotion's totals. One is NaN if anything it rests on is `missing`: a blank is no zero."""

    volume: float
    baseline: float
    cannibalization: float
    """The change in the units of other SKUs, which is usually negative."""
    revenue: float
    spend: float
    margin: float
    """The incremental margin: what is left of the extra margin on all SKUs after the spend."""
    missing: Mapping[str, Sequence[str]]
    """The SKUs that lack each figure, by its name."""
    dip: float = 0.0
    """The change in the promoted SKUs' units in the weeks after, which is 0 or less."""
    margin_low: float = nan
    margin_high: float = nan
    """This and `margin_low` are the ends of the margin's 80% range."""
    retailer_sales: float = nan
    """What shoppers pay for the volume, without VAT."""
    retailer_margin: float = nan
    """What the retailer keeps of that, the spend included."""

    @property
    def retailer_share(self) -> float:
        """The retailer's margin as a part of its sales."""
        return self.retailer_margin / self.retailer_sales if self.retailer_sales > 0 else nan

    @property
    def roi(self) -> float:
        """The incremental margin over the spend, so that 0 is break-even."""
        return self.margin / self.spend if self.spend > 0 else nan

    @property
    def lift_factor(self) -> float:
        return self.volume / self.baseline if self.baseline > 0 else nan


def rebate_at(depth: float, planned_depth: float | None, rebate: float | None) -> float | None:
    """Return the rebate that funds the same share of another discount, or None if unknown."""
    if depth == (planned_depth or 0):
        return rebate
    return None if rebate is None or not planned_depth else round(rebate * depth / planned_depth, 4)
