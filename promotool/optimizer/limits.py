"""A request's limits as the rows of a linear program, with a column for each candidate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, unroll
from promotool.domain.weeks import week_label, weeks_of_days

from .candidates import PricedCandidates
from .habits import promotions_by_week
from .request import ProposalRequest


@dataclass(frozen=True)
class Limit:
    """The weights of the chosen candidates add up to no more than `most`."""

    name: str
    candidates: Ints
    weights: Floats
    most: float

    def used(self, chosen: Ints) -> float:
        return float(self.weights[np.isin(self.candidates, chosen)].sum())


def of_money(lines: pd.DataFrame, request: ProposalRequest) -> list[Limit]:
    """Return a limit for each budget. `lines` must have a candidate and a spend."""
    limits = []
    for balance in request.budgets:
        spend = lines[balance.budget.covers(lines)].groupby("candidate")["spend"].sum()
        name = f"the budget for {balance.budget.scope}"
        limits.append(Limit(name, spend.index.to_numpy(), spend.to_numpy(), max(balance.left, 0)))
    return limits


def of_time(
    candidates: PricedCandidates, planned: pd.DataFrame, request: ProposalRequest
) -> list[Limit]:
    """Return the limits on the gap and the number of promotions, given the `planned` lines."""
    table, limits = candidates.table, []
    # A promotion holds its SKUs for its own weeks and the pause after them.
    for (_, week), held in _by_week(table, table["weeks"] + request.gap).groupby(["group", "week"]):
        if week < request.weeks.stop:
            limits.append(_count(f"the gap of {request.gap} weeks", held, 1))
    if request.most_at_once is not None:
        taken = promotions_by_week(planned)
        for week, running in _by_week(table, table["weeks"]).groupby("week"):
            name = f"the most promotions at a time, in {week_label(week)}"
            limits.append(_count(name, running, request.most_at_once - taken[week]))
    if request.most_in_all is not None:
        inside = np.isin(weeks_of_days(planned["start"].to_numpy()), request.weeks)
        room = request.most_in_all - planned["promo_id"][inside].nunique()
        limits.append(_count("the most promotions in all", table, room))
    return limits


def _by_week(table: pd.DataFrame, weeks: pd.Series) -> pd.DataFrame:
    row, nth = unroll(weeks.to_numpy())
    rows = table[["group", "week"]].iloc[row]
    return rows.assign(week=rows["week"] + nth)


def _count(name: str, candidates: pd.DataFrame, most: int) -> Limit:
    return Limit(name, candidates.index.to_numpy(), np.ones(len(candidates)), max(most, 0))
