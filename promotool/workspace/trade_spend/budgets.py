"""What has been spent, committed and drafted of each budget, and what is left."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.budgets import Balance, Budget
from promotool.domain.economics import spend
from promotool.domain.planning import EVERY, SERIES
from promotool.domain.progress import SILENT, Progress
from promotool.domain.promotions import Promotion
from promotool.domain.units import Unit
from promotool.domain.weeks import day_numbers, monday, weeks_of_days
from promotool.domain.wording import counted
from promotool.forecast import forecast
from promotool.store.forecasts import summaries
from promotool.store.master_data import catalogue
from promotool.store.planning import budgets

from ..open_file import Workspace
from ..promotions.review import PromotionPlan

WEEKS_TO_AGREE = 4
"""No retailer takes a new promotion at fewer weeks' notice than this."""
_LINE = ["promo_id", "sku"]
_TOTALS = ["consumer", "sold", "edited"]


def in_force(
    workspace: Workspace, retailer: str = EVERY, first: date = date.min, last: date = date.max
) -> list[Budget]:
    """Return the budgets that touch a retailer and a period, the earliest first."""
    return [one for one in budgets.read(workspace.store) if one.touches(retailer, first, last)]


def balances(workspace: Workspace, found: Sequence[Budget]) -> list[Balance]:
    """Return the balance of each budget, going by the stored totals."""
    return _balances(workspace, found, _lines(workspace, found)) if found else []


def afresh(
    workspace: Workspace, found: Sequence[Budget], progress: Progress = SILENT
) -> list[Balance]:
    """Return the balances, forecasting again where the stored totals are stale. Store nothing."""
    if not found:
        return []
    lines = _lines(workspace, found)
    behind = sorted(set(summaries.outdated(workspace.store)) & set(lines["retailer"]))
    if behind:
        weeks = range(
            *(weeks_of_days(lines["start"].agg(["min", "max"]).to_numpy()) + np.arange(2))
        )
        fresh = pd.concat(
            forecast(workspace.forecaster.model, data, weeks).lines
            for data in workspace.forecaster.batches(progress, behind)
        )
        fresh = fresh.assign(edited=fresh["dp_incremental"] - fresh["incremental"])
        renewed = lines["retailer"].isin(behind)
        totals = lines.loc[renewed, _LINE].merge(fresh[_LINE + _TOTALS], on=_LINE, how="left")
        lines.loc[renewed, _TOTALS] = totals[_TOTALS].to_numpy()
    return _balances(workspace, found, lines)


def running(workspace: Workspace, retailer: str = EVERY, brand: str = EVERY) -> list[Balance]:
    """Return the balances of budgets that have not ended.

    A retailer's or brand's hide the wider.
    """
    found = in_force(workspace, retailer, monday(workspace.planning_week()))
    found = [one for one in found if brand == EVERY or one.is_for(brand)]
    if retailer != EVERY:
        found = [one for one in found if one.retailer != EVERY] or found
    if brand != EVERY:
        found = [one for one in found if one.brand != EVERY] or found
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
    own, lines = _as_lines(workspace, promotion, plan), _lines(workspace, found)
    others = lines[lines["promo_id"] != promotion.promo_id]
    charged = [budget for budget in found if budget.covers(own).any()]
    after = _balances(workspace, charged, pd.concat([others, own], ignore_index=True))
    return sorted(after, key=lambda balance: balance.left)


def _as_lines(workspace: Workspace, promotion: Promotion, plan: PromotionPlan) -> pd.DataFrame:
    brands = workspace.forecaster.plans.products.set_index("sku")["brand"]
    rows = [
        {name: sku.line.number(name) for name in ("rebate", "fixed_cost")}
        | {name: sku.totals[name] for name in ("consumer", "sold")}
        | {"edited": sku.totals["dp_incremental"] - sku.totals["incremental"]}
        for sku in plan.promoted
        if sku.line
    ]
    skus = [sku.sku for sku in plan.promoted if sku.line]
    return pd.DataFrame(rows, columns=["rebate", "fixed_cost", *_TOTALS], dtype=float).assign(
        promo_id=promotion.promo_id or "this promotion",
        retailer=promotion.retailer,
        sku=skus,
        brand=brands.reindex(skus).to_numpy(),
        start=day_numbers(promotion.start),
        end=day_numbers(promotion.end),
        final=promotion.status == "Final",
    )


def _lines(workspace: Workspace, found: Sequence[Budget]) -> pd.DataFrame:
    store, named = workspace.store, {one.retailer for one in found}
    retailers = list(catalogue.retailers(store) if EVERY in named else named)
    return budgets.lines(store, retailers, min(b.start for b in found), max(b.end for b in found))


def _balances(workspace: Workspace, found: Sequence[Budget], lines: pd.DataFrame) -> list[Balance]:
    terms = lines["rebate"].to_numpy(), _volumes(workspace, lines), lines["fixed_cost"].to_numpy()
    money, is_short = spend(*map(np.nan_to_num, terms)), np.isnan(spend(*terms))
    final = lines["final"].to_numpy()
    over = lines["end"].to_numpy() < day_numbers(monday(workspace.planning_week()))
    # A Draft whose days have passed did not run.
    parts = np.array([final & over, final & ~over, ~final & ~over])
    result = []
    for budget in found:
        charged = parts & budget.covers(lines)
        unpriced = lines["promo_id"][charged.any(axis=0) & is_short].unique()
        balance = Balance(budget, *(charged * money).sum(axis=1).tolist())
        result.append(replace(balance, unpriced=tuple(sorted(unpriced))))
    return result


def _volumes(workspace: Workspace, lines: pd.DataFrame) -> np.ndarray:
    """Return what was sold, or until that is known the forecast with the planner's edits."""
    edited = np.nan_to_num(lines["edited"].to_numpy())
    if len(rows := np.flatnonzero(np.abs(edited) > 1e-6)):
        series = (lines[name].to_numpy()[rows] for name in SERIES)
        factors = workspace.units.conversion(Unit.UNITS).shipment_factors(*series)
        edited[rows] *= np.nan_to_num(factors, nan=1.0)
    sold = lines["sold"].to_numpy()
    return np.asarray(np.where(np.isnan(sold), lines["consumer"] + edited, sold).clip(min=0))
