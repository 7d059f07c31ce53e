"""The default model: a few members that fail in different ways.

    lift factor = sum over members of weight * correction * exp(anchor + trees)

The weights start as the recipes have them, and `training.lift.member_weights` moves them to what
did best on weeks that the members had not seen.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.offers.drivers import is_shown
from promotool.domain.progress import Progress
from promotool.domain.stored_models.serialization import stored

from ..features.cases import Examples, Features
from ..features.terms import DISCOUNT, Term, design, varying_terms
from .mean_correction import mean_correction
from .ridge import Ridge
from .tree_fitting import boosted_trees, extra_trees
from .trees import Forest

_REGRESSION = "regression"
_MOST_SKUS_AS_TERMS = 40
"""The trees may split on the SKU itself only in a file with at most so many."""
_MOST_ROWS = 100_000
"""Only so many of the latest cases are learnt from, which limits time and memory."""
_COPIES_POWER = 0.75
"""In the ridge, a promotion at n retailers at once has the weight 1 / n ** this at each."""


@dataclass(frozen=True)
class Recipe:
    label: str
    summary: str
    anchor: str
    """The log lift that the trees start from: the regression's, or the feature of this name."""
    fit_trees: Callable[[Examples, tuple[Term, ...], Floats, Floats, Progress], Forest] | None
    usual_weight: float
    fewest_examples: int = 0
    """Trees know nothing between or beyond their examples, so on their own they need many."""

    def starting_weight(self, examples: int) -> float:
        return self.usual_weight * max(1 - self.fewest_examples / examples, 0)


RECIPES = {
    "regression": Recipe(
        "Regression",
        "An effect for each driver, by category, brand, SKU and retailer. Strong on little data.",
        _REGRESSION,
        None,
        1,
    ),
    "corrected": Recipe(
        "Regression with trees",
        "That regression, corrected for what similar promotions did beyond it.",
        _REGRESSION,
        extra_trees,
        3,
    ),
    "average": Recipe(
        "Trees on average sales",
        "Starts from the SKU's recent sales, promoted or not. Not misled by an uncertain baseline.",
        "overall",
        boosted_trees,
        1.5,
        400,
    ),
    "earlier": Recipe(
        "Trees on earlier promotions",
        "Starts from what the SKU sold in its earlier promotions at that retailer.",
        "earlier_volume",
        boosted_trees,
        1.5,
        2000,
    ),
}


@stored("member")
@dataclass(frozen=True)
class Member:
    name: str
    """A key of `RECIPES`."""
    anchor: str
    forest: Forest | None
    weight: float
    correction: float = 1.0
    error: float | None = None
    """The member's WAPE on the unseen weeks that the weights were chosen on."""


@stored("ensemble")
@dataclass(frozen=True)
class Ensemble:
    ridge: Ridge
    terms: tuple[Term, ...]
    """The columns that the trees split on."""
    members: tuple[Member, ...]
    limits: tuple[float, float]
    """Each member's lift factor is held between these, before its correction."""
    promotion_weeks_tried: int = 0
    calendar_weeks_tried: int = 0
    error: float | None = None

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Ensemble":
        examples = examples.take(np.arange(len(examples))[-_MOST_ROWS:])
        examples = replace(examples, features=with_interactions(examples.features))
        size = np.sqrt(examples.baseline)  # Large series matter more, and are less noisy.
        case_weights = size / size.mean() / examples.copies**_COPIES_POWER
        ridge = Ridge.fit(examples, case_weights, progress.part(0, 0.3))
        weights = {name: recipe.starting_weight(len(examples)) for name, recipe in RECIPES.items()}
        recipes = {name: recipe for name, recipe in RECIPES.items() if weights[name]}
        total = sum(weights.values())
        terms, limits, features = _terms(examples), examples.lift_limits, examples.features
        x, anchors, members = design(features, terms), _anchors(ridge, features), []
        trees = progress.part(0.3, 1)
        for done, (name, recipe) in enumerate(recipes.items()):
            part = trees.part(done / len(recipes), (done + 1) / len(recipes))
            y = examples.log_lift - anchors[recipe.anchor]
            forest = recipe.fit_trees(examples, terms, x, y, part) if recipe.fit_trees else None
            member = Member(name, recipe.anchor, forest, weights[name] / total)
            fitted = examples.baseline * _lift_factor(member, anchors, x, limits)
            members.append(replace(member, correction=mean_correction(examples.volume, fitted)))
        return cls(ridge, terms, tuple(members), limits)

    def predict(self, features: Features) -> Floats:
        used = replace(self, members=tuple(member for member in self.members if member.weight))
        return np.log(used.mean(used.lift_factors(features)))

    def lift_factors(self, features: Features) -> dict[str, Floats]:
        """Return each member's lift factors, by the member's name."""
        features = with_interactions(features)
        x, anchors = design(features, self.terms), _anchors(self.ridge, features)
        return {m.name: _lift_factor(m, anchors, x, self.limits) for m in self.members}

    def worth_of(self, features: Features, drivers: Iterable[str]) -> Floats:
        """Return how many times more each case sells with these drivers than without.

        It is the regression's answer, which unlike the trees has not memorised past outcomes.
        """
        bare = reduce(Features.without, drivers, features)
        with_them, without = (self.ridge.predict(with_interactions(f)) for f in (features, bare))
        return np.exp(with_them - without)

    def mean(self, by_member: Mapping[str, Floats]) -> Floats:
        return np.asarray(sum(member.weight * by_member[member.name] for member in self.members))


def with_interactions(features: Features) -> Features:
    """Add the features by which a discount does more when it is new, or shown to shoppers."""
    numbers = features.numbers
    shown = is_shown(features.labels["leaflet"], numbers["gondola_end"], numbers["instore"])
    interactions = {
        "new_price_off": numbers["price_off"] * (1 - numbers["later_week"]),
        "shown_price_off": numbers["price_off"] * shown,
    }
    return Features(numbers | interactions, features.labels)


def _terms(examples: Examples) -> tuple[Term, ...]:
    features = examples.features
    few_skus = len(set(features.labels["sku"].tolist())) <= _MOST_SKUS_AS_TERMS
    numbers = [name for name in features.numbers if name != "price_off"]
    labels = (*examples.choices, "sku") if few_skus else examples.choices
    return (DISCOUNT, *varying_terms(features, numbers, labels))


def _anchors(ridge: Ridge, features: Features) -> dict[str, Floats]:
    return features.numbers | {_REGRESSION: ridge.predict(features)}


def _lift_factor(
    member: Member, anchors: dict[str, Floats], x: Floats, limits: tuple[float, float]
) -> Floats:
    log_lift = anchors[member.anchor] + (member.forest.predict(x) if member.forest else 0)
    return np.asarray(member.correction * np.exp(log_lift.clip(*np.log(limits))))
