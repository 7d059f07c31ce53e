"""Monte Carlo projection: past the cut, drawn purchases feed loyalty and inventory."""

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress
from promotool.domain.weeks import week_label, weeks_of_days

from ..interface import SEED, CategoryFit
from ..logit import choose
from ..panel.category import NO_HISTORY, Floats, Ints, Panel, in_steps
from ..panel.splits import HoldoutSplit
from . import loyalty, nested
from .opportunities import LEAST_STOCK, MOST_PACKS, MOST_STOCK, calendar_terms

RUNS = 20
"""The number of times that the held-out period is simulated."""


class _Households:
    """The loyalties of every household in every run. A shopper is one household in one run."""

    def __init__(self, trained: CategoryFit, panel: Panel, split: HoldoutSplit) -> None:
        self.trained, self.panel, self.rng = trained, panel, np.random.default_rng(SEED)
        latest = np.full(len(panel.households), NO_HISTORY)
        np.maximum.at(latest, panel.household[split.learn], np.flatnonzero(split.learn))
        self.loyalties = loyalty.loyalties(trained, panel, latest.repeat(RUNS))
        self.new = latest.repeat(RUNS) == NO_HISTORY

    def look(self, shopper: Ints, situation: Ints) -> tuple[Floats, Floats]:
        choice, shelf = self.trained.choice, self.panel.shelf
        assert choice
        terms = loyalty.shelf_terms(
            self.panel, shelf, situation, "price_cut" in choice.coefficients
        )
        terms |= {name: held[shopper] for name, held in self.loyalties.items()}
        return choose(choice.utility(terms), shelf.available[situation])

    def buy(self, shopper: Ints, chances: Floats) -> Ints:
        chosen: Ints = (chances.cumsum(axis=1) > self.rng.random((len(shopper), 1))).argmax(axis=1)
        for name, group in loyalty.groups(self.panel).items():
            held, alpha = self.loyalties[name], float(self.trained.arrays[name])
            held[shopper] = loyalty.updated(held[shopper], group, chosen, alpha, self.new[shopper])
        self.new[shopper] = False
        return chosen


def project(
    trained: CategoryFit, panel: Panel, split: HoldoutSplit, progress: Progress
) -> pd.DataFrame:
    """Return actual and projected sales by week and SKU, with the range of 90% of the runs."""
    households = _Households(trained, panel, split)
    if trained.timing:
        week, actual, counts = _shop(households, split, progress)
    else:
        week, actual, counts = _choose(households, split, progress)
    skus = panel.assortment.skus
    weeks, at = np.unique(week, return_inverse=True)
    bought = np.zeros((len(weeks), len(skus)))
    np.add.at(bought, at, actual)
    runs = np.zeros((len(weeks), RUNS, len(skus)))
    np.add.at(runs, at, counts)
    low, high = np.quantile(runs, (0.05, 0.95), axis=1)
    labels = list(map(week_label, weeks)) if panel.diary else ["All"]
    figures = {"Actual": bought, "Projected": runs.mean(axis=1), "Low": low, "High": high}
    return pd.DataFrame(
        {"Week": np.repeat(labels, len(skus)), "SKU": skus * len(weeks)}
        | {name: values.ravel() for name, values in figures.items()}
    )


def _shoppers(household: Ints, rows: Ints) -> tuple[Ints, Ints, Ints]:
    """Repeat these rows for every run, and return each one's row, run and shopper."""
    row, run = rows.repeat(RUNS), np.tile(np.arange(RUNS), len(rows))
    return row, run, household[row] * RUNS + run


def _choose(
    households: _Households, split: HoldoutSplit, progress: Progress
) -> tuple[Ints, Floats, Floats]:
    """Draws the SKU of each held-out purchase."""
    panel = households.panel
    later, skus = np.flatnonzero(~split.learn), len(panel.assortment.skus)
    counts = np.zeros((len(later), RUNS, skus))
    steps = in_steps(panel.household[later])
    for i, step in enumerate(steps):
        progress(i / len(steps))
        at, run, shopper = _shoppers(panel.household[later], step)
        chances, _ = households.look(shopper, panel.situation[later[at]])
        counts[at, run, households.buy(shopper, chances)] = 1
    week = panel.week[later] if panel.diary else np.zeros_like(later)
    return week, np.eye(skus)[panel.chosen[later]], counts


def _shop(
    households: _Households, split: HoldoutSplit, progress: Progress
) -> tuple[Ints, Floats, Floats]:
    """Draws on each held-out trip whether to buy, and what, until an opportunity is let pass."""
    trained, panel = households.trained, households.panel
    decisions = nested.decisions_of(trained, panel, split)
    trips, open_to = decisions.trips, decisions.opportunities
    later = np.flatnonzero(trips.day >= split.day)
    household, calendar = trips.occasions.household[later], calendar_terms(panel, trips)
    weeks, week = np.unique(weeks_of_days(trips.day[later]), return_inverse=True)
    counts = np.zeros((len(weeks), RUNS, len(panel.assortment.skus)))
    # The running sum of attractiveness before each trip, from which eight-week means follow.
    known = loyalty.chances(trained, panel, trips.occasions, panel.shelf)[1]
    summed = np.append(0, known.cumsum())[:-1, np.newaxis].repeat(RUNS, axis=1)
    seen, stock = np.zeros((2, len(households.new)))
    steps = in_steps(household)
    for i, step in enumerate(steps):
        progress(i / len(steps))
        at, run, shopper = _shoppers(household, step)
        trip = later[at]
        if i == 0:
            stock[shopper] = open_to.inventory[open_to.first][trip] + trips.used[trip]
        else:
            summed[trip, run] = summed[trip - 1, run] + seen[shopper]
        stock[shopper] = np.clip(stock[shopper] - trips.used[trip], LEAST_STOCK, MOST_STOCK)
        chances, seen[shopper] = households.look(shopper, trips.occasions.situation[trip])
        count = trip - trips.remembered[trip]
        mean = (summed[trip, run] - summed[trips.remembered[trip], run]) / np.maximum(count, 1)
        terms = {name: term[trip] for name, term in calendar.items()}
        terms["attractiveness"] = np.where(count > 0, seen[shopper] - mean, 0.0)
        on = np.arange(len(trip))
        for pack in range(MOST_PACKS):
            now = {name: term[on] for name, term in terms.items()}
            now |= {
                "first_opportunity": np.array(float(pack == 0)),
                "inventory": stock[shopper[on]],
            }
            on = on[households.rng.random(len(on)) < nested.chance_to_buy(trained, now)]
            if not len(on):
                break
            sku = households.buy(shopper[on], chances[on])
            np.add.at(counts, (week[at[on]], run[on], sku), 1)
            supply = panel.assortment.amount[sku] / trips.consumption[trip[on]]
            stock[shopper[on]] = np.minimum(stock[shopper[on]] + supply, MOST_STOCK)
    actual = np.zeros((len(weeks), len(panel.assortment.skus)))
    bought = ~decisions.learn & (open_to.chosen >= 0)
    np.add.at(
        actual, (week[np.searchsorted(later, open_to.trip[bought])], open_to.chosen[bought]), 1
    )
    return weeks, actual, counts
