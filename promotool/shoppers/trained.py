"""What a model has learnt about one category, and the shape that every model has."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..domain.progress import Progress
from .logit import Estimate
from .panel import Floats, Occasions, Panel, Shelf
from .splits import Split

SEED = 0

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Trained:
    choice: Estimate | None = None
    """What to buy."""
    timing: Estimate | None = None
    """Whether to buy now."""
    arrays: dict[str, Floats] = field(default_factory=dict)

    @property
    def estimates(self) -> list[Estimate]:
        return [its for its in (self.choice, self.timing) if its]

    def plain(self) -> dict[str, Any]:
        return asdict(self) | {"arrays": {key: its.tolist() for key, its in self.arrays.items()}}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Trained":
        choice, timing = (plain[key] and Estimate(**plain[key]) for key in ("choice", "timing"))
        return cls(choice, timing, {key: np.array(its) for key, its in plain["arrays"].items()})


@dataclass(frozen=True)
class Model:
    label: str
    train: Callable[[Panel, Split, Progress], Trained]
    predict: Callable[[Trained, Panel, Occasions, Shelf], Floats]
    """Occasions by SKUs: the probability of each, given a purchase in the category."""
    study: Callable[[Trained, Panel, Split, Progress], Tables] | None = None
    """The tables of the model's paper."""
