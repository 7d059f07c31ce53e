"""The default model: a few members that fail in different ways.

    lift factor = sum over members of weight * correction * exp(anchor + trees)

The weights start as the recipes have them, and `training.member_weights` moves them to what did
best on weeks that the members had not seen.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.drivers import is_shown
from promotool.domain.progress import Progress
from promotool.domain.serialization import stored

from ..features.cases import Examples, Features
from ..features.terms import Term, design, varying_terms
from .mean_correction import mean_correction
from .ridge import Ridge
from .tree_fitting import boosted_trees, extra_trees
from .trees import Forest

_REGRESSION = "regression"
_MOST_SKUS_AS_TERMS = 40
_MOST_ROWS = 100_000


@dataclass(frozen=True)
class Recipe:
    label: str
    summary: str
    anchor: str
    """The regression, or the number among the features that the trees start from."""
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
    """Its WAPE on the weeks that the weights rest on."""


@stored("ensemble")
@dataclass(frozen=True)
class Ensemble:
    ridge: Ridge
    terms: tuple[Term, ...]
    """The columns that the trees split on."""
    members: tuple[Member, ...]
    limits: tuple[float, float]
    """No member's lift factor counts beyond these."""
    promotion_weeks_tried: int = 0
    calendar_weeks_tried: int = 0
    error: float | None = None

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Ensemble":
        examples = examples.take(np.arange(len(examples))[-_MOST_ROWS:])
        examples = examples.with_features(with_interactions(examples.features))
        # Large series matter more and are less noisy; one promotion in many stores is not many.
        size = np.sqrt(examples.baseline)
        ridge = Ridge.fit(
            examples, size / size.mean() / examples.copies**0.75, progress.part(0, 0.3)
        )
        weights = {name: its.starting_weight(len(examples)) for name, its in RECIPES.items()}
        recipes, total = {n: its for n, its in RECIPES.items() if weights[n]}, sum(weights.values())
        terms, limits, features = _terms(examples), examples.lift_limits, examples.features
        x, anchors, members = design(features, terms), _anchors(ridge, features), []
        trees = progress.part(0.3, 1)
        for done, (name, recipe) in enumerate(recipes.items()):
            part = trees.part(done / len(recipes), (done + 1) / len(recipes))
            left = examples.log_lift - anchors[recipe.anchor]
            forest = recipe.fit_trees(examples, terms, x, left, part) if recipe.fit_trees else None
            member = Member(name, recipe.anchor, forest, weights[name] / total)
            fitted = examples.baseline * _lift_factor(member, anchors, x, limits)
            members.append(replace(member, correction=mean_correction(examples.volume, fitted)))
        return cls(ridge, terms, tuple(members), limits)

    def predict(self, features: Features) -> Floats:
        used = replace(self, members=tuple(member for member in self.members if member.weight))
        return np.log(used.mean(used.lift_factors(features)))

    def lift_factors(self, features: Features) -> dict[str, Floats]:
        """Each member's, by its name."""
        features = with_interactions(features)
        x, anchors = design(features, self.terms), _anchors(self.ridge, features)
        return {its.name: _lift_factor(its, anchors, x, self.limits) for its in self.members}

    def worth_of(self, features: Features, drivers: Iterable[str]) -> Floats:
        """Return how many times more each case sells with these drivers than without.

        It is the regression's answer, which unlike the trees has not memorised past outcomes.
        """
        bare = reduce(Features.without, drivers, features)
        with_them, without = (self.ridge.predict(with_interactions(f)) for f in (features, bare))
        return np.exp(with_them - without)

    def mean(self, by_member: Mapping[str, Floats]) -> Floats:
        return np.asarray(sum(its.weight * by_member[its.name] for its in self.members))


def with_interactions(features: Features) -> Features:
    """A discount does more when it is new, and when shoppers are shown it."""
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
    labels = (*examples.choices, *["sku"] * few_skus)
    return (("price_off", ""), *varying_terms(features, numbers, labels))  # never none


def _anchors(ridge: Ridge, features: Features) -> dict[str, Floats]:
    return features.numbers | {_REGRESSION: ridge.predict(features)}


def _lift_factor(
    member: Member, anchors: dict[str, Floats], x: Floats, limits: tuple[float, float]
) -> Floats:
    log_lift = anchors[member.anchor] + (member.forest.predict(x) if member.forest else 0)
    return np.asarray(member.correction * np.exp(log_lift.clip(*np.log(limits))))
