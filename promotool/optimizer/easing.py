"""What other limits would earn: one more of the retailer's slots, or another budget."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, Ints

from .candidates import PricedCandidates
from .limits import Limit
from .program import OutOfTimeError, Program, Solution
from .request import Slot

_POINTS_ON_THE_CURVE = (0.1, 0.25, 0.4, 0.6, 0.8, 1.0)
"""The budgets on the curve, as parts of all that is worth spending."""
_SECONDS_FOR_A_TRIAL = 0.6
"""The solver's time limit for each other set of limits, which keeps the planner's wait short."""


def one_more(program: Program, forecast: Floats) -> dict[Slot, float]:
    """Return what one more of each limited slot would add to the goal, all other limits kept.

    `forecast` is each candidate's goal without caution. A slot is left out if the time runs out.
    """
    as_forecast, worths = replace(program, value=forecast), {}
    try:
        shares = program.best_shares(_SECONDS_FOR_A_TRIAL)
    except OutOfTimeError:
        return {}
    if shares is None:
        return {}
    for slot in Slot:
        if not (own := [limit for limit in program.limits if limit.slot is slot]):
            continue
        if all(_has_room(limit, shares) for limit in own):
            worths[slot] = 0.0
            continue
        eased = [replace(one, most=one.most + (one.slot is slot)) for one in program.limits]
        with suppress(OutOfTimeError):
            more = replace(program, limits=eased).best_shares(_SECONDS_FOR_A_TRIAL)
            if more is not None:
                gain = as_forecast.worth_of_shares(more) - as_forecast.worth_of_shares(shares)
                worths[slot] = max(gain, 0.0)
    return worths


def _has_room(limit: Limit, shares: Floats) -> bool:
    """Whether the largest of a limit's candidates would still fit beside those chosen."""
    used = limit.weights @ shares[limit.candidates]
    return bool(used + limit.weights.max(initial=0) <= limit.most)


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
    unlimited = _tried(replace(program, limits=others), _SECONDS_FOR_A_TRIAL * 2)
    if unlimited is None:
        return []
    points, most = set() if program.pinned.any() else {(0.0, 0.0)}, spend[unlimited.chosen].sum()
    for share in _POINTS_ON_THE_CURVE:
        money = Limit("", np.arange(len(spend)), spend, share * most)
        limited = replace(program, limits=[money, *others])
        if best := unlimited if share == 1 else _tried(limited, _SECONDS_FOR_A_TRIAL):
            points.add((float(spend[best.chosen].sum()), scale * by_margin.worth(best.chosen)))
    return sorted(points)


def _tried(program: Program, seconds: float) -> Solution | None:
    with suppress(OutOfTimeError):
        return program.solve(seconds)
    return None
