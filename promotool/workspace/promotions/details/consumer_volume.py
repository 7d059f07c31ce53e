"""What shoppers buy in a promotion, with its range and beside the account manager's volume."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import filled, ratio
from promotool.domain.money.economics import own_baseline

from ..review import PromotionPlan, SkuPlan


@dataclass(frozen=True)
class ConsumerVolume:
    volume: float
    baseline: float
    low: float
    high: float
    """This and `low` are the ends of the 80% range."""
    claimed: float
    """The account manager's volume, for as many SKUs as have one."""
    claimed_skus: int
    over_claimed: float
    """By what part the volume of those SKUs exceeds the account manager's."""


def of(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> ConsumerVolume:
    """Add up these SKUs, in the unit of their figures."""
    volume = sum(sku.dp_consumer for sku in skus)
    baseline = sum(
        float(own_baseline(sku.totals["consumer_baseline"], sku.totals["in_out"])) for sku in skus
    )
    factors = {sku.sku: sku.sales_factor for sku in skus}
    counted = np.array([factors.get(code, 0.0) for code in plan.volumes["sku"].tolist()])
    # The SKUs of one promotion err together, so the ends of their ranges add up.
    ends = [plan.volumes[name].to_numpy() for name in ("volume_low", "volume_high")]
    low, high = (filled(np.array(ends)) @ counted).tolist()
    claims = [
        (given * sku.sales_factor, sku.dp_consumer)
        for sku in skus
        if sku.line and (given := sku.line.number("account_volume")) is not None
    ]
    claimed, expected = np.reshape(claims, (-1, 2)).sum(axis=0).tolist()
    over_claimed = float(ratio(expected, claimed)) - 1
    return ConsumerVolume(volume, baseline, low, high, claimed, len(claims), over_claimed)
