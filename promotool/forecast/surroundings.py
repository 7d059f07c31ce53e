"""What else is in the plan around a promotion week: earlier promotions, siblings and rivals."""

import numpy as np

from ..domain.weeks import QUARTER
from .lookup import Floats, Ints, Tally, blank_as_empty, filled, find, totals, week_keys
from .market import Market
from .plan import part_of_week

RIVALRY = ("siblings", "rivals", "rival_discount", "rival_support")
"""Siblings are of the same brand and category; rivals are the category's other brands."""
_FADING = 0.6


def pressure(market: Market, rows: Ints) -> dict[str, Floats]:
    """How much the SKU was promoted lately: shoppers who stocked up buy less."""
    plan = market.plan
    weeks = plan.week[rows, None] - np.arange(1, QUARTER + 1)
    promoted = part_of_week(plan.promoted_days(plan.item[rows, None], weeks))
    own = np.arange(QUARTER) < plan.nth[rows, None]  # so that a draft sees its own earlier weeks
    promoted = np.maximum(promoted, own)
    counted = np.flatnonzero(plan.counts)
    keys = week_keys(plan.item[counted], plan.week[counted])
    deepest = Tally.of(keys, filled(plan.lines.price_off)[plan.line[counted]], np.maximum)
    discounts = deepest.at(week_keys(plan.item[rows, None], weeks))
    rested = np.cumprod(promoted == 0, axis=1).sum(axis=1)
    return {
        "promoted_last_week": promoted[:, 0],
        "promoted_last_month": promoted[:, :4].mean(axis=1),
        "recent_price_off": (discounts * ~own) @ _FADING ** np.arange(QUARTER),
        "rest": np.log1p(rested),
    }


def rivalry(market: Market, rows: Ints) -> dict[str, Floats]:
    plan, table, catalogue = market.plan, market.plan.lines.table, market.catalogue
    category = week_keys(catalogue.shelves(plan.item, "category"), plan.main_week)
    near = np.flatnonzero(find(category, category[rows]) >= 0)
    case = np.searchsorted(near, rows)
    line, part = plan.line[near], plan.part[near].sum(axis=1)
    leaflet = blank_as_empty(table["leaflet"].to_numpy(object)[line])
    shown = (leaflet != "") & (leaflet != "no")
    for name in ("gondola_end", "instore"):
        shown |= table[name].to_numpy()[line] > 0
    measures = np.array([part, part * filled(plan.lines.price_off[line]) / 100, part * shown])
    counts, promotion = plan.counts[near], plan.lines.promotion[line]

    def promoted_in(keys: Ints) -> Floats:
        # A draft is hidden from other promotions, but its lines do see each other.
        shelf = np.unique(keys, return_inverse=True)[1]
        draft = np.unique(shelf * len(table) + promotion, return_inverse=True)[1]
        counted = [totals(shelf, measure * counts, 0)[shelf[case]] for measure in measures]
        drafted = [totals(draft, measure * ~counts, 0)[draft[case]] for measure in measures]
        return np.asarray(np.add(counted, drafted))

    brands = catalogue.shelves(plan.item[near], "category", "brand")
    brand = promoted_in(week_keys(brands, plan.main_week[near]))
    rivals = promoted_in(category[near]) - brand
    # Rounding keeps the order of summing from ever deciding a tree's split.
    sums = np.array([brand[0] - part[case], *rivals]).round(6).clip(min=0)
    return dict(zip(RIVALRY, np.log1p(sums), strict=True))
