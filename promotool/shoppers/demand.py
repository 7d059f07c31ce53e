"""Every household's own demand in a category (Donnelly, Ruiz, Blei and Athey 2019, section 3.2).

The paper's model and its rivals differ in how they learn these numbers, and not in how they use
them.
"""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import first_days, weeks_of_days

from .logit import choose
from .panel.category import Floats, Ints, Shelf

DECIMALS = 4
"""The decimals that are kept of a household's taste and sensitivity. Further ones are noise."""


@stored("purchase_incidence", stored_as={"intercept": "urge"})
@dataclass(frozen=True)
class Incidence:
    """Whether a trip holds a purchase in the category: the paper's equations 7 and 8."""

    intercept: Floats
    slope: Floats
    """Each household's weight on the inclusive value."""
    weekday: Floats
    weeks: Ints
    week_effect: Floats
    """The effect of each of the `weeks` that were learnt from. Any other week has none."""

    def chance(self, rows: Ints, inclusive: Floats, day: Ints | None = None) -> Floats:
        """Return the probability of a purchase on each trip. Without `day`, it is a usual day."""
        utility = self.intercept[rows] + self.slope[rows] * inclusive
        if day is not None:
            week = weeks_of_days(day)
            at = np.searchsorted(self.weeks, week).clip(max=len(self.weeks) - 1)
            utility += self.weekday[day - first_days(week)]
            utility += self.week_effect[at] * (self.weeks[at] == week)
        return logistic(utility)


@stored("household_demand")
@dataclass(frozen=True)
class HouseholdDemand:
    """Which SKU each household picks: the paper's equations 4 to 6.

    There is a row for each of the panel's `Households`.
    """

    buyers: Ints
    """The row of each household that buys in the category."""
    taste: Floats
    """The utility of each SKU at its mean price, as households by SKUs."""
    sensitivity: Floats
    """The sensitivity to price, as households by SKUs."""
    mean_price: Floats
    effects: Floats
    """The effects of feature and of display, which all households share."""
    incidence: Incidence | None = None

    def parts(self, rows: Ints, shelf: Shelf, situation: Ints) -> list[Floats]:
        """Return the parts of the utility: taste, price, feature and display."""
        price, feature, display = offer(shelf, situation, self.mean_price)
        shown = self.effects[0] * feature, self.effects[1] * display
        return [self.taste[rows], -self.sensitivity[rows] * price, *shown]

    def choose(self, rows: Ints, shelf: Shelf, situation: Ints) -> tuple[Floats, Floats]:
        """Return the probability of each SKU given a purchase, and the inclusive value."""
        utility = np.sum(self.parts(rows, shelf, situation), axis=0)
        return choose(utility, shelf.available[situation])

    def per_trip(
        self, rows: Ints, shelf: Shelf, situation: Ints, day: Ints | None = None
    ) -> Floats:
        """Return the probability of each SKU on a trip. Without `incidence`, every trip buys."""
        chances, inclusive = self.choose(rows, shelf, situation)
        if self.incidence is None:
            return chances
        return chances * self.incidence.chance(rows, inclusive, day)[:, np.newaxis]

    def coefficients(self) -> dict[str, float]:
        """Return the mean effects over the category's buyers. Price is relative to its mean."""
        found = {"price": -self.sensitivity[self.buyers].mean()}
        found |= dict(zip(("feature", "display"), self.effects, strict=True))
        if self.incidence:
            found["inclusive_value"] = self.incidence.slope[self.buyers].mean()
        return {name: float(value) for name, value in found.items() if value}

    def rounded(self) -> "HouseholdDemand":
        taste, sensitivity = self.taste.round(DECIMALS), self.sensitivity.round(DECIMALS)
        return replace(self, taste=taste, sensitivity=sensitivity)


def offer(shelf: Shelf, situation: Ints, mean_price: Floats) -> list[Floats]:
    """Return price, feature and display. Price is the fraction above the SKU's mean price."""
    price = shelf.price[situation] / mean_price - 1
    return [price, shelf.feature[situation], shelf.display[situation]]


def logistic(utility: Floats) -> Floats:
    return np.asarray((1 + np.tanh(utility / 2)) / 2)
