"""What else is in the plan around a promotion week: earlier promotions, siblings and rivals."""

import numpy as np

from ..domain.weeks import QUARTER
from .lookup import Floats, Ints, Tally, filled, texts, week_keys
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
    plan, table = market.plan, market.plan.lines.table
    leaflet = texts(table["leaflet"])
    support = (leaflet != "") & (leaflet != "no")
    for name in ("gondola_end", "instore"):
        support |= table[name].to_numpy() > 0
    part = plan.part.sum(axis=1)
    measures = np.column_stack([np.ones(len(table)), filled(plan.lines.price_off) / 100, support])
    values = measures[plan.line] * part[:, None]

    def promoted_in(*attributes: str) -> Floats:
        shelf = market.catalogue.shelves(plan.lines.item, *attributes)[plan.line]
        keys = week_keys(shelf, plan.main_week)
        seen = _sums(keys[plan.counts], values[plan.counts], keys[rows])
        # A draft is hidden from other promotions, but its lines do see each other.
        drafts = ~plan.counts
        own = keys * len(table) + plan.lines.promotion[plan.line]
        return seen + _sums(own[drafts], values[drafts], own[rows])

    brand = promoted_in("category", "brand")
    # Rounding keeps the order of summing from ever deciding a tree's split.
    rivals = (promoted_in("category") - brand).round(6).clip(min=0)
    siblings = (brand[:, 0] - part[rows]).round(6).clip(min=0)
    return dict(zip(RIVALRY, np.log1p([siblings, *rivals.T]), strict=True))


def _sums(keys: Ints, values: Floats, wanted: Ints) -> Floats:
    if not len(keys):
        return np.zeros((len(wanted), values.shape[1]))
    distinct, position = np.unique(keys, return_inverse=True)
    sums = (np.bincount(position, column) for column in values.T)
    return np.column_stack([Tally(distinct, column).at(wanted) for column in sums])
