"""The deal in a few facts: its dates, offer, support and terms, and the planner's edits."""

from collections import Counter
from collections.abc import Iterable, Sequence

from promotool.domain.money.economics import Economics
from promotool.domain.offers import driver_text
from promotool.domain.offers.drivers import DEPTH_DRIVERS, price_off
from promotool.domain.promotions import Line, Promotion, lump_sum
from promotool.domain.schema import SHIPPED
from promotool.domain.wording import counted, first_few
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from ... import formats
from ...theme import Tone
from ...widgets.facts import Fact
from ...wording import economics_text, loading_text

_REBATES = {
    "rebate": "{} a unit",
    "rebate_per_case": "{} a case",
    "rebate_percent": "{}% of the list price",
}


def of_promotion(plan: PromotionPlan, money: Economics, currency: str) -> list[Fact]:
    promotion = plan.promotion
    return [
        _shop_floor(promotion),
        Fact("Loading", loading_text.period(*plan.loading_dates, plan.loading_basis)),
        _offer(promotion.lines),
        _support(promotion.lines),
        _terms(promotion.lines, currency),
        _margins(money),
        Fact("Owner", promotion.owner),
        Fact("Scenario", promotion.scenario if promotion.status == "Draft" else ""),
        _edits(plan, plan.skus),
    ]


def of_sku(plan: PromotionPlan, sku: SkuPlan) -> list[Fact]:
    cannibalized = Fact("Offer", "None: it sells less because other SKUs are promoted")
    return [
        _shop_floor(plan.promotion),
        *((_offer([sku.line]), _support([sku.line])) if sku.line else [cannibalized]),
        Fact("Loading", sku.totals["profile"], tip="The profile that spreads it over the weeks."),
        Fact("Baseline", f"{sku.why_state} {sku.basis}"),
    ]


def _shop_floor(promotion: Promotion) -> Fact:
    days = formats.period(promotion.start, promotion.end)
    return Fact("Shop floor", f"{days} ({formats.short_week(promotion.week)})")


def _offer(lines: Sequence[Line]) -> Fact:
    depths = [max(price_off(line.values) or 0.0, 0.0) for line in lines]
    said = [f"{_span(formats.bare(d, 1) for d in sorted(depths))}% off"] if any(depths) else []
    mechanisms = dict.fromkeys(str(m) for line in lines if (m := line.values.get("mechanism")))
    said.append(first_few(list(mechanisms)))
    prices = {(line.number("promo_price"), line.number("regular_price")) for line in lines}
    if len(prices) == 1 and all(both := prices.pop()):
        said.append(", was ".join(formats.number(price, 2) for price in both))
    return Fact("Offer", " · ".join(filter(None, said)) or "No discount given")


def _support(lines: Sequence[Line]) -> Fact:
    """Name the drivers beside the offer, with a count for those that only some SKUs have."""
    no_offer = dict.fromkeys(DEPTH_DRIVERS)
    each = (driver_text.driver_phrases(line.with_values(**no_offer)) for line in lines)
    counts = Counter(phrase for phrases in each for phrase in dict.fromkeys(phrases))
    tags: list[tuple[str, Tone]] = [
        (phrase, "info")
        if count == len(lines)
        else (f"{phrase} ({count} of {len(lines)})", "plain")
        for phrase, count in counts.most_common()
    ]
    return Fact("Support", tags=tuple(tags))


def _terms(lines: Sequence[Line], currency: str) -> Fact:
    def given(name: str) -> list[float]:
        return sorted(amount for line in lines if (amount := line.number(name)))

    said = []
    for name, words in _REBATES.items():
        if name == "rebate_percent":
            amounts = _span(formats.bare(amount, 1) for amount in given(name))
        elif amounts := _span(formats.number(amount, 2) for amount in given(name)):
            amounts = f"{amounts} {currency}".strip()
        if amounts:
            said.append(words.format(amounts))
    if said and any(line.values.get("rebate_on") == SHIPPED for line in lines):
        said[-1] += ", off the invoice"
    sums = {
        "fixed": sum(given("fixed_cost")),
        "lump sum": lump_sum(lines),
        "invoiced": sum(given("invoiced")),
    }
    said += [f"{formats.money(total, currency)} {name}" for name, total in sums.items() if total]
    return Fact("Terms", " · ".join(said) or "None given")


def _margins(money: Economics) -> Fact:
    ends, share = economics_text.margin_range(money), formats.percent(money.retailer_share)
    said = [ends and f"Ours {ends} (80%)", share and f"Retailer's {share}"]
    tip = "The 80% range of our margin after spend, and the retailer's as a part of its sales."
    return Fact("Margins", " · ".join(filter(None, said)), tip=tip)


def _edits(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> Fact:
    edits = [(offset, edit) for sku in skus for offset, edit in sku.edits.items()]
    weeks = [formats.short_week(plan.promotion.week + k) for k in sorted(dict(edits))]
    where = ", ".join(weeks) if len(weeks) <= 2 else counted(len(weeks), "week")
    why = first_few([f'"{text}"' for text in dict.fromkeys(e.reason for _, e in edits) if text])
    return Fact("Edited", f"{where}: {why}" if why else where)


def _span(ordered: Iterable[str]) -> str:
    """Return "10 to 25" for figures that differ, and else the one figure or nothing."""
    figures = list(ordered)
    return " to ".join(dict.fromkeys(figures[:1] + figures[-1:]))
