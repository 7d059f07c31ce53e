"""The parts of a trained model that say what a promotion does on the shop floor."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats

from ..calendar.holidays import Holidays
from .dip import Dip
from .features.cases import Features, Lift
from .features.drivers import Drivers
from .features.promoted_weeks import PromotedWeeks


@dataclass(frozen=True)
class LiftModel:
    """A fitted lift, with what it needs to read a promotion. `Model` describes the fields."""

    lift: Lift
    drivers: Drivers
    holidays: Holidays
    limits: tuple[float, float]
    correction: float
    dip: Dip
    error: float
    """The standard deviation of a promotion's volume around its forecast, as a part of it."""
    learns_from_last_visit: bool
    is_starter: bool

    def features(self, promoted: PromotedWeeks) -> Features:
        return promoted.features(self.drivers, self.holidays)

    def factor(self, cases: Features) -> Floats:
        """Return each case's lift factor, within the limits."""
        log_lift = self.lift.predict(cases) + np.log(self.correction)
        return np.asarray(np.exp(log_lift.clip(*np.log(self.limits))))
