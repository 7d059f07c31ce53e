"""Two ways in which an effect counts more the surer it is, used throughout the engine."""

import numpy as np

from promotool.domain.arrays import Floats, ratio

SURE_AT = 2.5
"""In standard errors. Chance gives an estimate this far from zero about once in a hundred."""


def soft_step(values: Floats, limit: Floats | float, sharpness: int) -> Floats:
    """Return about 0 well under the limit, a half at it, and about 1 well over it (Hill 1910)."""
    step, power = values / limit, np.ones(np.shape(values))
    for _ in range(sharpness):  # numpy's own power is ten times slower.
        power = power * step
    return np.asarray(1 - 1 / (1 + power))


def garrote(chi_squared: Floats | float, bar: Floats | float = SURE_AT**2) -> Floats:
    """Return the part of an estimate to keep: none up to the bar, and nearly all far beyond it.

    It is the non-negative garrote of Breiman (1995), squared: 1 - (bar / chi_squared)².
    """
    return (1 - ratio(bar, chi_squared, 1.0) ** 2).clip(min=0)


def shrunk(estimate: Floats, variance: Floats) -> Floats:
    """Return the estimate less what chance gives, which is all of it under `SURE_AT`."""
    return estimate * garrote(ratio(estimate**2, variance, np.inf))
