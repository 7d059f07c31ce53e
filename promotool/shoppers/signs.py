"""The direction in which each term must work, and fits that keep to it."""

from collections.abc import Callable

from .logit import Estimate, Terms

EXPECTED_SIGNS = {
    "price": -1,
    "price_cut": 1,
    "feature": 1,
    "display": 1,
    "inventory": -1,
    "attractiveness": 1,
    "category_price": -1,
    "inclusive_value": 1,
}


def with_right_signs(calibrate: Callable[[Terms], Estimate], terms: Terms) -> Estimate:
    """Fit, and drop the terms that have the wrong sign one by one, the clearest first."""
    while True:
        found = calibrate(terms)
        support = {
            name: EXPECTED_SIGNS.get(name, 0) * value / found.std_errors[name]
            for name, value in found.coefficients.items()
        }
        worst = min(support, key=support.__getitem__, default="")
        if support.get(worst, 0) >= 0 or len(terms) == 1:
            return found
        terms = {name: term for name, term in terms.items() if name != worst}
