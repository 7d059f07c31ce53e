"""How the shipment forecast did in the replay of the last year, beside a plain half-year mean."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import QUARTER

from .accuracy import accuracy

_SPANS = (*((week, week) for week in range(1, QUARTER + 1)), (1, 4), (1, QUARTER))
"""The first and last week ahead of each figure that is scored: single weeks, then two totals."""


@stored("replay_score")
@dataclass(frozen=True)
class ReplayScore:
    """The errors of each series' total over some weeks ahead. Next week is 1."""

    first: int
    last: int
    wape: float
    bias: float
    wape_of_the_mean: float

    @property
    def beats_the_mean(self) -> bool:
        return self.wape < self.wape_of_the_mean


@stored("replay_scores")
@dataclass(frozen=True)
class ReplayScores:
    first_monday: int
    mondays: int
    series: int
    scores: tuple[ReplayScore, ...]

    @classmethod
    def of(cls, mondays: Ints, actual: Floats, forecast: Floats, mean: Floats) -> "ReplayScores":
        """Score volumes that are Mondays by series by weeks ahead. A total must be fully known."""
        scores = []
        for first, last in _SPANS:
            span = slice(first - 1, last)
            shipped, ours, plain = (v[:, :, span].sum(2) for v in (actual, forecast, mean))
            found = accuracy(shipped, ours)
            if not np.isnan(found.wape):
                of_the_mean = accuracy(shipped, plain).wape
                scores.append(ReplayScore(first, last, found.wape, found.bias, of_the_mean))
        series = int((~np.isnan(actual)).any(axis=(0, 2)).sum())
        return cls(int(mondays[0]), len(mondays), series, tuple(scores))
