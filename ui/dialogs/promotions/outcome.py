"""What the promotion that is being entered comes to, with any edits that it has."""

from promotool.domain.money.economics import Economics
from promotool.domain.weeks import week_label
from promotool.domain.wording import in_currency
from promotool.workspace.promotions import in_units
from promotool.workspace.promotions.review import PromotionPlan

from ... import formats
from ...widgets.key_figures import Figure
from ...wording import economics_text

UNKNOWN = [
    Figure(caption, "") for caption in ("Consumer forecast", "Extra volume", "Spend", "Margin")
]


def key_figures(plan: PromotionPlan, money: Economics, currency: str) -> list[Figure]:
    plan = in_units.addable(plan)
    noun = plan.conversion.noun
    consumer = sum(sku.totals["consumer"] for sku in plan.promoted)
    incremental = sum(sku.incremental for sku in plan.skus)
    net = "after cannibalization" if len(plan.skus) > len(plan.promoted) else ""
    roi, ends = formats.percent(money.roi), economics_text.margin_range(money)
    return [
        Figure("Consumer forecast", formats.number(consumer), f"{noun}, by the model"),
        Figure(f"Extra {noun}", formats.signed(incremental), net),
        Figure(in_currency("Spend", currency), formats.number(money.spend), roi and f"ROI {roi}"),
        Figure(
            in_currency("Margin", currency), formats.signed(money.margin), ends and f"80%: {ends}"
        ),
    ]


def remarks(plan: PromotionPlan, money: Economics) -> str:
    """Say what the margin lacks, when loading starts, and what the retailer earns."""
    lacking, share = economics_text.missing([money]), formats.percent(money.retailer_share)
    said = [
        lacking and f"The margin needs the {lacking}",
        f"Loading from {week_label(plan.loading_weeks.start)} ({plan.loading_basis})",
        share and f"Retailer's margin {share}",
    ]
    return " · ".join(filter(None, said))
