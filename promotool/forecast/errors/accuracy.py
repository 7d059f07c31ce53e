"""How far forecasts were from actuals."""

from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Accuracy:
    """Errors as fractions, NaN where undefined. The accuracy shown is 1 - WAPE or 1 - MAPE."""

    wape: float
    """The sum of the absolute errors over the sum of the actuals."""
    mape: float
    """The mean of each absolute error over its actual."""
    bias: float
    """Positive when the forecasts were too high."""
    cases: int
    zeros_left_out: int
    """Observations without a positive actual, which MAPE cannot use."""


def accuracy(actual: ArrayLike, forecast: ArrayLike) -> Accuracy:
    """Measure the errors over the cases in which both figures are known."""
    actuals, forecasts = (np.asarray(values, float).ravel() for values in (actual, forecast))
    known = ~np.isnan(actuals) & ~np.isnan(forecasts)
    actuals, error = actuals[known], forecasts[known] - actuals[known]
    total, positive = float(actuals.sum()), actuals > 0
    return Accuracy(
        wape=float(np.abs(error).sum()) / total if total > 0 else nan,
        mape=float(np.mean(np.abs(error[positive]) / actuals[positive])) if positive.any() else nan,
        bias=float(error.sum()) / total if total > 0 else nan,
        cases=len(actuals),
        zeros_left_out=int((~positive).sum()),
    )
