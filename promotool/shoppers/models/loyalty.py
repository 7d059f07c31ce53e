"""What to buy, after Guadagni and Little (1987, section 5).

Three things differ. Their store promotion enters as feature and display. And loyalty to the SKU
itself stands beside brand and size, because many of today's SKUs share both. And the regular
price has a coefficient of its own only where the purchases clearly show one.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import CategoryFit
from ..logit import Estimate, Terms, choose
from ..panel.category import NO_HISTORY, ChoiceOccasions, Floats, Ints, Mask, Panel, Shelf, ranks
from ..panel.splits import HoldoutSplit
from ..signs import EXPECTED_SIGNS, with_right_signs
from .plain_logit import calibrate, require_prices

CARRY_OVERS = (0.8, 0.7, 0.9, 0.5)
"""The smoothing constants that are tried for each loyalty, starting from the first."""
_CLEAR = 2.0
"""An effect is clear once it is this many standard errors, about the 5% level."""


def groups(panel: Panel) -> dict[str, Ints]:
    """Return, for each kind of loyalty, the group that each SKU belongs to."""
    return {
        "brand_loyalty": panel.assortment.brand,
        "size_loyalty": panel.assortment.size,
        "sku_loyalty": np.arange(len(panel.assortment.skus)),
    }


def updated(loyalty: Floats, group: Ints, chosen: Ints, alpha: float, first: Mask) -> Floats:
    """Return the loyalty after a purchase.

    A first one gives its group alpha, and others the rest.
    """
    bought = group == group[chosen][..., np.newaxis]
    start = np.where(bought, alpha, (1 - alpha) / max(group.max(), 1))
    return np.where(first[..., np.newaxis], start, alpha * loyalty + (1 - alpha) * bought)


@lru_cache(maxsize=3)  # Scenario after scenario asks for the same three.
def smoothed(panel: Panel, kind: str, alpha: float) -> Floats:
    """Return the loyalty after each purchase. The extra row, at `NO_HISTORY`, favours nobody."""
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
    """Return the shelf's terms, with prices per amount and relative to the category's level.

    With `cuts`, the price is split into the regular price and the cut.
    """
    scale = panel.assortment.amount * shelf.level[:, np.newaxis]
    regular = shelf.regular_price if cuts else shelf.price
    terms = {
        "price": regular / scale,
        "price_cut": (regular - shelf.price) / scale,
        "feature": shelf.feature,
        "display": shelf.display,
    }
    return {name: term[situation] for name, term in terms.items()}


def terms_of(trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf) -> Terms:
    assert trained.choice
    cuts = "price_cut" in trained.choice.coefficients
    return shelf_terms(panel, shelf, occasions.situation, cuts) | loyalties(
        trained, panel, occasions.history
    )


def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
    """Fit the logit, taking for each loyalty in turn the likeliest smoothing constant."""
    history = panel.occasions(split.learn).history
    kinds = groups(panel)
    alphas = dict.fromkeys(kinds, CARRY_OVERS[0])
    terms = shelf_terms(panel, panel.shelf, panel.situation, cuts=True)
    terms |= {name: smoothed(panel, name, alphas[name])[history] for name in kinds}
    best = require_prices(panel, calibrate(panel, terms, split.learn, progress))
    for name in [name for name in reversed(kinds) if name in best.coefficients]:
        # Where two loyalties are one and the same, a constant of its own must not revive the twin.
        terms = {kept: terms[kept] for kept in best.coefficients}
        for alpha in CARRY_OVERS[1:]:
            tried = terms | {name: smoothed(panel, name, alpha)[history]}
            other = calibrate(panel, tried, split.learn, progress)
            if other.log_likelihood > best.log_likelihood:
                best, terms, alphas[name] = other, tried, alpha
    best = _constrained(
        panel, terms, best, partial(calibrate, panel, rows=split.learn, progress=progress)
    )
    return CategoryFit(best, arrays={name: np.array(alpha) for name, alpha in alphas.items()})


def _constrained(
    panel: Panel, terms: Terms, free: Estimate, refit: Callable[[Terms], Estimate]
) -> Estimate:
    """Refit where a sign is wrong or the regular price's effect is not clear.

    Regular prices seldom change, so their coefficient is mostly noise. Unless it is clear, a higher
    regular price costs what a cut of that size wins.
    """
    betas = free.coefficients
    is_right = all(value * EXPECTED_SIGNS.get(name, 0) >= 0 for name, value in betas.items())
    if is_right and ("price_cut" not in betas or _is_clear(free)):
        return free
    terms = {name: terms[name] for name in betas}
    if "price_cut" in betas and _is_clear(free):
        found = with_right_signs(refit, terms)
        if {"price", "price_cut"} <= found.coefficients.keys():
            return found
    terms.pop("price_cut", None)
    paid = shelf_terms(panel, panel.shelf, panel.situation, cuts=False)["price"]
    found = with_right_signs(refit, terms | {"price": paid})
    if found.coefficients.get("price", 0) >= 0:
        raise InputError(
            f"Purchases in {panel.category} do not fall with price, so its effect cannot be "
            "learnt. Import a period with more price changes."
        )
    if "price_cut" not in betas:
        return found
    return replace(
        found,
        coefficients=found.coefficients | {"price_cut": -found.coefficients["price"]},
        std_errors=found.std_errors | {"price_cut": found.std_errors["price"]},
    )


def _is_clear(found: Estimate) -> bool:
    """Whether the regular price has an effect, and is measured well enough to see that of a cut."""
    betas = found.coefficients
    doubt = _CLEAR * found.std_errors.get("price", np.inf)
    return doubt < min(-betas.get("price", 0), betas["price_cut"])


def chances(
    trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf
) -> tuple[Floats, Floats]:
    """Return the probability of each SKU, and the attractiveness of the category."""
    assert trained.choice
    utility = trained.choice.utility(terms_of(trained, panel, occasions, shelf))
    return choose(utility, shelf.available[occasions.situation])


def predict(trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf) -> Floats:
    return chances(trained, panel, occasions, shelf)[0]
