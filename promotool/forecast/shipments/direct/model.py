"""The fitted trees of the direct forecast, and how much they count beside the structural one.

shipments = the series' running mean * exp(sum of the trees)
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import QUARTER

from ...lift.models.trees import Forest

REACH = 2 * QUARTER
"""The weeks ahead by which the direct forecast has faded out. Only a quarter is ever replayed."""


@stored("direct_model")
@dataclass(frozen=True)
class DirectModel:
    figures: tuple[str, ...]
    """The names of the columns that the trees split on."""
    forest: Forest
    weights: tuple[float, ...] = (0.0,) * QUARTER
    """Its part in the forecast, from one week ahead to a quarter."""

    def multiples(self, figures: dict[str, Floats]) -> Floats:
        """Return each case's volume as a multiple of its series' running mean."""
        return np.exp(self.forest.predict(np.column_stack([figures[n] for n in self.figures])))

    def weight(self, weeks_ahead: Ints) -> Floats:
        """Beyond a quarter it fades evenly, so that the forecast has no step."""
        known = [0, *range(1, len(self.weights) + 1), REACH]
        return np.asarray(np.interp(weeks_ahead, known, [0.0, *self.weights, 0.0]))
