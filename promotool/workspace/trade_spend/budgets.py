"""What has been spent, committed and drafted of each budget, and what is left."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.arrays import matching_rows
from promotool.domain.codes import folded
from promotool.domain.money.budgets import Balance, Budget, without_cheaper_rivals
from promotool.domain.planning import EVERY
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import day_numbers, monday
from promotool.domain.wording import counted
from promotool.store.planning import budgets, promotions

from ..open_file import Workspace
from ..promotions import pricing
from ..promotions.list_cache import CachedList
from ..promotions.pricing import CHARGED
from ..promotions.review import PromotionPlan

WEEKS_TO_AGREE = 4
"""No retailer takes a new promotion at fewer weeks' notice than this."""


def in_force(
    workspace: Workspace, retailer: str = EVERY, first: date = date.min, last: date = date.max
) -> list[Budget]:
    """Return the budgets that touch a retailer and a period, the earliest first."""
    return [one for one in budgets.read(workspace.store) if one.touches(retailer, first, last)]


def balances(
    workspace: Workspace, found: Sequence[Budget], without: Collection[str] = ()
) -> list[Balance]:
    """Return the balance of each budget, going by the stored totals, `without` some promotions."""
    if not found:
        return []
    return _balances(workspace, found, pricing.stored_spend(workspace, *_scope(found)), without)


def afresh(
    workspace: Workspace,
    found: Sequence[Budget],
    progress: Progress = SILENT,
    without: Collection[str] = (),
) -> list[Balance]:
    """Return the balances, forecasting again where the stored totals are stale. Store nothing."""
    if not found:
        return []
    return _balances(workspace, found, pricing.afresh(workspace, *_scope(found), progress), without)


def running(
    workspace: Workspace,
    retailer: str = EVERY,
    brand: str = EVERY,
    cached: CachedList | None = None,
) -> list[Balance]:
    """Return the balances of budgets that have not ended.

    A retailer's or brand's hide the wider.
    """
    found = in_force(workspace, retailer, monday(workspace.planning_week()))
    found = [one for one in found if brand == EVERY or one.is_for(brand)]
    if retailer != EVERY:
        found = [one for one in found if one.retailer != EVERY] or found
    if brand != EVERY:
        found = [one for one in found if one.brand != EVERY] or found
    if cached and found:
        lines, first = cached.figures.charged, day_numbers(_scope(found)[0])
        return _balances(workspace, found, lines[lines["start"] >= first])
    return balances(workspace, found)


def by_period(found: Sequence[Balance]) -> list[Balance]:
    """Return one total for each period, the earliest first."""
    periods: dict[tuple[date, date], list[Balance]] = {}
    for balance in found:
        periods.setdefault((balance.budget.start, balance.budget.end), []).append(balance)
    return [_total(_outermost(in_period)) for _, in_period in sorted(periods.items())]


def _total(parts: Sequence[Balance]) -> Balance:
    def shared(names: set[str], noun: str) -> str:
        return min(names) if len(names) == 1 or EVERY in names else counted(len(names), noun)

    budget = replace(
        parts[0].budget,
        retailer=shared({part.budget.retailer for part in parts}, "retailer"),
        brand=shared({part.budget.brand for part in parts}, "brand"),
        amount=sum(part.budget.amount for part in parts),
    )
    money = np.sum([(part.spent, part.committed, part.drafted) for part in parts], axis=0)
    unpriced = sorted({promo_id for part in parts for promo_id in part.unpriced})
    return replace(Balance(budget, *money.tolist()), unpriced=tuple(unpriced))


def _outermost(found: Sequence[Balance]) -> list[Balance]:
    """Return the balances that can be added up: of overlapping budgets, only the largest."""
    kept: list[Balance] = []
    for balance in sorted(found, key=lambda one: -one.budget.amount):
        if not any(balance.budget.overlaps(other.budget) for other in kept):
            kept.append(balance)
    return kept


def with_promotion(workspace: Workspace, plan: PromotionPlan) -> list[Balance]:
    """Return the budgets of a promotion as saving it would leave them, the tightest first."""
    promotion = plan.promotion
    found = in_force(workspace, promotion.retailer, promotion.start, promotion.start)
    if not found or promotion.status == "Deleted":
        return []
    own = pricing.lines_of(plan).assign(
        promo_id=promotion.promo_id or "this promotion", counts=promotion.status == "Final"
    )
    charged = [budget for budget in found if budget.covers(_charged(workspace, own)).any()]
    others = pricing.stored_spend(workspace, *_scope(found))[CHARGED]
    others = others[others["promo_id"] != promotion.promo_id]
    lines = pd.concat([others, own[CHARGED]], ignore_index=True)
    return sorted(_balances(workspace, charged, lines), key=lambda balance: balance.left)


def _scenarios(workspace: Workspace) -> dict[str, str]:
    """Return the scenario of each open Draft that has one."""
    found = promotions.in_scenarios(workspace.store, monday(workspace.planning_week()))
    return {promo_id: folded(name) for promo_id, name in found if name}


def _scope(found: Sequence[Budget]) -> tuple[date, date, list[str]]:
    """Return the first day, the last day and the retailers of these budgets."""
    first, last = min(one.start for one in found), max(one.end for one in found)
    return first, last, sorted({one.retailer for one in found})


def _charged(workspace: Workspace, lines: pd.DataFrame) -> pd.DataFrame:
    """Return the promoted ones of some valued lines, with their brand and what a budget reads."""
    products, lines = workspace.forecaster.plans.products, lines.loc[lines["promoted"], CHARGED]
    brands = products["brand"].to_numpy()[matching_rows(lines, products, ["sku"])]
    return lines.assign(brand=brands)


def _balances(
    workspace: Workspace,
    found: Sequence[Budget],
    valued: pd.DataFrame,
    without: Collection[str] = (),
) -> list[Balance]:
    lines = _charged(workspace, valued)
    if without:
        lines = lines[~lines["promo_id"].isin(list(without))]
    money, is_short = lines["known_spend"].to_numpy(), lines["spend"].isna().to_numpy()
    final = lines["counts"].to_numpy()
    over = lines["end"].to_numpy() < day_numbers(monday(workspace.planning_week()))
    # A Draft whose days have passed did not run.
    parts = np.array([final & over, final & ~over, ~final & ~over])
    if len(set((scenarios := _scenarios(workspace)).values())) > 1:
        drafts = lines[parts[2]].assign(scenario=lambda own: own["promo_id"].map(scenarios))
        parts[2, np.flatnonzero(parts[2])] = without_cheaper_rivals(drafts)
    result = []
    for budget in found:
        charged = parts & budget.covers(lines)
        unpriced = lines["promo_id"][charged.any(axis=0) & is_short].unique()
        balance = Balance(budget, *(charged * money).sum(axis=1).tolist())
        result.append(replace(balance, unpriced=tuple(sorted(unpriced))))
    return result
