"""Divides what was reported under one code among the SKUs that share it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Flags, Floats, ratio

_WEEKS_ON_THE_SHELF = 3
"""A SKU has a part in a week's sales if it was supplied in so many weeks, up to that one."""
_WEEKS_AVERAGED = 8
"""Its part goes by its mean supply in so many weeks, since orders swing far more than sales."""
_LONGEST_COVER = 13
"""An order is taken to last until the next one, but for no more than this many weeks."""


@dataclass(frozen=True)
class Sharer:
    """What is known of one SKU at the retailer."""

    shipped: Mapping[int, float]
    """Its shipments by week, in a unit that all the sharers have."""
    first_week: float = -np.inf
    last_week: float = np.inf
    """It is listed from the first week to the last."""
    is_listed_only_elsewhere: bool = False


def shares(sharers: Sequence[Sharer], weeks: Sequence[int]) -> Floats:
    """Return SKUs by weeks, with each week adding up to 1.

    The SKUs that are listed in a week share it by what was last shipped of each. Where nothing
    was, they share it equally.
    """
    every_week = [*weeks, *(week for sharer in sharers for week in sharer.shipped)]
    span = np.arange(min(every_week), max(every_week) + 1)
    listed = np.array([(one.first_week <= span) & (span <= one.last_week) for one in sharers])
    listed |= ~listed.any(axis=0)
    supply = pd.DataFrame(np.array([_supply(one.shipped, span[0], len(span)) for one in sharers]).T)
    is_on_shelf = supply.rolling(_WEEKS_ON_THE_SHELF, min_periods=1).max() > 0
    supply = supply.where(is_on_shelf).rolling(_WEEKS_AVERAGED, min_periods=1).mean()
    supply = supply.where(is_on_shelf, 0)
    known = supply.where(supply.sum(axis=1) > 0, axis=0).ffill().bfill().fillna(0)
    is_shipped = np.array([[any(one.shipped.values())] for one in sharers])
    is_here = np.array([[not one.is_listed_only_elsewhere] for one in sharers])
    weights = _first_given(
        known.to_numpy().T * listed, listed & is_shipped, listed & is_here, listed
    )
    return ratio(weights, weights.sum(axis=0))[:, np.asarray(weeks) - span[0]]


def _supply(shipped: Mapping[int, float], first_week: int, length: int) -> Floats:
    """Spread each order over the weeks that it covers, so that a pallet is no week's alone."""
    supply = np.zeros(length)
    weeks = sorted(week for week, units in shipped.items() if units > 0)
    gaps = np.diff(weeks)
    usual = int(np.median(gaps)) if len(gaps) else _WEEKS_ON_THE_SHELF
    for week, gap in zip(weeks, [*gaps, usual], strict=False):
        cover = min(gap, 2 * usual, _LONGEST_COVER)
        supply[week - first_week :][:cover] += shipped[week] / cover
    return supply


def _first_given(*choices: Floats | Flags) -> Floats:
    """Return for each week the first of these weights in which any SKU has some."""
    return np.select([one.any(axis=0) for one in choices], [one * 1.0 for one in choices])
