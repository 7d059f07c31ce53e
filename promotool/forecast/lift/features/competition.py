"""What else is in the plan around a promotion week: earlier promotions, siblings and rivals."""

import numpy as np

from promotool.domain.arrays import Floats, Ints, SparseTable, filled, find, totals, week_keys
from promotool.domain.weeks import QUARTER
from promotool.history import History
from promotool.history.plans.promotion_weeks import part_of_week

COMPETITION = ("siblings", "rivals", "rival_discount", "rival_support")
"""Siblings are of the same brand and category; rivals are the category's other brands."""
_FADING = 0.6
"""In `recent_price_off`, each week counts this part of the week after it."""


def promotion_pressure(history: History, rows: Ints) -> dict[str, Floats]:
    """Return features of how much the SKU was promoted lately: shoppers who stocked up buy less."""
    plan = history.plan
    weeks = plan.week[rows, None] - np.arange(1, QUARTER + 1)
    promoted = part_of_week(plan.promoted_days(plan.item[rows, None], weeks))
    own = np.arange(QUARTER) < plan.nth[rows, None]  # so that a draft sees its own earlier weeks
    promoted = np.maximum(promoted, own)
    counted = np.flatnonzero(plan.counts)
    keys = week_keys(plan.item[counted], plan.week[counted])
    deepest = SparseTable.of(keys, filled(plan.lines.price_off)[plan.line[counted]], np.maximum)
    discounts = deepest.at(week_keys(plan.item[rows, None], weeks))
    rested = np.cumprod(promoted == 0, axis=1).sum(axis=1)
    return {
        "promoted_last_week": promoted[:, 0],
        "promoted_last_month": promoted[:, :4].mean(axis=1),
        "recent_price_off": (discounts * ~own) @ _FADING ** np.arange(QUARTER),
        "rest": np.log1p(rested),
    }


def competition(history: History, rows: Ints) -> dict[str, Floats]:
    """Return the features in `COMPETITION`: what else the retailer promotes in that week."""
    plan, table, catalogue = history.plan, history.plan.lines.table, history.catalogue
    category = week_keys(catalogue.groups(plan.item, "category"), plan.main_week)
    near = np.flatnonzero(find(category, category[rows]) >= 0)
    nth = np.searchsorted(near, rows)
    line, part = plan.line[near], plan.own_days[near]
    shown = np.logical_or(*plan.lines.support)[line]
    measures = np.array([part, part * filled(plan.lines.price_off[line]) / 100, part * shown])
    measures *= ~plan.inherited[near]
    counts, promotion = plan.counts[near], plan.lines.promotion[line]

    def promoted_in(keys: Ints) -> Floats:
        # A draft is hidden from other promotions, but its lines do see each other.
        shelf = np.unique(keys, return_inverse=True)[1]
        draft = np.unique(shelf * len(table) + promotion, return_inverse=True)[1]
        counted = [totals(shelf, measure * counts, 0)[shelf[nth]] for measure in measures]
        drafted = [totals(draft, measure * ~counts, 0)[draft[nth]] for measure in measures]
        return np.asarray(np.add(counted, drafted))

    brands = catalogue.groups(plan.item[near], "category", "brand")
    brand = promoted_in(week_keys(brands, plan.main_week[near]))
    rivals = promoted_in(category[near]) - brand
    of_own_sku = promoted_in(week_keys(plan.item[near], plan.main_week[near]))
    # Rounding keeps the order of summing from ever deciding a tree's split.
    sums = np.array([brand[0] - of_own_sku[0], *rivals]).round(6).clip(min=0)
    return dict(zip(COMPETITION, np.log1p(sums), strict=True))
