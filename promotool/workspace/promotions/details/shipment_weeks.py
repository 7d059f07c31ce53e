"""A promotion's shipments by week: what they consist of, and how certain they are."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.arrays import filled

from ..review import PromotionPlan, SkuPlan, Weekly


def parts(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> dict[str, Weekly]:
    """Split the weeks of these SKUs into what has shipped, the baseline, and the promotion.

    The parts add up to the DP forecast. None is negative: a dip makes the baseline smaller.
    """
    has_shipped = np.array([plan.shipped_weeks(sku) for sku in skus])
    dp = np.array([sku.dp for sku in skus])
    usual = np.array([sku.without_promotion for sku in skus])
    to_come = (dp * ~has_shipped).sum(axis=0)
    baseline = np.minimum((usual * ~has_shipped).sum(axis=0).clip(min=0), to_come)
    return {
        "shipped": (dp * has_shipped).sum(axis=0),
        "baseline": baseline,
        "promotions": to_come - baseline,
    }


def sold(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> Weekly:
    """Return what shoppers buy of these SKUs: as sold where that is known, and else as forecast."""
    each = [filled(plan.in_window(sku, "sold"), sku.consumer) for sku in skus]
    return np.asarray(np.sum(each, axis=0))


def model_range(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> tuple[Weekly, Weekly]:
    """Return the 80% range around the model's weeks, which is NaN where all has shipped.

    The SKUs of one promotion err together, so the ends of their ranges add up.
    """
    has_shipped = np.all([plan.shipped_weeks(sku) for sku in skus], axis=0)
    low, high = np.where(has_shipped, np.nan, sum(_ends(plan, sku) for sku in skus))
    return low, high


def _ends(plan: PromotionPlan, sku: SkuPlan) -> Weekly:
    # The range is that of the week's total: move it onto this promotion's figure.
    ends = np.array([plan.in_window(sku, f"shipment_{end}") for end in ("low", "high")])
    moved = (ends + sku.model - plan.in_window(sku, "shipment")).clip(min=0)
    return np.where(plan.shipped_weeks(sku), sku.dp, moved)
