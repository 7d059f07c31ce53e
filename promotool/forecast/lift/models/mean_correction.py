"""The exponent of a fitted logarithm is a median, and a factory needs the mean."""

import numpy as np

from promotool.domain.arrays import Floats

_FACTORS = 1.005 ** np.arange(-70, 90)
"""The corrections that are tried: from 0.71 to 1.56, in steps of half a percent."""
_WEIGHT_OF_BIAS = 2.0
"""The cost is log(absolute error) + this * bias², so a bias of 10% costs as much as 2% of error."""


def mean_correction(actual: Floats, forecast: Floats) -> float:
    """Return the factor on the forecasts that best trades the rows' errors against their bias.

    Matching the total outright would raise every forecast for the sake of a few freak weeks.
    """
    weight = 1 / np.sqrt(forecast)  # Otherwise the few largest rows would decide alone.
    actual, forecast = actual * weight, forecast * weight
    errors = np.array([np.abs(actual - factor * forecast).sum() for factor in _FACTORS])
    bias = _FACTORS * forecast.sum() / actual.sum() - 1
    return float(_FACTORS[(np.log(errors + 1e-9) + _WEIGHT_OF_BIAS * bias**2).argmin()])
