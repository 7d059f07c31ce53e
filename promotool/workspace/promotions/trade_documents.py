"""What goes to others: the figures of a retailer's proposal, and the rebate list."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import Any

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.loading_dates import Basis
from promotool.domain.money.economics import own_baseline
from promotool.domain.offers import stated_discount as offers
from promotool.domain.offers.driver_text import driver_phrases
from promotool.domain.offers.drivers import price_off
from promotool.domain.promotions import Line, Promotion
from promotool.domain.rounding import whole_units
from promotool.domain.schema import REBATES, SHIPPED
from promotool.domain.weeks import monday, week_of
from promotool.store.planning import lines

from ..open_file import Workspace
from . import pricing
from .review import PromotionPlan, Weekly

_REBATE_TITLES = {
    "retailer": "Retailer",
    "erp_code": "Retailer's ERP code",
    "sku": "SKU",
    "description": "Description",
    "promo_id": "Promotion",
    "start": "Shop floor from",
    "end": "Shop floor to",
    "loading_from": "Loading from",
    "loading_to": "Loading to",
    "rebate": "Rebate per unit",
    "rebate_per_case": "Rebate per case",
    "rebate_percent": "Rebate, % of list price",
    "rebate_on": "Paid on all that is",
}


@dataclass(frozen=True)
class Funding:
    """A line's rebate, and what it comes to. A figure that is not known is NaN."""

    rebates: Mapping[str, float]
    """These are the amounts that the line states, by their name among the `REBATES`."""
    is_off_invoice: bool
    list_price: float
    """A percentage is of this."""
    units: float
    """So many consumer units earn the rebate."""
    case_pack: float
    amount: float


@dataclass(frozen=True)
class Offer:
    """All that a retailer may see of a line."""

    sku: str
    description: str
    drivers: list[str]
    regular_price: float | None
    promo_price: float | None
    rebate: float | None
    normal: int | None
    expected: int | None
    """Shoppers buy this much, by the DP forecast or as sold so far."""
    deliveries: list[int]
    loading: tuple[date, date] | None = None
    """These are its first and last day of loading, if they were agreed."""
    funding: Funding | None = None


def proposal(plan: PromotionPlan) -> tuple[range, list[Offer]]:
    """Return the weeks from the first extra delivery to the last, and an offer for each line."""
    promotion = plan.promotion
    busy = [promotion.week, week_of(promotion.end)]
    busy += [max(week_of(day), plan.weeks.start) for day in promotion.loading_dates or ()]
    for sku in plan.promoted:
        busy += compress(plan.weeks, sku.dp - sku.without_promotion >= 1)
    weeks = range(min(busy), min(max(busy) + 1, plan.weeks.stop))
    window = slice(weeks.start - plan.weeks.start, weeks.stop - plan.weeks.start)
    found, valued = [], pricing.lines_of(plan).set_index("sku")
    for sku in plan.promoted:
        assert sku.line
        baseline = sku.totals["consumer_baseline"]
        normal = float(own_baseline(baseline, sku.totals["in_out"]))
        found.append(
            Offer(
                sku.sku,
                sku.description,
                _phrases(sku.line),
                regular_price=sku.line.number("regular_price"),
                promo_price=sku.line.number("promo_price"),
                rebate=sku.line.number("rebate"),
                normal=round(normal) if normal > 0 else None,
                expected=round(sku.dp_consumer) if baseline > 0 else None,
                deliveries=_deliveries(sku.dp, plan)[window],
                loading=sku.line.loading.dates(promotion.start) if sku.line.loading else None,
                funding=_funding(sku.line, valued.loc[sku.sku]),
            )
        )
    return weeks, found


def _funding(line: Line, valued: Any) -> Funding | None:
    rebates = {name: amount for name in REBATES if (amount := line.number(name))}
    figures = valued[["rebated_price", "rebated_units", "case_pack", "rebate_paid"]].tolist()
    return Funding(rebates, line.values.get("rebate_on") == SHIPPED, *figures) if rebates else None


def title(promotion: Promotion) -> str:
    """Return a promotion's description, corrected if it states a discount that no line has."""
    text, depths = promotion.description, {price_off(line.values) for line in promotion.lines}
    known = [depth for depth in depths if depth is not None]
    if known and all(offers.contradiction(text, depth) for depth in known):
        return offers.restated(text, max(known))
    return text or promotion.promo_id


def _phrases(line: Line) -> list[str]:
    """Describe a line without the company's own columns, which may hold margins or anything."""
    phrases, depth = driver_phrases(Line(line.sku, line.values)), price_off(line.values)
    return [text for text in phrases if depth is None or not offers.contradiction(text, depth)]


def _deliveries(weekly: Weekly, plan: PromotionPlan) -> list[int]:
    """Round the deliveries as on screen, or so that the total is kept if that shows fractions."""
    if plan.conversion.decimals(weekly):
        return list(whole_units(weekly).tolist())
    return [round(units) for units in weekly.tolist()]


def rebate_list(workspace: Workspace) -> pd.DataFrame:
    """Return a row for each line with a rebate in a Final promotion that is still open."""
    rows = lines.rebates(workspace.store, monday(workspace.planning_week()))
    if not rows:
        raise InputError(
            "No open Final promotion has a rebate, so there is no list to save. "
            "Type a rebate per unit under Change in a promotion."
        )
    for row in rows:
        for name in ("start", "end", "loading_from", "loading_to"):
            row[name] = row[name] and date.fromisoformat(row[name])
    bases = [Basis.AGREED if row.pop("is_agreed") else Basis.ESTIMATED for row in rows]
    table, currency = pd.DataFrame(rows).rename(columns=_REBATE_TITLES), workspace.units.currency
    if currency:
        table["Currency"] = currency
    table["Loading dates"] = [basis.value for basis in bases]
    return table
