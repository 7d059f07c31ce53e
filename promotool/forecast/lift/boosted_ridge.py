"""The default model as promo files of format 2 hold it. It still forecasts, but is never fitted."""

from dataclasses import dataclass

from promotool.domain.serialization import stored

from ..arrays import Floats
from .ensemble import with_interactions
from .interface import Features
from .ridge import Ridge
from .terms import Term, design
from .trees import Forest


@stored("boosted_ridge")
@dataclass(frozen=True)
class BoostedRidge:
    """A ridge regression, and boosted trees on what it leaves unexplained."""

    ridge: Ridge
    terms: tuple[Term, ...]
    forest: Forest
    forest_weight: float = 0.5

    def predict(self, features: Features) -> Floats:
        features = with_interactions(features)
        trees = self.forest.predict(design(features, self.terms))
        return self.ridge.predict(features) + self.forest_weight * trees
