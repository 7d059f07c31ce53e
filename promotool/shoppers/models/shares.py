"""Weekly brand shares by logit and by network, after Agrawal and Schorling (1996).

The network predicts; within a brand, SKUs keep their past shares. The coefficients that are
reported are those of the brand logit beside it.
"""

from dataclasses import replace

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import CategoryFit
from ..logit import Terms, choose
from ..panel.category import (
    Assortment,
    ChoiceOccasions,
    Floats,
    Ints,
    Mask,
    Panel,
    Shelf,
    normalised,
    sums,
)
from ..panel.splits import HoldoutSplit
from . import network, plain_logit

DELTA = 0.75
"""The smoothing constant δ of a household's loyalty, as in the paper."""
LEAST_WEEKS = 10
"""With fewer weeks than this, the last fifth is too short to choose the training's length on."""


def brand_of(panel: Panel) -> Ints:
    """Return each SKU's brand. Where all are of one brand, each SKU counts as a brand."""
    return (
        panel.assortment.brand
        if panel.assortment.brand.any()
        else np.arange(len(panel.assortment.skus))
    )


def brand_shelf(panel: Panel, shelf: Shelf, counts: Floats) -> Shelf:
    """Return each brand's price per amount, feature and display: its SKUs' means by sales."""
    member = np.eye(brand_of(panel).max() + 1)[brand_of(panel)]
    # A brand that is off the shelf keeps a price.
    weight = counts * np.where(shelf.available, 1, 1e-9)
    price, feature, display = (
        (values * weight) @ member / (weight @ member)
        for values in (shelf.price / panel.assortment.amount, shelf.feature, shelf.display)
    )
    return Shelf(price, price, feature, display, shelf.available @ member > 0, shelf.level)


def by_brand(panel: Panel, counts: Floats) -> Panel:
    """Return the same purchases as choices between brands."""
    names = panel.assortment.brands if panel.assortment.brand.any() else panel.assortment.skus
    each = np.arange(len(names))
    brands = Assortment(names, names, [""], each, 0 * each, 0 * each, np.ones(len(names)))
    shelf = brand_shelf(panel, panel.shelf, counts)
    return replace(panel, assortment=brands, shelf=shelf, chosen=brand_of(panel)[panel.chosen])


def logit_terms(brands: Panel) -> Terms:
    terms = plain_logit.terms_of(brands.shelf, brands.situation)
    promoted = np.maximum(terms["feature"], terms["display"])
    return terms | {"price_when_promoted": terms["price"] * promoted}


def logit_chances(brands: Panel, terms: Terms, rows: Mask, progress: Progress) -> Floats:
    """Fit a logit on the purchases in `rows`, and return its probabilities for all purchases."""
    utility = plain_logit.calibrate(brands, terms, rows, progress).utility(terms)
    return choose(utility, brands.shelf.available[brands.situation])[0]


def propensity(brands: Panel, calibration: Mask, progress: Progress) -> Floats:
    """Return each household's smoothed residuals after the calibration: the paper's equation 4."""
    predicted = logit_chances(brands, logit_terms(brands), calibration, progress)
    residual = np.eye(predicted.shape[1])[brands.chosen] - predicted
    propen = np.zeros((len(brands.households), predicted.shape[1]))
    for step in brands.steps:
        rows = step[calibration[step]]
        who = brands.household[rows]
        propen[who] = DELTA * propen[who] + (1 - DELTA) * residual[rows]
    return propen


def weekly(brands: Panel, values: Floats, rows: Mask) -> Floats:
    """Return the mean of `values` over each week's purchases, for the weeks that have any."""
    weeks, at = np.unique(brands.week[rows], return_inverse=True)
    return sums(at, values[rows], len(weeks)) / np.bincount(at)[:, np.newaxis]


def actual_shares(brands: Panel, rows: Mask) -> Floats:
    return weekly(brands, np.eye(len(brands.assortment.skus))[brands.chosen], rows)


def price_limits(brands: Panel, rows: Mask) -> Floats:
    prices = brands.shelf.price[brands.situation[rows]]
    return np.array([prices.min(), prices.max()])


def signals(shelf: Shelf, limits: Floats) -> Floats:
    """Return the network's inputs in each situation, scaled from 0.1 to 0.9."""
    price = (shelf.price - limits[0]) / (np.ptp(limits) or 1.0)
    return 0.1 + 0.8 * np.hstack([price, shelf.feature, shelf.display])


def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
    if len(np.unique(panel.week[split.learn])) < LEAST_WEEKS:
        raise InputError(f"Weekly shares need {LEAST_WEEKS} weeks of purchases. Import more weeks.")
    counts = panel.counts(split.learn) + 0.5
    brands = by_brand(panel, counts)
    choice = plain_logit.calibrate(brands, logit_terms(brands), split.learn, progress)
    plain_logit.require_prices(panel, choice)
    limits = price_limits(brands, split.learn)
    inputs = weekly(brands, signals(brands.shelf, limits)[brands.situation], split.learn)
    weights = network.trained(inputs, actual_shares(brands, split.learn), progress)
    return CategoryFit(choice, arrays={"weights": weights, "limits": limits, "counts": counts})


def predict(trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf) -> Floats:
    """Return the mean of the twenty networks' brand shares, split over each brand's SKUs."""
    counts, brand = trained.arrays["counts"], brand_of(panel)
    inputs = signals(brand_shelf(panel, shelf, counts), trained.arrays["limits"])
    of_brand = network.shares(trained.arrays["weights"], inputs).mean(axis=0)[:, brand]
    offered = counts * shelf.available
    within = offered / np.maximum(offered @ (brand[:, np.newaxis] == brand), 1e-300)
    return normalised(of_brand * within)[occasions.situation]
