"""How well probabilities foretell purchases."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from .panel.category import Floats, Ints, Mask, Panel, normalised, sums

Z_90 = 1.645
"""A normal variable lies within this many standard deviations 90% of the time."""
HEADERS = ("Cases", "Log-likelihood per case", "U²", "Mean probability", "Hit rate")
TRACKING = ["week", "sku", "actual", "predicted", "low", "high", "held_out"]


@dataclass(frozen=True)
class Score:
    """A model's score, kept as totals so that those of several categories add up."""

    purchases: int
    log_likelihood: float
    naive_log_likelihood: float
    probability: float
    hits: int

    def __add__(self, other: "Score") -> "Score":
        return Score(*(total + vars(other)[name] for name, total in vars(self).items()))

    def figures(self) -> dict[str, float]:
        naive = self.naive_log_likelihood
        return {
            "purchases": self.purchases,
            "log_likelihood_per_purchase": self.log_likelihood / self.purchases,
            "u_squared": 1 - self.log_likelihood / naive if naive else 0.0,
            "mean_probability": self.probability / self.purchases,
            "hit_rate": self.hits / self.purchases,
        }

    def row(self) -> dict[str, float]:
        return dict(zip(HEADERS, self.figures().values(), strict=True))


def total(scores: list[Score]) -> Score:
    return reduce(Score.__add__, scores)


def score(predicted: Floats, naive: Floats, chosen: Ints, rows: Mask) -> Score:
    cells = np.flatnonzero(rows), chosen[rows]
    return Score(
        int(rows.sum()),
        float(np.log(np.maximum(predicted[cells], 1e-300)).sum()),
        float(np.log(naive[cells]).sum()),
        float(predicted[cells].sum()),
        int((predicted.argmax(axis=1) == chosen)[rows].sum()),
    )


def popularity(panel: Panel, learn: Mask) -> Floats:
    """Return the naive forecast of every purchase: each SKU on offer gets its share so far."""
    return normalised((panel.counts(learn) + 0.5) * panel.shelf.available[panel.situation])


def tracking(
    skus: list[str], week: Ints, chosen: Ints, predicted: Floats, held_out: Mask
) -> pd.DataFrame:
    """Return weekly counts, actual and predicted, with a 90% band.

    Each occasion counts as an independent draw. A `chosen` of -1 buys nothing.
    """
    weeks, at = np.unique(week, return_inverse=True)
    actual = sums(at, chosen[:, np.newaxis] == np.arange(len(skus)), len(weeks)).ravel()
    mean = sums(at, predicted, len(weeks)).ravel()
    margin = Z_90 * np.sqrt(sums(at, predicted * (1 - predicted), len(weeks))).ravel()
    columns = (
        weeks.repeat(len(skus)),
        skus * len(weeks),
        actual,
        mean,
        np.maximum(mean - margin, 0),
        mean + margin,
        np.isin(weeks, week[held_out]).repeat(len(skus)),
    )
    return pd.DataFrame(dict(zip(TRACKING, columns, strict=True)))
