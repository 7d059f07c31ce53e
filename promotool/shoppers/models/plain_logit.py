"""The plain logit: a constant per SKU, price as it is, feature and display."""

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import CategoryFit
from ..logit import Estimate, Terms, choose, estimate
from ..panel.category import ChoiceOccasions, Floats, Ints, Mask, Panel, Shelf
from ..panel.splits import HoldoutSplit


def terms_of(shelf: Shelf, situation: Ints) -> Terms:
    return {name: getattr(shelf, name)[situation] for name in ("price", "feature", "display")}


def calibrate(panel: Panel, terms: Terms, rows: Mask, progress: Progress) -> Estimate:
    """Fit a logit on the purchases in `rows`. The `terms` cover all purchases."""
    if not rows.all():
        terms = {name: term[rows] for name, term in terms.items()}
    available = panel.shelf.available[panel.situation[rows]]
    return estimate(terms, available, panel.chosen[rows], lambda: progress(0.5))


def require_prices(panel: Panel, choice: Estimate) -> Estimate:
    if not {"price", "price_cut"} & set(choice.coefficients):
        raise _flat_prices(panel)
    return choice


def require_price_changes(panel: Panel, learn: Mask) -> None:
    prices = panel.shelf.price[panel.situation[learn]]
    if np.allclose(prices, prices[0]):
        raise _flat_prices(panel)


def _flat_prices(panel: Panel) -> InputError:
    return InputError(
        f"Prices in {panel.category} do not vary enough to learn their effect. "
        "Import a period with price changes."
    )


def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
    choice = calibrate(panel, terms_of(panel.shelf, panel.situation), split.learn, progress)
    return CategoryFit(require_prices(panel, choice))


def predict(trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf) -> Floats:
    assert trained.choice
    utility = trained.choice.utility(terms_of(shelf, occasions.situation))
    return choose(utility, shelf.available[occasions.situation])[0]
