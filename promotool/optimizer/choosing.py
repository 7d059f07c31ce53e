"""Sets a request up as a program, and says which of its limits stand in the way."""

from dataclasses import replace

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

_POINTS_ON_THE_CURVE = (0.1, 0.25, 0.4, 0.6, 0.8, 1.0)
"""The budgets on the curve, as parts of all that is worth spending."""
_SECONDS_FOR_A_POINT = 0.6
"""The solver's time limit for each of them, which keeps the planner's wait short."""


def program_for(
    request: ProposalRequest, found: Eligible, candidates: PricedCandidates, planned: pd.DataFrame
) -> Program:
    """Return the program. Its first limits are the budgets, in the request's order."""
    table, goal = candidates.table, request.goal.value
    value = (table[goal] - table[f"{goal}_risk"]).to_numpy()
    surplus, allowed = None, value > 0
    if request.least_roi is None:
        allowed &= undominated(table, value)
    else:
        surplus = (table["margin"] - request.least_roi * table["spend"]).to_numpy()
    all_limits = limits.of_money(candidates.lines, request)
    all_limits += limits.of_time(candidates, planned, request)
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


def curve(
    program: Program, candidates: PricedCandidates, budgets: int, chosen: Ints, gain: float
) -> list[tuple[float, float]]:
    """Return the spend and margin of the best choice under ever larger budgets.

    One sum of money replaces the program's first `budgets` limits. The margins are scaled to the
    `gain` that the `chosen` make when they are forecast together.
    """
    table, others = candidates.table, program.limits[budgets:]
    spend, margin = table["spend"].to_numpy(), table["margin"].to_numpy()
    by_margin = replace(
        program, value=margin, clashes=[replace(one, value=one.surplus) for one in program.clashes]
    )
    alone = by_margin.worth(chosen)
    scale = gain / alone if min(gain, alone) > 0 else 1.0
    unlimited = replace(program, limits=others).solve(_SECONDS_FOR_A_POINT * 2)
    if unlimited is None:
        return []
    points, most = set() if program.pinned.any() else {(0.0, 0.0)}, spend[unlimited.chosen].sum()
    for share in _POINTS_ON_THE_CURVE:
        money = limits.Limit("", np.arange(len(spend)), spend, share * most)
        limited = replace(program, limits=[money, *others])
        if best := unlimited if share == 1 else limited.solve(_SECONDS_FOR_A_POINT):
            points.add((float(spend[best.chosen].sum()), scale * by_margin.worth(best.chosen)))
    return sorted(points)
