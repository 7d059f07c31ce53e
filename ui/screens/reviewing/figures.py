"""The key figures of a promotion, or of one SKU in it."""

from collections.abc import Sequence
from math import isfinite

from promotool.domain.money.economics import Economics
from promotool.domain.wording import counted
from promotool.workspace.promotions import flags
from promotool.workspace.promotions.details import consumer_volume, under_way
from promotool.workspace.promotions.details.consumer_volume import ConsumerVolume
from promotool.workspace.promotions.details.earlier_promotions import PastLine
from promotool.workspace.promotions.details.under_way import SoFar
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from ... import formats
from ...widgets.key_figures import Figure
from ...wording import economics_text

_EXTRA_TIP = "What the promotion adds to the shipments, after its dip and what other SKUs lose."
_LIFT_TIP = "The lift factor is what shoppers buy, as a multiple of their baseline."


def of_promotion(plan: PromotionPlan, money: Economics, currency: str) -> list[Figure]:
    """Return the figures of a plan whose SKUs can be added up."""
    others = sum(sku.incremental for sku in plan.skus if not sku.line)
    note = f"other SKUs {formats.signed(others)}" if round(others) else ""
    return [
        _extra(plan, plan.skus, money.lift_factor, note),
        *_volumes(plan, plan.promoted),
        _money(money, currency, plan.is_actual),
    ]


def of_sku(plan: PromotionPlan, sku: SkuPlan, earlier: Sequence[PastLine]) -> list[Figure]:
    lifts = sorted(past.lift_factor for past in earlier if isfinite(past.lift_factor))
    ends = dict.fromkeys(formats.number(lift, 1) for lift in lifts[:1] + lifts[-1:])
    note = f"earlier {' to '.join(ends)}" if lifts else ""
    return [
        _extra(plan, [sku], sku.lift_factor, note if sku.line else "cannibalized"),
        *_volumes(plan, [sku]),
        _stock(sku),
    ]


def _extra(plan: PromotionPlan, skus: Sequence[SkuPlan], lift: float, note: str) -> Figure:
    extra = formats.signed(sum(sku.incremental for sku in skus))
    lead = f"Lift {formats.factor(lift)}" if isfinite(lift) else ""
    tip = f"{_EXTRA_TIP} {_LIFT_TIP}"
    return Figure(f"Extra {plan.conversion.noun}", extra, _after(lead, note), lead, "info", tip)


def _volumes(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> list[Figure]:
    """Return what shoppers buy, and if there are any, the actuals so far and the claimed volume."""
    consumer = consumer_volume.of(plan, skus)
    found = [_consumer(plan, skus, consumer)]
    if so_far := under_way.so_far(plan, skus):
        found.append(_so_far(so_far))
    if consumer.claimed_skus:
        found.append(_account_manager(consumer, len(skus), plan.is_actual))
    return found


def _consumer(plan: PromotionPlan, skus: Sequence[SkuPlan], consumer: ConsumerVolume) -> Figure:
    volume, low, high = map(formats.number, (consumer.volume, consumer.low, consumer.high))
    baseline = formats.number(consumer.baseline)
    tip = "What shoppers buy on the shop-floor days, the baseline included."
    is_certain = plan.is_actual or low == high or not volume
    note = (baseline and f"baseline {baseline}") if is_certain else f"80%: {low} to {high}"
    if plan.is_actual:
        return Figure("Sold to shoppers", volume, note, tip=tip)
    if not is_certain:
        tip += " Eight in ten outcomes lie in the range."
    lead = "Edited" if any(sku.edits for sku in skus) else ""
    return Figure("Consumer forecast", volume, _after(lead, note), lead, "info", tip)


def _so_far(found: SoFar) -> Figure:
    shipped, sold = formats.signed(found.shipped), formats.signed(found.sold)
    to_ship = f"{formats.signed(found.to_ship)} to come"
    tip = "These count what lies above the baseline."
    if not shipped:
        return Figure("Extra sold so far", sold, to_ship, tip=tip)
    note = f"{to_ship} · {sold} sold" if sold else to_ship
    return Figure("Extra shipped so far", shipped, note, tip=tip)


def _account_manager(consumer: ConsumerVolume, skus: int, is_actual: bool) -> Figure:
    over, lead = consumer.over_claimed, ""
    is_far = not 1 / flags.FAR_FROM_ACCOUNT_VOLUME <= 1 + over <= flags.FAR_FROM_ACCOUNT_VOLUME
    if isfinite(over):
        gap = f"{formats.percent(abs(over))} {'more' if over > 0 else 'less'}"
        lead = f"{'It sold' if is_actual else 'We expect'} {gap if round(over, 2) else 'as much'}"
    covered = f"{consumer.claimed_skus} of {counted(skus, 'SKU')}"
    return Figure(
        "Account manager",
        formats.number(consumer.claimed),
        _after(lead, covered if consumer.claimed_skus < skus else ""),
        f"▲ {lead}" if lead and is_far else lead,
        "warning" if is_far else "plain",
        "The account manager's volume, beside what shoppers buy of the same SKUs.",
    )


def _money(money: Economics, currency: str, is_actual: bool) -> Figure:
    """Return the margin, or failing that the spend, or else what they need."""
    lacking = economics_text.missing([money])
    tip = lacking and f"The margin needs the {lacking}."
    if not isfinite(money.margin):
        if money.spend > 0:
            return Figure("Spend", formats.money(money.spend, currency), "no margin known", tip=tip)
        return Figure("Margin after spend", "", "needs prices, costs or terms", tip=tip)
    roi = formats.percent(money.roi)
    return Figure(
        "Margin after spend",
        f"{formats.signed(money.margin)} {currency}".strip(),
        _after(roi, f"spend {formats.number(money.spend)}"),
        roi and f"ROI {roi}",
        "good" if money.margin >= 0 else "error",
        "The spend is that on the actual sales." if is_actual else "",
    )


def _after(lead: str, note: str) -> str:
    """Set a note apart from the words before it."""
    return f"· {note}" if lead and note else note


def _stock(sku: SkuPlan) -> Figure:
    cover, surplus = formats.number(sku.state["weeks_of_cover"], 1), sku.state["surplus"]
    note = "of cover, estimated" if cover else "needs sales and shipments"
    if abs(surplus) >= 1 and abs(sku.stock).max() >= 1:
        note = f"{formats.number(abs(surplus))} {'over' if surplus > 0 else 'under'} usual"
    return Figure("Retailer's stock", cover and f"{cover} weeks", note)
