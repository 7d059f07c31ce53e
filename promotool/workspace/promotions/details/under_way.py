"""How far a promotion that is being loaded or sold has come."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from promotool.domain.weeks import week_of

from ..review import PromotionPlan, SkuPlan, Weekly


@dataclass(frozen=True)
class SoFar:
    """Volumes beyond the baseline. `shipped` and `to_ship` add up to the incremental volume.

    What has no actuals yet is NaN."""

    shipped: float
    sold: float
    to_ship: float


def so_far(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> SoFar | None:
    """Add up the promoted ones of these SKUs.

    Return None before any actuals, and after the last.
    """
    promoted, weeks = [sku for sku in skus if sku.line], np.array(plan.weeks)
    on_floor = weeks >= plan.promotion.week
    on_floor &= weeks <= week_of(plan.promotion.end)
    shipped, sold, to_ship = [], [], 0.0
    for sku in promoted:
        has_shipped = plan.shipped_weeks(sku)
        shipped.append(sku.effect[has_shipped])
        sold.append(
            (plan.in_window(sku, "sold") - plan.in_window(sku, "consumer_baseline"))[on_floor]
        )
        to_ship += sku.effect[~has_shipped].sum()
    history_end, first_loaded = plan.outlook.data.history_end, plan.loading_weeks.start
    is_over = (
        history_end is None or history_end >= max(plan.loading_weeks[-1], weeks[on_floor][-1]) + 1
    )
    is_loading = any(plan.shipped_weeks(sku)[weeks >= first_loaded].any() for sku in promoted)
    found = SoFar(_known_sum(shipped), _known_sum(sold), float(to_ship))
    return found if (is_loading or not np.isnan(found.sold)) and not is_over else None


def _known_sum(parts: list[Weekly]) -> float:
    values = np.concatenate([*parts, []])
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan
