"""When to buy, on top of what to buy: Guadagni and Little's nested logit, estimated in sequence."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress
from promotool.domain.weeks import weeks_of_days

from .. import scoring
from ..demand import logistic
from ..interface import CategoryFit
from ..logit import Estimate, Terms, estimate
from ..panel.category import Floats, Mask, Panel, Shelf
from ..panel.splits import HoldoutSplit
from ..signs import with_right_signs
from ..weekly_demand import WeeklyDemand
from . import loyalty
from .opportunities import (
    MEMORY_WEEKS,
    MOST_PACKS,
    Opportunities,
    Trips,
    calendar_terms,
    category_price,
    opportunities_of,
    require_trips,
    trips_of,
)


@dataclass(frozen=True)
class Decisions:
    """The choice between buying now and later, at every opportunity.

    Each term is its value now less its value later.
    """

    trips: Trips
    opportunities: Opportunities
    terms: Terms
    learn: Mask
    sku_chances: Floats
    """The probability of each SKU on each trip, given a purchase."""

    def calibrate(self, names: list[str], rows: Mask, progress: Progress) -> Estimate:
        terms = {name: np.outer(self.terms[name][rows], (0, 1)) for name in names}
        bought = (self.opportunities.chosen[rows] >= 0).astype(np.int64)
        return estimate(terms, np.ones((len(bought), 2), dtype=bool), bought, lambda: progress(0.5))


def decisions_of(trained: CategoryFit, panel: Panel, split: HoldoutSplit) -> Decisions:
    trips = trips_of(panel, split)
    open_to = opportunities_of(panel, trips, split)
    chances, attractiveness = loyalty.chances(trained, panel, trips.occasions, panel.shelf)
    by_trip = {"attractiveness": trips.surprise(attractiveness)} | calendar_terms(panel, trips)
    terms = {"first_opportunity": open_to.first.astype(float), "inventory": open_to.inventory}
    terms |= {name: term[open_to.trip] for name, term in by_trip.items()}
    return Decisions(trips, open_to, terms, trips.day[open_to.trip] < split.day, chances)


def buy_now(timing: Estimate, terms: Terms) -> Floats:
    """Return the probability of buying at an opportunity. Terms that are not given are 0."""
    parts = (timing.coefficients.get(name, 0.0) * term for name, term in terms.items())
    utility = sum(parts, np.array(timing.constants[1] - timing.constants[0]))
    return logistic(utility)


def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
    require_trips(panel)
    trained = loyalty.train(panel, split, progress.part(0, 0.7))
    decisions = decisions_of(trained, panel, split)
    bought, first = decisions.opportunities.chosen >= 0, decisions.opportunities.first
    if bought[first].all():
        raise InputError(
            f"Every trip holds a purchase in {panel.category}. Import the other trips too."
        )
    # Where nobody ever took a second pack, only first opportunities hold a decision.
    repeats = (bought & ~first & decisions.learn).any()
    rows = decisions.learn & (first | repeats)
    timing = with_right_signs(
        lambda terms: decisions.calibrate(list(terms), rows, progress.part(0.7, 1)), decisions.terms
    )
    stock = decisions.opportunities.inventory[decisions.learn].mean()
    learnt = {"inventory": np.array(stock), "repeats": np.array(float(repeats))}
    return replace(trained, timing=timing, arrays=trained.arrays | learnt)


def chance_to_buy(trained: CategoryFit, terms: Terms) -> Floats:
    assert trained.timing
    possible = np.maximum(terms["first_opportunity"], trained.arrays["repeats"])
    return np.asarray(buy_now(trained.timing, terms) * possible)


def tracking(trained: CategoryFit, panel: Panel, split: HoldoutSplit) -> pd.DataFrame:
    """Track weekly packs by the combined model, one opportunity ahead: P(buy now) × P(SKU)."""
    decisions = decisions_of(trained, panel, split)
    trip, chosen = decisions.opportunities.trip, decisions.opportunities.chosen
    packs = chance_to_buy(trained, decisions.terms)[:, np.newaxis] * decisions.sku_chances[trip]
    week = weeks_of_days(decisions.trips.day[trip])
    return scoring.tracking(panel.assortment.skus, week, chosen, packs, ~decisions.learn)


def response(trained: CategoryFit, weekly: WeeklyDemand, shelf: Shelf) -> Floats:
    """Return packs relative to the usual, in a week of this shelf and the eight after it.

    The result is weeks by households. Extra packs stay in the cupboard, and the week stays in the
    eight-week means.
    """
    panel = weekly.panel
    attractiveness, usual = (
        loyalty.chances(trained, panel, weekly.occasions, offered)[1]
        for offered in (shelf, weekly.usual)
    )
    gaps = {
        "attractiveness": attractiveness - usual,
        "category_price": category_price(panel, shelf) - category_price(panel, weekly.usual),
    }
    stock = trained.arrays["inventory"]
    normal = _packs_per_trip(trained, {"inventory": stock})
    weeks = []
    for weight in (1.0, *[-1 / MEMORY_WEEKS] * MEMORY_WEEKS):
        terms = {name: weight * gap for name, gap in gaps.items()} | {"inventory": stock}
        weeks.append(_packs_per_trip(trained, terms) / normal)
        # A usual week's packs are one week of supply.
        stock = stock + weeks[-1] - 1
    return np.array(weeks)


def _packs_per_trip(trained: CategoryFit, terms: Terms) -> Floats:
    first, further = (
        chance_to_buy(trained, terms | {"first_opportunity": np.array(is_first)})
        for is_first in (1.0, 0.0)
    )
    return np.asarray(first / np.maximum(1 - further, 1 / MOST_PACKS))
