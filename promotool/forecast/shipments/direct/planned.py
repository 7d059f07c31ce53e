"""The promotions around each week, as the direct forecast sees them.

Every figure is a sum over promotion weeks. The figures of several lines therefore add up to those
of their series, and a week without promotions has zeros.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints, totals
from promotool.domain.promotions import LOADING_WEEKS
from promotool.history.plans.promotion_weeks import PromotionWeeks

from ...loading.weeks import LoadingWeeks

RISING = ("depth", "depth_loaded", "strength", "strength_loaded")
"""The figures that grow with the discount. The trees may not fall as they rise."""
_NEIGHBOURS = {f"promoted{k:+d}": k for k in range(-LOADING_WEEKS, LOADING_WEEKS + 1) if k}
_NEARBY = 0.1
"""What a week beside a promotion counts for, in sharing out volume, against one of its loading."""


@dataclass(frozen=True)
class Offers:
    """Some promotion weeks, with what their drivers come to."""

    plan: PromotionWeeks
    rows: Ints
    loading: LoadingWeeks
    depth: Floats
    """The price off, in percent."""
    strength: Floats
    """How many times more it sells with its drivers than with none."""

    def by_week(self, owner: Ints, owners: int, weeks: range) -> dict[str, Floats]:
        """Return each figure as owners by weeks. An owner is a series or a line; -1 is none."""
        plan, rows, loading = self.plan, self.rows, self.loading
        shelf, length = (plan.part * plan.share)[rows], plan.own_days[rows]

        def matrix(nth: Ints, week: Ints, values: Floats) -> Floats:
            inside = (week >= weeks.start) & (week < weeks.stop) & (owner[nth] >= 0)
            cells = (owner[nth] * len(weeks) + week - weeks.start)[inside]
            return totals(cells, values[inside], owners * len(weeks)).reshape(owners, len(weeks))

        nth, half = np.nonzero(shelf)
        on_week, on_part = plan.weeks[rows[nth], half], shelf[nth, half]
        share = loading.share * length[loading.nth]

        def on_shelf(values: Floats) -> Floats:
            return matrix(nth, on_week, on_part * values[nth])

        def loaded(values: Floats) -> Floats:
            return matrix(loading.nth, loading.week, share.clip(min=0) * values[loading.nth])

        dated = np.flatnonzero(plan.has_loading_dates[rows])
        agreed = LoadingWeeks(*plan.agreed_loading(rows[dated]))
        return {
            "promoted": matrix(nth, on_week, on_part),
            "loaded": loaded(np.ones(len(rows))),
            "held_back": matrix(loading.nth, loading.week, (-share).clip(min=0)),
            "agreed": matrix(
                dated[agreed.nth], agreed.week, agreed.share * length[dated][agreed.nth]
            ),
            "depth": on_shelf(self.depth),
            "depth_loaded": loaded(self.depth),
            "strength": on_shelf(self.strength),
            "strength_loaded": loaded(self.strength),
            "first_week_loaded": loaded((plan.nth[rows] == 0).astype(float)),
            "weeks_run": on_shelf(np.log1p(plan.nth[rows])),
            "length_loaded": loaded(np.log(plan.length[rows])),
        } | {name: matrix(nth, on_week + k, on_part) for name, k in _NEIGHBOURS.items()}


def presence(planned: dict[str, Floats]) -> Floats:
    """Return how much promotions have to do with each week. It does not depend on their drivers."""
    nearby = sum(planned[name] for name in ("promoted", "agreed", *_NEIGHBOURS))
    return np.asarray(planned["loaded"] + planned["held_back"] + _NEARBY * nearby)
