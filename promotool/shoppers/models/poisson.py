"""Hierarchical Poisson factorization (Gopalan, Hofman and Blei 2013) of who bought what.

It knows no prices. Mean-field updates have a closed form.
"""

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from ..demand import HouseholdDemand
from ..factors.validation import tuned
from ..interface import CategoryFit, Train
from ..panel.category import Floats, Panel
from ..panel.pool import Pool
from ..panel.splits import HoldoutSplit

DIMENSIONS = (5, 20, 80)
"""The numbers of factors that are tried, the same as for Nested Factorization."""
SHAPE = 0.3
"""The shape of the gamma priors on the factors, households' activity and SKUs' popularity."""
ROUNDS = 100
"""The rounds of mean-field updates."""


def factorize(counts: Floats, dimensions: int, seed: int, progress: Progress) -> Floats:
    """Return the expected counts, as households by SKUs."""
    from scipy.special import digamma

    rng = np.random.default_rng(seed)
    shapes = [SHAPE + rng.random((size, dimensions)) for size in counts.shape]
    rates = [np.ones_like(shape) for shape in shapes]
    for done in range(ROUNDS):
        progress(done / ROUNDS)
        theta, beta = (
            np.exp(digamma(shape)) / rate for shape, rate in zip(shapes, rates, strict=True)
        )
        ratio = counts / (theta @ beta.T)
        means = [shape / rate for shape, rate in zip(shapes, rates, strict=True)]
        shapes = [SHAPE + theta * (ratio @ beta), SHAPE + beta * (ratio.T @ theta)]
        for side, other in ((0, 1), (1, 0)):
            activity = SHAPE * (1 + dimensions) / (SHAPE + means[side].sum(axis=1, keepdims=True))
            rates[side] = activity + means[other].sum(axis=0)
            means[side] = shapes[side] / rates[side]
    return np.asarray(means[0] @ means[1].T)


def _learn(pool: Pool, dimensions: int, progress: Progress) -> list[HouseholdDemand]:
    counts = [pool.everyone.counts(panel, split.learn) for panel, split in pool.members]
    rates = factorize(np.hstack(counts), dimensions, pool.seed, progress)
    found = []
    for panel, skus in zip(pool.panels, pool.skus, strict=True):
        taste = np.log(rates[:, skus])
        found.append(
            HouseholdDemand(
                pool.everyone.rows(panel), taste, 0 * taste, np.ones(taste.shape[1]), np.zeros(2)
            )
        )
    return found


def prepare(pool: Pool, progress: Progress) -> Train:
    """Fit all categories at once.

    A household's taste for a SKU is the log of its expected count.
    """
    sizes = [count for count in DIMENSIONS if count <= max(pool.skus[-1].stop, DIMENSIONS[0])]
    size, tables = sizes[0], {}
    if validation := pool.for_validation():
        size, _, scores = tuned(
            validation, sizes, _learn, progress.part(0, 0.6, "Choosing the dimensions")
        )
        tables["Dimensions"] = pd.concat([pd.DataFrame({"Taste": sizes}), scores], axis=1)
    demands = _learn(pool, size, progress.part(0.6, 1, "Learning what households buy"))

    def train(panel: Panel, split: HoldoutSplit, _: Progress) -> CategoryFit:
        return CategoryFit(demand=demands[pool.panels.index(panel)].rounded(), tables=tables)

    return train
