"""The second stage: whether a trip holds a purchase in a category (equations 7 and 8)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from promotool.domain.progress import Progress
from promotool.domain.weeks import first_days, weeks_of_days

from ..demand import HouseholdDemand, Incidence
from ..panel.category import Floats, Ints, Mask, Panel, sums
from ..panel.pool import Pool
from ..panel.splits import HoldoutSplit
from ..panel.visits import Visits, visits_of
from .factorized_matrix import FactorizedMatrix
from .variational import Likelihood, Prior, Values, batches_of, infer

EPOCHS = 100
"""The passes over all trips, in which the learning rate falls to its last value."""
WEEK_DIMENSIONS = 3
"""The latent trends over the weeks, on which each category has its own weights."""
LEVELLING_STEPS = 2
"""The Newton steps that match the predicted purchases to their total."""
USUAL_SLOPE = 0.5
"""The prior weight of the inclusive value: halfway between a fixed total and a plain logit."""


@dataclass(frozen=True)
class TimingForm:
    dimensions: int = 0
    """The latent dimensions. With 0, nothing about a household is latent."""
    nested: bool = True
    """Whether the inclusive value's weight is learnt. If not it is 1, as in a single logit."""
    observables: Floats | None = None
    """What is known of each household, in place of its demographics."""


@dataclass(frozen=True)
class _Trips:
    """A batch's trips. Grids are categories by trips."""

    household: Ints
    firsts: Ints
    day: Ints
    """Each trip's index among the days that are learnt from."""
    inclusive: Floats
    counted: Mask
    bought: Mask


class Timing:
    """The unknowns of equation 8, and the likelihood of the trips learnt from.

    The inclusive value counts from each household's own mean, since a choice among SKUs leaves its
    level undetermined. Its weight is so learnt from changes on the shelf alone.
    """

    def __init__(self, pool: Pool, demands: list[HouseholdDemand], form: TimingForm) -> None:
        everyone, categories = pool.everyone, len(pool.panels)
        self._pool, self._form = pool, form
        self._learnt = everyone.trip_day < min(split.day for split in pool.splits)
        self._days, self._day = np.unique(everyone.trip_day, return_inverse=True)
        self._weeks = np.unique(weeks_of_days(everyone.trip_day[self._learnt]))
        self._days = self._days[: self._day[self._learnt].max() + 1]
        self._read_trips(demands)
        households, dimensions = len(everyone.codes), min(form.dimensions, categories)
        everybody, every_category = np.ones((households, 1)), np.ones((categories, 1))
        self._intercept, self._slope = (
            FactorizedMatrix(households, categories),
            FactorizedMatrix(households, categories),
        )
        self._intercept.add_by_item("alpha", everybody, 2.0, learnt=False)
        known = everyone.observables if form.observables is None else form.observables
        self._intercept.add_by_item("rho", known, 0.3)
        nobody = np.zeros((households, 1))
        self._slope.add_by_item("slope", everybody if form.nested else nobody, 0.5, learnt=False)
        if dimensions:
            self._intercept.add_by_household("sigma", every_category, 0.5)
            self._intercept.add_latent("theta", "beta", dimensions, dimensions**-0.5)
            self._slope.add_latent("gamma", "lambda", min(dimensions, 2), 0.1)
        self._week = np.searchsorted(self._weeks, weeks_of_days(self._days))
        self._weekday = self._days - first_days(weeks_of_days(self._days))
        trends = min(WEEK_DIMENSIONS, categories)
        self.priors = self._intercept.priors | self._slope.priors
        self.priors["delta"] = Prior((len(self._weeks), trends), 1.0)
        self.priors["mu"] = Prior((categories, trends), 0.1, learnt=True)
        self.priors["weekday"] = Prior((categories, 7), 0.2, learnt=True)

    def _read_trips(self, demands: list[HouseholdDemand]) -> None:
        everyone = self._pool.everyone
        shape = len(demands), len(everyone.trip_day)
        self._inclusive = np.zeros(shape)
        self._counted, self._bought = np.zeros(shape, bool), np.zeros(shape, bool)
        self._usual = np.zeros((len(demands), len(everyone.codes)))
        for c, (panel, demand) in enumerate(zip(self._pool.panels, demands, strict=True)):
            visits = visits_of(panel, everyone, self._learnt)
            inclusive = demand.choose(visits.row, panel.shelf, visits.situation)[1]
            # A household without a trip so far is taken to have seen the mean shelf.
            self._usual[c] = np.logaddexp.reduce(demand.taste, axis=1)
            total, count = sums(
                visits.row, np.column_stack([inclusive, 0 * inclusive + 1]), len(everyone.codes)
            ).T
            np.divide(total, count, out=self._usual[c], where=count > 0)
            self._inclusive[c, visits.trip] = inclusive - self._usual[c, visits.row]
            self._counted[c, visits.trip] = True
            self._bought[c, visits.trip] = visits.bought.any(axis=1)
        rate = (self._bought.sum(axis=1) + 0.5) / (self._counted.sum(axis=1) + 1)
        self._log_odds = np.log(rate / (1 - rate))[:, np.newaxis]

    def batches(self) -> list[tuple[slice, Likelihood]]:
        found: list[tuple[slice, Likelihood]] = []
        row = self._pool.everyone.trip_row
        for rows in batches_of(int(self._counted.sum())):
            among = np.flatnonzero(self._learnt & (row % rows.step == rows.start))
            household = row[among] // rows.step
            trips = _Trips(
                household,
                np.unique(household, return_index=True)[1],
                self._day[among],
                self._inclusive.take(among, axis=1),
                self._counted.take(among, axis=1),
                self._bought.take(among, axis=1),
            )
            found.append((rows, partial(self._likelihood, rows, trips)))
        return found

    def incidences(self, values: Values) -> list[Incidence]:
        intercept, slope = self._intercept_and_slope(values, slice(None))
        by_week = values["mu"] @ values["delta"].T
        by_day = values["weekday"]
        usual_week, usual_day = by_week.mean(axis=1), by_day[:, self._weekday].mean(axis=1)
        intercept += (usual_week + usual_day)[:, np.newaxis] - slope * self._usual
        return [
            Incidence(
                intercept[c],
                slope[c],
                by_day[c] - usual_day[c],
                self._weeks,
                by_week[c] - usual_week[c],
            )
            for c in range(len(intercept))
        ]

    def _intercept_and_slope(self, values: Values, rows: slice) -> tuple[Floats, Floats]:
        slope = self._slope.at(values, rows) + (USUAL_SLOPE if self._form.nested else 1.0)
        return self._intercept.at(values, rows) + self._log_odds, slope

    def _likelihood(self, rows: slice, trips: _Trips, values: Values) -> tuple[float, Values]:
        intercept, slope = self._intercept_and_slope(values, rows)
        mu, delta = values["mu"], values["delta"]
        calendar = (mu @ delta.T)[:, self._week] + values["weekday"][:, self._weekday]
        by_intercept, by_slope, by_day = map(np.zeros_like, (intercept, slope, calendar))
        value, shoppers = 0.0, trips.household[trips.firsts]
        for c, (inclusive, counted, bought) in enumerate(
            zip(trips.inclusive, trips.counted, trips.bought, strict=True)
        ):
            utility = (
                intercept[c, trips.household]
                + slope[c, trips.household] * inclusive
                + calendar[c, trips.day]
            )
            odds = np.exp(utility) * counted
            value += float(utility @ bought - np.log(1 + odds).sum())
            surprise = bought - odds / (1 + odds)
            by_intercept[c, shoppers] = np.add.reduceat(surprise, trips.firsts)
            by_slope[c, shoppers] = np.add.reduceat(surprise * inclusive, trips.firsts)
            by_day[c] = np.bincount(trips.day, surprise, len(self._days))
        by_week = sums(self._week, by_day.T, len(delta))
        gradient = {"mu": by_week.T @ delta, "delta": by_week @ mu}
        gradient["weekday"] = sums(self._weekday, by_day.T, 7).T
        gradient |= self._intercept.gradient(values, rows, by_intercept)
        return value, gradient | self._slope.gradient(values, rows, by_slope)


def added(
    pool: Pool, demands: list[HouseholdDemand], form: TimingForm, progress: Progress
) -> list[HouseholdDemand]:
    """Add an `incidence` to the demand of each category with dates and trips that buy nothing."""
    found = list(demands)
    timed = [c for c, (panel, split) in enumerate(pool.members) if _is_timed(pool, panel, split)]
    if timed:
        panels, splits = [pool.panels[c] for c in timed], [pool.splits[c] for c in timed]
        timing = Timing(
            replace(pool, panels=panels, splits=splits), [demands[c] for c in timed], form
        )
        values = infer(timing.priors, timing.batches(), EPOCHS, pool.seed, progress)
        for c, incidence in zip(timed, timing.incidences(values), strict=True):
            panel = pool.panels[c]
            visits = _learnt_visits(pool, panel, pool.splits[c])
            inclusive = demands[c].choose(visits.row, panel.shelf, visits.situation)[1]
            found[c] = replace(
                demands[c], incidence=_matched_to_total(incidence, visits, inclusive)
            )
    return found


def _learnt_visits(pool: Pool, panel: Panel, split: HoldoutSplit) -> Visits:
    return visits_of(panel, pool.everyone, pool.everyone.trip_day < split.day)


def _is_timed(pool: Pool, panel: Panel, split: HoldoutSplit) -> bool:
    if panel.diary is None:
        return False
    bought = _learnt_visits(pool, panel, split).bought.any(axis=1)
    return bool(bought.any() and not bought.all())


def _matched_to_total(incidence: Incidence, visits: Visits, inclusive: Floats) -> Incidence:
    """Shift the intercept until the predicted purchases add up to those learnt from.

    At the posterior means, rare purchases come out too rare.
    """
    for _ in range(LEVELLING_STEPS):
        chance = incidence.chance(visits.row, inclusive, visits.day)
        missing = visits.bought.any(axis=1).sum() - chance.sum()
        incidence = replace(
            incidence, intercept=incidence.intercept + missing / (chance @ (1 - chance))
        )
    return incidence
