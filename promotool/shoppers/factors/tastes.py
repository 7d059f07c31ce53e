"""The first stage: which SKU a household picks, given that it buys in the category."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from ..demand import HouseholdDemand, offer
from ..logit import choose
from ..panel.category import Floats, Ints, Mask, Panel
from ..panel.pool import Pool
from .factorized_matrix import FactorizedMatrix
from .variational import Likelihood, Prior, Values, batches_of, infer

EPOCHS = 200
"""The passes over all purchases, in which the learning rate falls to its last value."""
MOST_OBSERVABLES = 40
"""The most traits of SKUs that are used, since each adds an unknown for every household."""
EFFECTS = 4
"""The number of effects that a category has: price, feature, display and a control."""


@dataclass(frozen=True)
class TasteForm:
    """Which terms a household's utility has."""

    dimensions: int = 0
    """The latent dimensions of taste. With 0, nothing about a household is latent."""
    price_dimensions: int = 0
    demographics: bool = True
    promotions: bool = True
    controls: list[Floats] | None = None
    """A further term of the utility for each category, as households by SKUs."""


@dataclass(frozen=True)
class _Choices:
    """A batch's purchases in one category. Grids are SKUs by purchases, for speed."""

    category: int
    skus: slice
    household: Ints
    firsts: Ints
    """The index of each buyer's first purchase."""
    terms: Floats
    available: Mask
    chosen: Ints


class Tastes:
    """The unknowns of equation 5, and the likelihood of the purchases learnt from."""

    def __init__(self, pool: Pool, form: TasteForm) -> None:
        self._pool, self._form = pool, form
        self._mean_prices = [mean_price(panel, split.learn) for panel, split in pool.members]
        households, skus = len(pool.everyone.codes), pool.skus[-1].stop
        everybody = np.ones((households, 1))
        self._taste, self._sensitivity = (
            FactorizedMatrix(households, skus),
            FactorizedMatrix(households, skus),
        )
        self._taste.add_by_item("alpha", everybody, 2.0, learnt=False)
        if form.demographics:
            self._taste.add_by_item("rho", pool.everyone.observables, 0.1)
        nobody = np.zeros((households, 1))
        self._sensitivity.add_by_item("sku_lambda", everybody if form.dimensions else nobody, 0.5)
        if form.dimensions:
            self._taste.add_latent("theta", "beta", form.dimensions, form.dimensions**-0.5)
            self._taste.add_by_household("sigma", self._observables(), 0.5)
            self._sensitivity.add_by_household("household_gamma", np.ones((skus, 1)), 0.5)
            self._sensitivity.add_latent("gamma", "lambda", form.price_dimensions, 0.3)
        self.priors = self._taste.priors | self._sensitivity.priors
        self.priors["shared"] = Prior((1, EFFECTS), 5.0)
        self.priors["own"] = Prior((len(pool.panels), EFFECTS), 0.5, learnt=True)

    def batches(self) -> list[tuple[slice, Likelihood]]:
        pool = self._pool
        cells = sum(split.learn.sum() * len(panel.assortment.skus) for panel, split in pool.members)
        return [
            (rows, partial(self._likelihood, rows, self._choices(rows)))
            for rows in batches_of(cells)
        ]

    def demands(self, values: Values) -> list[HouseholdDemand]:
        pool, form = self._pool, self._form
        tastes, sensitivities = self._taste.at(values).T, self._sensitivity.at(values).T
        found = []
        for c, (panel, split) in enumerate(pool.members):
            price, *effects, control = self._effects(values)[c]
            taste = tastes[:, pool.skus[c]] + (control * form.controls[c] if form.controls else 0)
            shown = offer(panel.shelf, panel.situation[split.learn], self._mean_prices[c])[1:]
            # Without a single feature or display to learn from, there is only the prior's noise.
            seen = np.array([form.promotions and term.any() for term in shown])
            sensitivity = sensitivities[:, pool.skus[c]] - price
            buyers = pool.everyone.rows(panel)
            found.append(
                HouseholdDemand(buyers, taste, sensitivity, self._mean_prices[c], seen * effects)
            )
        return found

    @staticmethod
    def _effects(values: Values) -> Floats:
        """Return the effects by category: those that all share, plus the category's own part."""
        return values["shared"] + values["own"]

    def _likelihood(
        self, rows: slice, batch: list[_Choices], values: Values
    ) -> tuple[float, Values]:
        taste, sensitivity = self._taste.at(values, rows), self._sensitivity.at(values, rows)
        effects = self._effects(values)
        by_taste, by_sensitivity, by_effect = map(np.zeros_like, (taste, sensitivity, effects))
        value = 0.0
        for choices in batch:
            price, bought = choices.terms[0], (choices.chosen, np.arange(len(choices.chosen)))
            flat = choices.terms.reshape(len(choices.terms), -1)
            utility = (effects[choices.category, : len(flat)] @ flat).reshape(price.shape)
            utility += taste[choices.skus].take(choices.household, axis=1)
            utility -= sensitivity[choices.skus].take(choices.household, axis=1) * price
            chances, inclusive = choose(utility.T, choices.available.T)
            value += float(utility[bought].sum() - inclusive.sum())
            surprise = -chances.T
            surprise[bought] += 1
            cells = choices.skus, choices.household[choices.firsts]
            by_taste[cells] = np.add.reduceat(surprise, choices.firsts, axis=1)
            by_sensitivity[cells] = -np.add.reduceat(surprise * price, choices.firsts, axis=1)
            by_effect[choices.category, : len(flat)] = flat @ surprise.ravel()
        gradient = {"shared": by_effect.sum(axis=0, keepdims=True), "own": by_effect}
        gradient |= self._taste.gradient(values, rows, by_taste)
        return value, gradient | self._sensitivity.gradient(values, rows, by_sensitivity)

    def _choices(self, rows: slice) -> list[_Choices]:
        pool, form, found = self._pool, self._form, []
        for c, (panel, split) in enumerate(pool.members):
            row = pool.everyone.rows(panel)[panel.household]
            among = np.flatnonzero(split.learn & (row % rows.step == rows.start))
            if not len(among):
                continue
            among = among[np.argsort(row[among], kind="stable")]
            situation, household = panel.situation[among], row[among] // rows.step
            terms = offer(panel.shelf, situation, self._mean_prices[c])
            terms = terms if form.promotions else terms[:1]
            if form.controls:
                terms.append(form.controls[c][row[among]])
            grids = np.ascontiguousarray([term.T for term in terms])
            available = np.ascontiguousarray(panel.shelf.available[situation].T)
            firsts = np.unique(household, return_index=True)[1]
            found.append(
                _Choices(c, pool.skus[c], household, firsts, grids, available, panel.chosen[among])
            )
        return found

    def _observables(self) -> Floats:
        """Return SKUs by traits: price level, size, and the most bought brands and variants."""
        frames, bought = [], []
        for (panel, split), price in zip(self._pool.members, self._mean_prices, strict=True):
            assortment = panel.assortment
            columns = {"price": np.log(price), "amount": np.log(assortment.amount)}
            for kind, names, code in (
                ("brand", assortment.brands, assortment.brand),
                ("variant", assortment.variants, assortment.variant),
            ):
                shared = np.flatnonzero(np.bincount(code) > 1)
                columns |= {f"{kind} {names[i]}": 1.0 * (code == i) for i in shared}
            frame = pd.DataFrame(columns)
            frames.append(frame - frame.mean())
            bought.append(panel.counts(split.learn))
        observables = pd.concat(frames).fillna(0.0).to_numpy()
        spread = np.concatenate(bought) @ observables**2
        best = np.argsort(-spread, kind="stable")[:MOST_OBSERVABLES]
        return np.asarray(observables[:, best[spread[best] > 1e-9]])


def mean_price(panel: Panel, learn: Mask) -> Floats:
    prices = panel.shelf.price[panel.situation[learn]] if learn.any() else panel.shelf.price[:1]
    mean = prices.mean(axis=0)
    return np.where(mean > 0, mean, 1.0)


def learn(pool: Pool, form: TasteForm, progress: Progress) -> list[HouseholdDemand]:
    tastes = Tastes(pool, form)
    return tastes.demands(infer(tastes.priors, tastes.batches(), EPOCHS, pool.seed, progress))
