"""What to buy, after Guadagni and Little (1987, section 5).

Two things differ. Their store promotion enters as feature and display. And loyalty to the SKU
itself stands beside brand and size, because many of today's SKUs share both.
"""

from functools import lru_cache

import numpy as np

from promotool.domain.progress import Progress

from ..evaluation.splits import Split
from ..interface import CategoryFit
from ..logit import Terms, choose
from ..panel.category import NO_HISTORY, Floats, Ints, Mask, Occasions, Panel, Shelf, ranks
from .plain_logit import calibrate, require_prices

CARRY_OVERS = (0.8, 0.7, 0.9, 0.5)
"""The smoothing constants that are tried for each loyalty, starting from the first."""


def groups(panel: Panel) -> dict[str, Ints]:
    """For each kind of loyalty, the group that each SKU belongs to."""
    return {
        "brand_loyalty": panel.assortment.brand,
        "size_loyalty": panel.assortment.size,
        "sku_loyalty": np.arange(len(panel.assortment.skus)),
    }


def updated(loyalty: Floats, group: Ints, chosen: Ints, alpha: float, first: Mask) -> Floats:
    """Loyalty after a purchase. A first one gives alpha to its group and the rest to the others."""
    bought = group == group[chosen][..., np.newaxis]
    start = np.where(bought, alpha, (1 - alpha) / max(group.max(), 1))
    return np.where(first[..., np.newaxis], start, alpha * loyalty + (1 - alpha) * bought)


@lru_cache(maxsize=3)  # Scenario after scenario asks for the same three.
def smoothed(panel: Panel, kind: str, alpha: float) -> Floats:
    """Loyalty after each purchase. The extra row, at `NO_HISTORY`, favours nobody."""
    group = groups(panel)[kind]
    after = np.zeros((len(panel.chosen) + 1, len(group)))
    after[NO_HISTORY] = 1 / (group.max() + 1)
    first = ranks(panel.household) == 0
    for rows in panel.steps:
        after[rows] = updated(after[rows - 1], group, panel.chosen[rows], alpha, first[rows])
    return after


def loyalties(trained: CategoryFit, panel: Panel, history: Ints) -> Terms:
    return {
        name: smoothed(panel, name, float(trained.arrays[name]))[history] for name in groups(panel)
    }


def shelf_terms(panel: Panel, shelf: Shelf, situation: Ints, cuts: bool) -> Terms:
    """Prices per amount over the category's. Where no `cuts` are known, the price is all one."""
    scale = panel.assortment.amount * shelf.level[:, np.newaxis]
    regular = shelf.regular_price if cuts else shelf.price
    terms = {
        "price": regular / scale,
        "price_cut": (regular - shelf.price) / scale,
        "feature": shelf.feature,
        "display": shelf.display,
    }
    return {name: term[situation] for name, term in terms.items()}


def terms_of(trained: CategoryFit, panel: Panel, occasions: Occasions, shelf: Shelf) -> Terms:
    assert trained.choice
    cuts = "price_cut" in trained.choice.coefficients
    return shelf_terms(panel, shelf, occasions.situation, cuts) | loyalties(
        trained, panel, occasions.history
    )


def train(panel: Panel, split: Split, progress: Progress) -> CategoryFit:
    """Takes for each loyalty in turn the smoothing constant with the highest likelihood."""
    history = panel.occasions(split.learn).history
    kinds = groups(panel)
    alphas = dict.fromkeys(kinds, CARRY_OVERS[0])
    terms = shelf_terms(panel, panel.shelf, panel.situation, cuts=True)
    terms |= {name: smoothed(panel, name, alphas[name])[history] for name in kinds}
    best = require_prices(panel, calibrate(panel, terms, split.learn, progress))
    for name in [name for name in reversed(kinds) if name in best.coefficients]:
        # Where two loyalties are one and the same, a constant of its own must not revive the twin.
        terms = {its: terms[its] for its in best.coefficients}
        for alpha in CARRY_OVERS[1:]:
            tried = terms | {name: smoothed(panel, name, alpha)[history]}
            other = calibrate(panel, tried, split.learn, progress)
            if other.log_likelihood > best.log_likelihood:
                best, terms, alphas[name] = other, tried, alpha
    return CategoryFit(best, arrays={name: np.array(alpha) for name, alpha in alphas.items()})


def chances(
    trained: CategoryFit, panel: Panel, occasions: Occasions, shelf: Shelf
) -> tuple[Floats, Floats]:
    """The probability of each SKU, and the attractiveness of the category."""
    assert trained.choice
    utility = trained.choice.utility(terms_of(trained, panel, occasions, shelf))
    return choose(utility, shelf.available[occasions.situation])


def predict(trained: CategoryFit, panel: Panel, occasions: Occasions, shelf: Shelf) -> Floats:
    return chances(trained, panel, occasions, shelf)[0]
