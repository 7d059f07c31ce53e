"""The price cuts of the held-out period, taken as a trial of a coupon on each SKU.

Nobody handed out coupons, but households met each SKU at its usual price and at a lower one. As in
Donnelly, Ruiz, Blei and Athey (2019, section 6.5), what they bought then stands in for the trial.
"""

from dataclasses import dataclass

import numpy as np

from ..evaluation import outcomes
from ..evaluation.trials import Trial
from ..panel.category import PRICE_CHANGE, Floats, Ints, Mask
from ..panel.households import Households
from ..weekly_demand import Change, WeeklyDemand

_USUAL_QUANTILE = 0.9
"""A SKU's usual price is this quantile of its prices: the top, less a few mistyped ones."""
_LEAST_SHARE = 0.05
"""Each price must hold on this part of the occasions, or a few purchases would decide."""


@dataclass(frozen=True, eq=False)
class Purchases:
    """What each household would have bought, had one price held on all its held-out occasions.

    Each array has a row for the usual price and one for the lower price, and a column for each
    household. Money is counted in usual prices, so that SKUs can be added up.
    """

    packs: Floats
    paid: Floats

    def profit(self, margin: float) -> Floats:
        """Return the profit, if `margin` percent of the usual price is left after the cost."""
        return self.paid - self.packs * (1 - margin / 100)


@dataclass(frozen=True, eq=False)
class PriceTrial:
    """One SKU at two prices."""

    before: Purchases
    """What the model expects on a usual shelf, from the weeks that it learnt. This picks."""
    expected: Purchases
    """What it expects on the held-out occasions, with their real shelves."""
    actual: Purchases
    reachable: Ints
    """The households that had shopped before the held-out period."""
    category_purchases: Floats
    """How often each household had bought from the category by then."""


def price_trials(trial: Trial, everyone: Households) -> list[PriceTrial]:
    """Return a trial for each SKU of the category that had two prices in the held-out period."""
    demand, panel = trial.trained.demand, trial.panel
    if not (demand and demand.sensitivity.any() and trial.split.test.any()):
        return []
    rows, weekly = np.arange(len(everyone.codes)), WeeklyDemand(panel)
    purchases = everyone.counts(panel, trial.split.learn).sum(axis=1)
    if demand.incidence is None:
        later, occasions = outcomes.of_purchases(trial, everyone), purchases
    elif trips := outcomes.of_trips(trial, everyone):
        earlier = everyone.trip_day < trial.split.day
        later, occasions = trips, np.bincount(everyone.trip_row, earlier, len(rows))
    else:
        return []
    found = []
    for at, sku in enumerate(panel.assortment.skus):
        price = panel.shelf.price[later.situation, at]
        offered = panel.shelf.available[later.situation, at] & (occasions[later.row] > 0)
        usual = np.quantile(price[offered], _USUAL_QUANTILE) if offered.any() else 0
        is_cut = price < usual * (1 - PRICE_CHANGE)
        sides = np.array([offered & ~is_cut, offered & is_cut])
        if sides.sum(axis=1).min() <= _LEAST_SHARE * offered.sum():
            continue
        prices = np.array([usual, price[sides[1]].mean()])
        shelves = (weekly.shelf({sku: Change(price=one)}) for one in prices)
        packs = occasions * [demand.per_trip(rows, shelf, 0 * rows)[:, at] for shelf in shelves]
        expected, actual = (
            _scaled_up(later.row, sides, bought[:, at], price / usual, len(rows))
            for bought in (later.predicted, later.bought)
        )
        before = Purchases(packs, packs * prices[:, np.newaxis] / usual)
        found.append(PriceTrial(before, expected, actual, np.flatnonzero(occasions), purchases))
    return found


def _scaled_up(
    row: Ints, sides: Mask, bought: Floats | Mask, price: Floats, households: int
) -> Purchases:
    """Add up the purchases at each price, divided by the part of the occasions that had it."""
    scale = sides.sum() / sides.sum(axis=1, keepdims=True)
    packs, paid = (
        scale * [np.bincount(row[side], values[side], households) for side in sides]
        for values in (1.0 * bought, bought * price)
    )
    return Purchases(packs, paid)
