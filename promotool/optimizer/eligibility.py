"""Which SKUs can be proposed, in which weeks and with which offers, and why the others cannot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isnan

import numpy as np
import pandas as pd

from promotool.domain.money.prices import Prices
from promotool.domain.planning import SERIES, PlanningData, complete
from promotool.domain.promotions import Value
from promotool.domain.weeks import first_days
from promotool.domain.wording import first_few
from promotool.forecast import AppliedModel

from . import habits
from .habits import Group
from .request import ProposalRequest, Support
from .terms import LOADING, Terms

NO_PRICE = "No list price or unit cost"
NO_REBATE = "No rebate on any earlier promotion here"
NEVER_PROMOTED = "Never promoted here, so the terms are unknown"
NO_BASELINE = "No baseline in these weeks: not listed, stopped, or an in-out article"
NO_DEPTH = "None of the allowed depths lies within those that it has had"
NO_WEEK = "No free week: blocked, rejected, or too near a planned promotion"
NO_BUDGET = "Under none of the budgets"
TOO_MANY_SKUS = "Promoted together with more SKUs than may run at a time"
RETAILER_EARNS_TOO_LITTLE = "No offer leaves the retailer its least margin"
BARRED = "Left out by you"

_CANDIDATE = "\tcandidate "
"""The prefix of a candidate's promotion id. No id in a file starts with a tab."""


@dataclass
class Eligible:
    """Every promotion that could be proposed."""

    groups: list[Group] = field(default_factory=list)
    lines: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Draft rows of `PlanningData.lines`, each with its candidate, group and offer number."""
    offers: list[tuple[float, Support]] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """The SKUs that cannot be proposed, under the reason why."""
    without_fixed_cost: list[str] = field(default_factory=list)

    def leave_out(self, reason: str, skus: Sequence[str]) -> None:
        if skus:
            self.left_out.setdefault(reason, []).extend(skus)


def eligible(applied: AppliedModel, request: ProposalRequest) -> Eligible:
    history, found = applied.history, Eligible()
    runs, shelf = habits.earlier_runs(history, _days(request)[0]), _Shelf(applied, request)
    terms = Terms(runs, shelf.shelf_prices)
    never = [sku for sku in shelf.series if sku not in runs and shelf.sells(sku)]
    found.leave_out(NO_PRICE, [sku for sku in never if sku not in shelf.priced])
    found.leave_out(NEVER_PROMOTED, [sku for sku in never if sku in shelf.priced])
    offered, placed = [], []
    for whole in habits.groups(history, runs, by_brand=request.by_brand):
        found.leave_out(NO_BASELINE, [sku for sku in whole.skus if not shelf.sells(sku)])
        group = Group(tuple(filter(shelf.sells, whole.skus)), whole.runs)
        if not group.skus or not _can_be_valued(group, terms, shelf, found):
            continue
        if request.most_skus_at_once and len(group.skus) > request.most_skus_at_once:
            found.leave_out(TOO_MANY_SKUS, group.skus)
            continue
        offers, starts = list(_offers(group, terms, request)), list(shelf.starts(group))
        if not (offers and starts):
            found.leave_out(NO_WEEK if offers else NO_DEPTH, group.skus)
            continue
        for offer, lines in offers:
            offered += [line | {"offer": len(found.offers)} for line in lines]
            found.offers.append(offer)
        placed += [start | {"group": len(found.groups)} for start in starts]
        found.groups.append(group)
        found.without_fixed_cost += [sku for sku in group.skus if not terms.has_fixed_cost(sku)]
    if found.groups:
        lines = complete("lines", pd.DataFrame(offered, dtype=object).astype({"offer": int}))
        lines = lines.drop(columns=["start", "end"]).merge(pd.DataFrame(placed), on="sku")
        lines[LOADING] = lines[LOADING].add(lines["start"], axis=0)
        lines = _within_budgets(lines.assign(retailer=request.retailer), request, found)
        found.lines = _numbered(lines)
    return found


class _Shelf:
    """When each SKU is on sale and free, and whether what it earns and takes can be valued."""

    def __init__(self, applied: AppliedModel, request: ProposalRequest) -> None:
        history, self.request = applied.history, request
        skus = history.label("sku")
        self.series = {sku: row for row, sku in enumerate(skus.tolist())}
        products = history.data.products.set_index("sku")
        self.brands = products["brand"].to_dict()
        prices = _prices(history.data, request)
        self.priced = set(prices[["list_price", "unit_cost"]].dropna().index)
        self.shelf_prices = prices["shelf_price"].dropna().round(2).to_dict()
        self._has_baseline = applied.consumer_baseline(request.weeks) > 0
        self._listed = history.listed_from, history.listed_to
        self.victims: dict[str, list[str]] = {}
        for source, victim in applied.pairs()[["sku", "victim"]].to_numpy():
            self.victims.setdefault(source, []).append(victim)
        self._planned: dict[str, list[tuple[int, int]]] = {}
        lines = history.plan.lines
        for sku, start, end in lines.table.loc[lines.counts, ["sku", "start", "end"]].to_numpy():
            self._planned.setdefault(sku, []).append((start, end))

    def sells(self, sku: str) -> bool:
        return bool(self._has_baseline[self.series[sku]].any())

    def starts(self, group: Group) -> Iterator[dict[str, object]]:
        """Yield a row for each week in which the group can start, and each SKU then on sale."""
        request, days, pause = self.request, group.days, 7 * self.request.gap
        planned = [period for sku in group.skus for period in self._planned.get(sku, ())]
        mondays = first_days(np.asarray(request.weeks)).tolist()
        weekday = group.weekday
        for nth, (week, monday) in enumerate(zip(request.weeks, mondays, strict=True)):
            start, end = monday + weekday, monday + weekday + days - 1
            touched = habits.weeks_run(week, weekday + days)
            if (
                week < request.earliest
                or habits.weeks_run(week, days).stop > request.weeks.stop
                or not request.blocked_weeks.isdisjoint(touched)
                or any(start - pause <= last and first <= end + pause for first, last in planned)
            ):
                continue
            skus = tuple(sku for sku in group.skus if self._is_on_sale(sku, nth, start, end))
            if (skus, week) not in request.rejected:
                for sku in skus:
                    brand = self.brands.get(sku)
                    yield {"sku": sku, "brand": brand, "week": week, "start": start, "end": end}

    def _is_on_sale(self, sku: str, nth: int, start: int, end: int) -> bool:
        row, (first, last) = self.series[sku], self._listed
        return bool(self._has_baseline[row, nth] and first[row] <= start and end <= last[row])


def _days(request: ProposalRequest) -> tuple[int, int]:
    """Return the first and the last day for which a promotion can be proposed."""
    first, stop = first_days(np.array([request.open_weeks.start, request.weeks.stop])).tolist()
    return first, max(first, stop - 1)


def _prices(data: PlanningData, request: ProposalRequest) -> pd.DataFrame:
    """Return each SKU's mean prices over the period, with NaN for one that some day lacks."""
    skus = data.products["sku"].to_numpy()
    first, last = (np.full(len(skus), day) for day in _days(request))
    series = np.full(len(skus), request.retailer, object), skus
    return pd.DataFrame(vars(Prices.of(data, series, (first, last))), skus)


def _can_be_valued(group: Group, terms: Terms, shelf: _Shelf, found: Eligible) -> bool:
    """Whether a group is allowed and can be priced. If not, note why each SKU is left out."""
    reasons = {}
    for sku in group.skus:
        victims = [v for v in shelf.victims.get(sku, ()) if shelf.sells(v)]
        if sku in shelf.request.barred_skus:
            reasons[sku] = BARRED
        elif sku not in shelf.priced:
            reasons[sku] = NO_PRICE
        elif not terms.has_rebate(sku):
            reasons[sku] = NO_REBATE
        elif unpriced := sorted(set(victims) - shelf.priced):
            reasons[sku] = f"Takes volume from {first_few(unpriced)}, which lacks a price or cost"
    if reasons:
        for sku in group.skus:
            companions = f"Promoted together with {first_few(list(reasons))}"
            found.leave_out(reasons.get(sku, companions), [sku])
    return not reasons


def _offers(
    group: Group, terms: Terms, request: ProposalRequest
) -> Iterator[tuple[tuple[float, Support], list[dict[str, Value]]]]:
    for depth in group.depths(request.depths):
        for support in group.supports:
            lines = [terms.line(sku, depth, support) | {"sku": sku} for sku in group.skus]
            if not any(isnan(float(line["rebate"] or 0)) for line in lines):
                yield (depth, support), lines


def _within_budgets(lines: pd.DataFrame, request: ProposalRequest, found: Eligible) -> pd.DataFrame:
    if not request.budgets:
        return lines
    covered = np.any([balance.budget.covers(lines) for balance in request.budgets], axis=0)
    whole = pd.Series(covered).groupby([lines["offer"], lines["week"]]).transform("all")
    found.leave_out(NO_BUDGET, sorted(set(lines["sku"]) - set(lines["sku"][whole])))
    return lines[whole]


def _numbered(lines: pd.DataFrame) -> pd.DataFrame:
    lines = lines.sort_values(["offer", "week", "sku"], ignore_index=True)
    candidate = lines.groupby(["offer", "week"]).ngroup()
    ids = (_CANDIDATE + candidate.astype(str)).astype(object)
    return lines.assign(candidate=candidate, promo_id=ids).astype(dict.fromkeys(SERIES, object))
