"""What a model has learnt about one category, and the shape that every model has."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from promotool.domain.progress import Progress
from promotool.domain.serialization import stored

from .demand import Demand
from .logit import Estimate
from .panel.category import Floats, Occasions, Panel, Shelf
from .panel.pool import Pool
from .panel.splits import Split

SEED = 0

Tables = dict[str, pd.DataFrame]


@stored("category_fit", without=("forms", "tables"))
@dataclass(frozen=True, eq=False)
class CategoryFit:
    choice: Estimate | None = None
    """What to buy."""
    timing: Estimate | None = None
    """Whether to buy now."""
    arrays: dict[str, Floats] = field(default_factory=dict)
    demand: Demand | None = None
    """Each household's own, in place of the above."""
    forms: dict[str, Demand] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    """Plainer forms of the model, and how it was tuned. Both are reported, and not stored here."""

    @property
    def estimates(self) -> list[Estimate]:
        return [its for its in (self.choice, self.timing) if its]


def predict_demand(
    trained: CategoryFit, panel: Panel, occasions: Occasions, shelf: Shelf
) -> Floats:
    assert trained.demand
    rows = trained.demand.buyers[occasions.household]
    return trained.demand.choose(rows, shelf, occasions.situation)[0]


Train = Callable[[Panel, Split, Progress], CategoryFit]
Predict = Callable[[CategoryFit, Panel, Occasions, Shelf], Floats]
"""Occasions by SKUs: the probability of each, given a purchase in the category."""


@dataclass(frozen=True)
class Pooled:
    """Training that first looks at all households and categories, and takes a seed."""

    prepare: Callable[[Pool, Progress], Train]
    all_at_once: bool = False
    """Whether that first look fits every category."""


@dataclass(frozen=True)
class Model:
    label: str
    train: Train | Pooled
    predict: Predict
    study: Callable[[CategoryFit, Panel, Split, Progress], Tables] | None = None
    """The tables of the model's paper."""
