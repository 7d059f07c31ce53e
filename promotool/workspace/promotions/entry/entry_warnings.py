"""Warnings on a promotion that is being entered. None of them stops it from being saved."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from promotool.domain.offers.drivers import contradicting_words, price_off
from promotool.domain.offers.stated_discount import contradiction, offer_in
from promotool.domain.promotions import Line, Promotion
from promotool.domain.schema import REBATES, SHIPPED
from promotool.domain.weeks import YEAR, week_label, week_of
from promotool.domain.wording import first_few
from promotool.store.master_data import catalogue
from promotool.store.planning import lines

from ...open_file import Workspace
from ..overview import FAR_FROM_ACCOUNT_VOLUME
from ..review import PromotionPlan

_DEEPEST_USUAL = 70
"""A discount above this percentage is more often a slip than an offer."""
_LONGEST_USUAL_DAYS = 56
"""A promotion of more days than this probably has a mistyped date."""
_POINTS_LOST_IN_ROUNDING = 2
"""Rounding two shelf prices can move their discount by this many percentage points."""


def about(workspace: Workspace, promotion: Promotion, plan: PromotionPlan | None) -> list[str]:
    """Return the warnings on a promotion. `plan` is its trial forecast, if there is one."""
    products = catalogue.product_rows(workspace.store)
    found = [
        (warning, line.sku)
        for line in promotion.lines
        for warning in _of_line(line, products.get(line.sku, {}))
    ]
    return [
        *overlaps(workspace, promotion),
        *_of_head(workspace, promotion),
        *_with_codes([*found, *(_of_forecast(plan) if plan else ())]),
    ]


def overlaps(workspace: Workspace, promotion: Promotion) -> list[str]:
    if promotion.status == "Deleted":
        return []
    where = f"at {promotion.retailer} in {week_label(promotion.week)}"
    return _with_codes(
        (f"Overlaps {other} ({status}) {where}.", sku)
        for other, status, sku in lines.overlapping(workspace.store, promotion)
    )


def brought_on(workspace: Workspace, pairs: Iterable[tuple[Promotion, Promotion]]) -> list[str]:
    """Return the warnings that the lines of changed promotions have now, and did not before."""
    products = catalogue.product_rows(workspace.store)

    def of_lines(promotion: Promotion) -> set[str]:
        return {w for line in promotion.lines for w in _of_line(line, products.get(line.sku, {}))}

    return _with_codes(
        (warning, old.promo_id)
        for old, new in pairs
        if old.lines != new.lines
        for warning in sorted(of_lines(new) - of_lines(old))
    )


def _of_head(workspace: Workspace, promotion: Promotion) -> Iterator[str]:
    retailers, now = catalogue.retailers(workspace.store), workspace.planning_week()
    if promotion.retailer and promotion.retailer not in retailers:
        yield f"{promotion.retailer} is a new retailer. Saving adds it to the file."
    if (days := (promotion.end - promotion.start).days + 1) > _LONGEST_USUAL_DAYS:
        yield f"It lasts {days} days, which is unusually long."
    if week_of(promotion.end) < now and not promotion.promo_id:
        yield "Its dates lie in the past."
    if promotion.week > max(now, week_of(workspace.today)) + 2 * YEAR:
        yield "It starts more than two years from now."
    elif promotion.week > (workspace.history_end or promotion.week) + 2 * YEAR:
        yield "It starts more than two years after your last actuals."
    depths = [d for line in promotion.lines if (d := price_off(line.values)) is not None]
    wrong = [contradiction(promotion.description, depth) for depth in depths]
    if wrong and all(wrong):
        yield f'The description says "{wrong[0]}". The forecast goes by the price off.'


def _of_line(line: Line, product: Mapping[str, Any]) -> Iterator[str]:
    depth, rebate = price_off(line.values) or 0.0, line.number("rebate") or 0.0
    implied = price_off({**line.values, "price_off": None, "mechanism": None})
    if 0 < depth < 1:
        yield "The price off is below 1%. For a quarter off, type 25."
    if depth > _DEEPEST_USUAL:
        yield f"More than {_DEEPEST_USUAL}% off is unusually deep."
    if line.number("price_off") is None and depth > 0:
        implied = None  # The depth is that of the prices, or of a multi-buy at the shelf price.
    if implied is not None and implied < 0:
        yield "The promotion price is above the regular price."
    elif implied is not None and abs(implied - depth) > _POINTS_LOST_IN_ROUNDING:
        yield "The two prices do not match the price off. The forecast goes by the price off."
    if wrong := contradicting_words(line.values):
        yield f'The mechanism "{wrong}" does not match the price off.'
    if rebate > (product.get("list_price") or line.number("regular_price") or rebate):
        yield "The rebate per unit is more than the product's price."
    if sum(bool(line.number(name)) for name in REBATES) > 1:
        yield "It has several rebates, and is paid them all."
    if line.values.get("rebate_on") == SHIPPED and not line.loading:
        yield "Without loading dates, the rebate goes by the loading weeks that the model expects."
    if price_off(line.values) is None and offer_in(line.values.get("mechanism")):
        yield "The offer has no depth without a regular price above it. Type a price off."


def _of_forecast(plan: PromotionPlan) -> Iterator[tuple[str, str]]:
    for sku in plan.promoted:
        yield from ((flag, sku.sku) for flag in sku.totals["flags"])
        volume, consumer = sku.line and sku.line.number("account_volume"), sku.totals["consumer"]
        if volume and consumer > 0:
            ratio = consumer / volume
            if max(ratio, 1 / ratio) > FAR_FROM_ACCOUNT_VOLUME:
                side = "above" if ratio > 1 else "below"
                yield f"The forecast is far {side} the account manager's volume.", sku.sku


def _with_codes(warnings: Iterable[tuple[str, str]]) -> list[str]:
    """Return each warning once, after the SKUs or promotions that it is about."""
    skus: dict[str, list[str]] = {}
    for warning, sku in warnings:
        skus.setdefault(warning, []).append(sku)
    return [f"{first_few(codes)}: {warning}" for warning, codes in skus.items()]
