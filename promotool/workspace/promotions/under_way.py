"""How far a promotion that is being loaded or sold has come."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from promotool.domain.weeks import week_of

from .review import PromotionPlan, SkuPlan, Weekly


@dataclass(frozen=True)
class SoFar:
    """Volumes beyond the baseline. What has no actuals yet is NaN."""

    shipped: float
    sold: float
    to_ship: float


def so_far(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> SoFar | None:
    """Add up the promoted ones of these SKUs.

    Return None before any actuals, and after the last.
    """
    promoted, weeks = [sku for sku in skus if sku.line], np.array(plan.weeks)
    loading, on_floor = weeks >= plan.loading_weeks.start, weeks >= plan.promotion.week
    on_floor &= weeks <= week_of(plan.promotion.end)
    shipped, sold, to_ship = [], [], 0.0
    for sku in promoted:
        actual = plan.in_window(sku, "shipped")
        shipped.append((actual - sku.baseline - sku.others)[loading])
        sold.append(
            (plan.in_window(sku, "sold") - plan.in_window(sku, "consumer_baseline"))[on_floor]
        )
        to_ship += (sku.dp - sku.baseline)[~plan.shipped_weeks(sku) & loading].sum()
    history_end = plan.outlook.data.history_end
    is_over = (
        history_end is None or history_end >= max(plan.loading_weeks[-1], weeks[on_floor][-1]) + 1
    )
    found = SoFar(_known_sum(shipped), _known_sum(sold), float(to_ship))
    return None if is_over or (np.isnan(found.shipped) and np.isnan(found.sold)) else found


def _known_sum(parts: list[Weekly]) -> float:
    values = np.concatenate([*parts, []])
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan
