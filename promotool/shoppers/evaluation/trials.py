"""Training a model on one category, and scoring it there."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from promotool.domain.progress import Progress

from .. import scoring
from ..interface import CategoryFit, Pooled, Predict, ShopperModel, Train, predict_demand
from ..models import nested
from ..panel.category import Floats, Panel
from ..panel.pool import Pool
from ..panel.splits import HoldoutSplit
from ..scoring import Score


@dataclass(frozen=True)
class Trial:
    panel: Panel
    split: HoldoutSplit
    trained: CategoryFit
    learnt: Score
    held_out: Score
    tracking: pd.DataFrame
    held_out_chances: Floats
    """The predicted probabilities, as held-out purchases by SKUs."""

    def forms(self) -> dict[str, "Trial"]:
        """Return the same trial for each plainer form of the model."""
        return {
            name: scored(CategoryFit(demand=demand), predict_demand, self.panel, self.split)
            for name, demand in self.trained.forms.items()
        }


def trainer(model: ShopperModel, pool: Callable[[], Pool], progress: Progress) -> Train:
    """Return the function that trains one category. A pooled model first does its shared work."""
    if isinstance(model.train, Pooled):
        return pool().prepared(model.train.prepare, progress)
    return model.train


def scored(trained: CategoryFit, predict: Predict, panel: Panel, split: HoldoutSplit) -> Trial:
    """Score a fit. Held-out purchases are predicted only from what was known before the cut."""
    predicted = predict(trained, panel, panel.occasions(split.learn), panel.shelf)
    naive = scoring.popularity(panel, split.learn)
    if panel.diary is None:
        tracking = pd.DataFrame(columns=scoring.TRACKING)
    elif trained.timing:
        tracking = nested.tracking(trained, panel, split)
    else:
        skus = panel.assortment.skus
        tracking = scoring.tracking(skus, panel.week, panel.chosen, predicted, ~split.learn)
    learnt = scoring.score(predicted, naive, panel.chosen, split.learn)
    held_out = scoring.score(predicted, naive, panel.chosen, split.test)
    return Trial(panel, split, trained, learnt, held_out, tracking, predicted[split.test])
