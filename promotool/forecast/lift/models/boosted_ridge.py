"""The default model as promo files of format 2 hold it. It still forecasts, but is never fitted."""

from dataclasses import dataclass

from promotool.domain.arrays import Floats
from promotool.domain.serialization import stored

from ..features.cases import Features
from ..features.terms import Term, design
from .ensemble import with_interactions
from .ridge import Ridge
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
