"""Sets a request up as a program, and says which of its limits stand in the way."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Ints
from promotool.domain.errors import InputError
from promotool.domain.weeks import week_label
from promotool.domain.wording import first_few

from . import limits
from .candidates import PricedCandidates
from .eligibility import Eligible
from .program import Clash, Program, undominated
from .request import Goal, ProposalRequest


def program_for(
    request: ProposalRequest, found: Eligible, candidates: PricedCandidates, planned: pd.DataFrame
) -> Program:
    """Return the program. Its first limits are the budgets, in the request's order."""
    table, goal = candidates.table, request.goal.value
    value = (table[goal] - table[f"{goal}_risk"]).to_numpy()
    room = limits.of_slots(candidates.lines, planned, request)
    is_acceptable = leaves_the_retailer_enough(table["retailer_share"], request)
    surplus, allowed = None, (value > 0) & is_acceptable
    if request.least_roi is None:
        allowed &= undominated(table, np.where(allowed, value, 0), _slots_taken(room, len(table)))
    else:
        surplus = (table["margin"] - request.least_roi * table["spend"]).to_numpy()
    all_limits = limits.of_money(candidates.lines, request) + limits.of_gap(table, request) + room
    pinned = _pinned(request, found, candidates)
    if pinned.any():
        held = np.flatnonzero(pinned)
        if broken := [limit.name for limit in all_limits if limit.used(held) > limit.most]:
            names = first_few(list(dict.fromkeys(broken)))
            raise InputError(
                f"The pinned promotions alone break {names}. Unpin some, or ease that."
            )
    clashes = _clashes(candidates, allowed | pinned, request.goal)
    return Program(value, table["group"].to_numpy(), all_limits, allowed, pinned, clashes, surplus)


def leaves_the_retailer_enough(shares: pd.Series, request: ProposalRequest) -> Flags:
    """Mark the retailer's margins that keep to the floor. One that is not known does."""
    least = request.least_retailer_margin
    return np.ones(len(shares), bool) if least is None else ~(shares < least).to_numpy()


def _slots_taken(room: list[limits.Limit], count: int) -> Ints:
    """Return for each candidate a bit for each limit on the period's slots that it falls under."""
    bits = np.zeros(count, np.int64)
    for bit, limit in enumerate(one for one in room if one.slot and not one.slot.is_weekly):
        bits[limit.candidates] |= 1 << bit
    return bits


def _pinned(request: ProposalRequest, found: Eligible, candidates: PricedCandidates) -> Flags:
    pinned, lines = np.zeros(len(candidates.table), bool), candidates.lines
    for choice in request.pinned:
        here = lines[(lines["week"] == choice.week) & (lines["sku"] == choice.skus[0])]
        offers = zip(here["candidate"], here["offer"], strict=True)
        same = [
            one for one, offer in offers if found.offers[offer] == (choice.depth, choice.support)
        ]
        if not same:
            raise InputError(
                f"The pinned promotion of {first_few(choice.skus)} in {week_label(choice.week)} "
                "lies outside the weeks, depths or gap that are now allowed. Unpin it."
            )
        pinned[same] = True
    return pinned


def _clashes(candidates: PricedCandidates, in_play: Flags, goal: Goal) -> list[Clash]:
    table = candidates.table[in_play]
    starting = table.groupby(["group", "week"]).groups
    clashes = []
    for row in candidates.clashes.to_dict("records"):
        these, those = (starting.get((row[side], row["week"])) for side in ("source", "victim"))
        if these is not None and those is not None and (row[goal] > 0 or row["margin"] > 0):
            clashes.append(Clash(these.to_numpy(), those.to_numpy(), row[goal], row["margin"]))
    return clashes


def exhausted(program: Program) -> list[str]:
    """Return the names of the limits that leave room for none of their paying candidates."""
    paying = program.allowed
    return list(
        dict.fromkeys(
            limit.name
            for limit in program.limits
            if len(weights := limit.weights[paying[limit.candidates]])
            and weights.min() > limit.most
        )
    )
