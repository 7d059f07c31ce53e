"""80% ranges, as the errors that forecasts of earlier, unseen weeks really had."""

from dataclasses import dataclass

import numpy as np

from .lookup import Floats

_ENDS = (0.1, 0.9)
_WEIGHT_OF_THE_DEFAULT = 10


@dataclass(frozen=True)
class Spread:
    """How far the actual may lie under and over a forecast, as parts of a scale."""

    under: float
    over: float

    def around(self, forecast: Floats, scale: Floats) -> tuple[Floats, Floats]:
        return (forecast - self.under * scale).clip(min=0), forecast + self.over * scale

    def learnt(self, actual: Floats, forecast: Floats, scale: Floats) -> "Spread":
        """Moved towards the errors seen, the further the more of them there are."""
        known = ~np.isnan(actual) & (scale > 0)
        errors = (actual - forecast)[known] / scale[known]
        if not len(errors):
            return self
        low, high = np.quantile(errors, _ENDS)
        trust = len(errors) / (len(errors) + _WEIGHT_OF_THE_DEFAULT)
        return Spread(
            float(self.under + trust * (max(-low, 0) - self.under)),
            float(self.over + trust * (max(high, 0) - self.over)),
        )


@dataclass(frozen=True)
class Ranges:
    """The defaults are for a model that could not be tried on unseen weeks."""

    normal: Spread = Spread(0.25, 0.3)
    promoted: Spread = Spread(0.5, 0.7)
    normal_orders: Spread = Spread(0.4, 0.45)
    loading: Spread = Spread(0.6, 0.7)


def order_scale(shipment: Floats, baseline: Floats) -> Floats:
    """A week that is forecast to be empty after loading is no more certain than a normal one."""
    return np.maximum(shipment, (shipment + baseline) / 2)
