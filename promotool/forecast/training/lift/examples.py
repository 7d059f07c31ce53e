"""Past promotion weeks as examples to learn lift from."""

import numpy as np

from promotool.domain.arrays import Ints
from promotool.history import History
from promotool.history.reporting import SLOW_SELLER

from ...baseline.baselines import Baselines
from ...calendar.holidays import Holidays
from ...lift.features.cases import Examples
from ...lift.features.drivers import Drivers
from ...lift.features.promoted_weeks import PromotedWeeks

_LIFT_LIMITS = (0.1, 100.0)
"""An example's lift factor is held between these. One beyond them points to a wrong baseline."""


def learnable_rows(history: History, weeks: range) -> Ints:
    """Return the plan's rows that start in these weeks and may be learnt from, oldest first."""
    plan = history.plan
    inside = (plan.week >= weeks.start) & (plan.week < weeks.stop)
    inside &= ~plan.inherited & ((plan.own_days > 0) | plan.unlisted)
    rows = history.counted_rows[(inside & ~plan.excluded)[history.counted_rows]]
    return rows[np.argsort(plan.week[rows], kind="stable")]


def gather(
    baselines: Baselines, drivers: Drivers, holidays: Holidays, weeks_ahead: int
) -> tuple[Ints, Examples]:
    """Return the plan's rows that can be learnt from, and their examples.

    Each is seen from up to `weeks_ahead` before it, as a real forecast is made from older history.
    """
    rows = learnable_rows(baselines.history, baselines.history.weeks)
    lag = np.random.default_rng(0).integers(0, weeks_ahead, len(rows))
    promoted = PromotedWeeks.of(baselines, rows, lag)
    volume = promoted.volume(baselines.sales, unshared=True)
    # A slow seller's zero is a real outcome; a fast seller's means that the shelf was empty.
    is_real_zero = (volume <= 0) & (promoted.baseline < SLOW_SELLER)
    volume = np.where(is_real_zero, np.minimum(promoted.baseline, 1) / 2, volume)
    usable = (volume > 0) & (promoted.baseline > 0) & ~promoted.is_new_display
    rows, baseline = rows[usable], promoted.baseline[usable]
    return rows, Examples(
        promoted.features(drivers, holidays).take(usable),
        np.log((volume[usable] / baseline).clip(*_LIFT_LIMITS)),
        baseline,
        baselines.history.plan.week[rows],
        tuple(drivers.numbers),
        tuple(drivers.choices),
    )
