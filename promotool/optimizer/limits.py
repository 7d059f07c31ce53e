"""A request's limits as the rows of a linear program, with a column for each candidate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, unroll
from promotool.domain.weeks import week_label

from . import slots
from .request import ProposalRequest, Slot


@dataclass(frozen=True)
class Limit:
    """The weights of the chosen candidates add up to no more than `most`."""

    name: str
    candidates: Ints
    weights: Floats
    most: float
    slot: Slot | None = None
    """The kind of room at the retailer that it limits, if any."""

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


def of_gap(table: pd.DataFrame, request: ProposalRequest) -> list[Limit]:
    """Return the limits by which a promotion holds its SKUs for its weeks and the pause after."""
    row, nth = unroll(table["weeks"].to_numpy() + request.gap)
    held = table[["group", "week"]].iloc[row]
    held = held.assign(week=held["week"] + nth).query(f"week < {request.weeks.stop}")
    name, candidates = f"the gap of {request.gap} weeks", held.index.to_numpy()
    return [
        Limit(name, candidates[rows], np.ones(len(rows)), 1)
        for rows in held.groupby(["group", "week"]).indices.values()
    ]


def of_slots(lines: pd.DataFrame, planned: pd.DataFrame, request: ProposalRequest) -> list[Limit]:
    """Return the limits on the retailer's room, less what the `planned` lines take of it."""
    limits = []
    for slot in Slot:
        if (most := request.most(slot)) is None:
            continue
        name, held = f"the most {slot.noun}", slots.holding(lines, slot)
        if slot.is_weekly:
            taken = slots.taken_by_week(planned, slot)
            for week, running in held.groupby("week"):
                room = most - int(taken.get(week, 0))
                limits.append(_room(f"{name}, in {week_label(week)}", running, slot, room))
        else:
            limits.append(_room(name, held, slot, most - slots.taken(planned, slot, request.weeks)))
    return limits


def _room(name: str, lines: pd.DataFrame, slot: Slot, room: int) -> Limit:
    candidates, skus = np.unique(lines["candidate"].to_numpy(), return_counts=True)
    weights = skus if slot is Slot.SKUS_AT_ONCE else np.ones(len(skus))
    return Limit(name, candidates, weights.astype(float), max(room, 0), slot)
