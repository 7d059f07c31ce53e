"""Choosing a model's size by how well it foretells validation weeks in which prices changed."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from ..demand import HouseholdDemand
from ..panel.pool import Pool

Size = TypeVar("Size")


def tuned(
    validation: Pool,
    sizes: Sequence[Size],
    learn: Callable[[Pool, Size, Progress], list[HouseholdDemand]],
    progress: Progress,
) -> tuple[Size, list[HouseholdDemand], pd.DataFrame]:
    """Return the best size, the demands that it learnt before validation, and each size's score."""
    tried = [
        learn(validation, size, progress.part(i / len(sizes), (i + 1) / len(sizes)))
        for i, size in enumerate(sizes)
    ]
    scores = np.array([_score(validation, demands) for demands in tried])
    best = int(scores.argmax())
    chosen = ["Yes" if i == best else "" for i in range(len(sizes))]
    table = pd.DataFrame({"Validation log-likelihood per case": scores, "Chosen": chosen})
    return sizes[best], tried[best], table


def _score(validation: Pool, demands: list[HouseholdDemand]) -> float:
    """Return the mean log-likelihood of the purchases after a price change, or else of all."""
    logs, changed = [], []
    for (panel, split), demand in zip(validation.members, demands, strict=True):
        rows, situation = demand.buyers[panel.household[split.test]], panel.situation[split.test]
        chances = demand.choose(rows, panel.shelf, situation)[0]
        logs.append(np.log(chances[np.arange(len(rows)), panel.chosen[split.test]].clip(1e-300)))
        changed.append(panel.shelf.repriced[situation].any(axis=1))
    is_repriced = np.concatenate(changed)
    return float(np.concatenate(logs)[is_repriced | ~is_repriced.any()].mean())
