"""What a promotion earns and costs the manufacturer. docs/manual/what-if.md has the reasoning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan, nan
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
class Sale:
    """One SKU over the shop-floor days of a promotion. What is not known is NaN."""

    sku: str
    promoted: bool
    """Whether the SKU is in the promotion, and not only cannibalized by it."""
    volume: float
    baseline: float
    """What would have sold anyway, as `own_baseline` gives it."""
    list_price: float
    unit_cost: float
    rebate: float = nan
    fixed_cost: float = nan
    dip: float = 0.0
    """The change in the SKU's units in the weeks after, which is 0 or less."""
    factor: float = 1.0
    """The factor from consumer units to the unit in which the volumes are added up."""

    @property
    def extra_margin(self) -> float:
        units = extra_units(self.volume, self.baseline, self.dip)
        return float(units * (self.list_price - self.unit_cost))

    def missing(self) -> list[str]:
        needed = {"volume": self.volume, "list price": self.list_price, "unit cost": self.unit_cost}
        if self.promoted:
            needed |= {"rebate": self.rebate, "fixed cost": self.fixed_cost}
        return [name for name, value in needed.items() if isnan(value)]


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

    @classmethod
    def of(cls, sales: Sequence[Sale]) -> "Economics":
        promoted = [sale for sale in sales if sale.promoted]
        paid = sum(spend(sale.rebate, sale.volume, sale.fixed_cost) for sale in promoted)
        missing: dict[str, list[str]] = {}
        for sale in sales:
            for name in sale.missing():
                missing.setdefault(name, []).append(sale.sku)
        return cls(
            volume=sum(sale.volume * sale.factor for sale in promoted),
            baseline=sum(sale.baseline * sale.factor for sale in promoted),
            cannibalization=sum(
                ((s.volume - s.baseline) * s.factor for s in sales if not s.promoted), 0.0
            ),
            revenue=sum(sale.volume * sale.list_price for sale in promoted),
            spend=paid,
            margin=sum(sale.extra_margin for sale in sales) - paid,
            missing=missing,
            dip=sum(sale.dip * sale.factor for sale in promoted),
        )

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
