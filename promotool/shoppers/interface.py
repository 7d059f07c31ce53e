"""What a model has learnt about one category, and the shape that every model has."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from promotool.domain.progress import Progress
from promotool.domain.stored_models.serialization import stored

from .demand import HouseholdDemand
from .logit import Estimate
from .panel.category import ChoiceOccasions, Floats, Panel, Shelf
from .panel.pool import Pool
from .panel.splits import HoldoutSplit

SEED = 0
"""The default seed of every random draw, so that a fit can be repeated."""

Tables = dict[str, pd.DataFrame]


@stored("category_fit", without=("forms", "tables"))
@dataclass(frozen=True, eq=False)
class CategoryFit:
    choice: Estimate | None = None
    """The logit of what to buy."""
    timing: Estimate | None = None
    """The logit of whether to buy now."""
    arrays: dict[str, Floats] = field(default_factory=dict)
    demand: HouseholdDemand | None = None
    """Each household's own demand, which some models have in place of the fields above."""
    forms: dict[str, HouseholdDemand] = field(default_factory=dict)
    """The demand under plainer forms of the model. It is reported, and not stored."""
    tables: Tables = field(default_factory=dict)
    """The tables of how the model was tuned. They are reported, and not stored here."""

    @property
    def estimates(self) -> list[Estimate]:
        return [estimate for estimate in (self.choice, self.timing) if estimate]


def predict_demand(
    trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf
) -> Floats:
    assert trained.demand
    rows = trained.demand.buyers[occasions.household]
    return trained.demand.choose(rows, shelf, occasions.situation)[0]


Train = Callable[[Panel, HoldoutSplit, Progress], CategoryFit]
Predict = Callable[[CategoryFit, Panel, ChoiceOccasions, Shelf], Floats]
"""Gives the probability of each SKU given a purchase in the category, as occasions by SKUs."""


@dataclass(frozen=True)
class Pooled:
    """Training that first looks at all households and categories, and takes a seed."""

    prepare: Callable[[Pool, Progress], Train]
    all_at_once: bool = False
    """Whether that first look fits every category."""


@dataclass(frozen=True)
class ShopperModel:
    label: str
    train: Train | Pooled
    predict: Predict
    study: Callable[[CategoryFit, Panel, HoldoutSplit, Progress], Tables] | None = None
    """Makes the tables of the model's paper."""
