"""Level shifts: steps in a series' normal weeks, up or down, that noise does not explain.

It is a search for one change point by Welch's t-test. Its limits are set by hand, not fitted.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, filled
from promotool.history.running import at_columns, delayed, moving_sum

from ..evidence import soft_step
from .demand import MOSTLY_NORMAL

_WEEKS_SINCE = (3, 4, 5, 6, 7, 9, 11, 14, 18)
"""The normal weeks since a step that are tried. After more, the running means show it."""
_WEEKS_BEFORE = 13
"""The weeks since a step are compared with so many normal weeks before it."""
_STANDARD_ERRORS = 5.5
"""A step must be far beyond chance, since weeks are not independent and many are tried."""
_LEAST_STEP = 0.15
"""As a part of the level. The running means follow a smaller step soon enough."""
_SHARPNESS = 10
"""The power with which certainty rises from 0 to 1 around those standard errors."""


@dataclass(frozen=True)
class Shifts:
    """The latest step as series by weeks, each as known at the end of that week."""

    certainty: Floats
    """How sure it is, from 0 to 1, that there was a recent step."""
    level: Floats
    """The mean of the normal weeks since the step."""

    @classmethod
    def of(cls, x: Floats, weight: Floats, noise: Floats) -> "Shifts":
        """The step is put where Welch's t of the logarithms, before and since, is largest."""
        known = (weight > MOSTLY_NORMAL) & (x > 0)
        order = np.argsort(~known, axis=1, kind="stable")  # the known weeks side by side
        values, usual = (at_columns(m, order) for m in (np.where(known, x, 1.0), noise))
        logs = np.log(values)

        def mean_and_its_variance(weeks: int) -> tuple[Floats, Floats]:
            mean = moving_sum(logs, weeks) / weeks
            mean[:, : weeks - 1] = np.nan
            return mean, np.fmax(moving_sum(logs**2, weeks) / weeks - mean**2, usual**2) / weeks

        earlier = mean_and_its_variance(_WEEKS_BEFORE)
        largest, level = np.zeros((2, *x.shape))
        for weeks in _WEEKS_SINCE:
            since, variance = mean_and_its_variance(weeks)
            before, earlier_variance = (delayed(m, weeks) for m in earlier)
            step = np.abs(since - before)
            t = (step > _LEAST_STEP) * step / np.sqrt(variance + earlier_variance)
            level = np.where(t > largest, moving_sum(values, weeks) / weeks, level)
            largest = np.fmax(t, largest)
        latest = np.cumsum(known, axis=1) - 1
        largest, level = (filled(at_columns(m, latest)) for m in (largest, level))
        return cls(soft_step(largest, _STANDARD_ERRORS, _SHARPNESS), level)

    def applied_to(self, mean: Floats) -> Floats:
        return mean + self.certainty * (self.level - mean)
