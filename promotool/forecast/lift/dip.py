"""The dip after a promotion: shoppers who stocked up skip a part of the next weeks.

loss in the kth week after = baseline * share(k) * (1 + slope * (depth / usual depth - 1))
"""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, ratio
from promotool.domain.planning import EVERY
from promotool.domain.promotions import DIP_WEEKS
from promotool.domain.serialization import stored
from promotool.domain.weeks import first_days, weeks_of_days
from promotool.history import History
from promotool.history.plans.promotion_weeks import WHOLE_WEEK, part_of_week

_MOST_LOST = 0.9
"""A dip takes at most this part of a week's baseline, so that sales can be divided by the rest."""


def by_depth(price_off: Floats, usual: Floats | float, slope: Floats | float) -> Floats:
    """Return how many times its usual size an effect has at a discount, or 1 if that is unknown."""
    deeper = filled(price_off / np.where(usual, usual, np.nan) - 1)
    return np.asarray((1 + slope * deeper).clip(min=0))


@dataclass(frozen=True)
class WeeksAfter:
    """For some of the plan's rows, the calendar weeks that follow their run's last day."""

    weeks: Ints
    """Rows by `DIP_WEEKS` + 1, since seven days after a run may lie in two calendar weeks."""
    parts: Floats
    """Rows by `DIP_WEEKS` by `weeks`: the part of the kth seven days after the run that lies in
    each calendar week. Only a run's last row has any, and promoted days do not count."""

    @classmethod
    def of(cls, history: History, rows: Ints) -> "WeeksAfter":
        plan = history.plan
        start, end = plan.lines.runs.start[plan.line[rows]], plan.lines.runs.end[plan.line[rows]]
        week = weeks_of_days(end + 1)
        weeks = week[:, None] + np.arange(DIP_WEEKS + 1)
        fortnight = WHOLE_WEEK << (end + 1 - first_days(week))
        free = ~plan.promoted_days(plan.item[rows, None], weeks)
        parts = np.zeros((len(rows), DIP_WEEKS, DIP_WEEKS + 1))
        for k in range(DIP_WEEKS):
            parts[:, k, k] = part_of_week(fortnight & WHOLE_WEEK & free[:, k])
            parts[:, k, k + 1] = part_of_week((fortnight >> 7) & free[:, k + 1])
        own = ratio(plan.own_days[rows], plan.part[rows].sum(axis=1), 1.0)
        strength = plan.ends_run[rows] * own * ((end - start + 1) / 7).clip(max=1)
        return cls(weeks, parts * strength[:, None, None])


@stored("dip")
@dataclass(frozen=True)
class Dip:
    shares: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """For each category, the part of the baseline lost in each week after. "" is any other."""
    usual_depth: float = 0.0
    depth_slope: float = 0.0

    def losses(self, history: History, rows: Ints) -> tuple[Ints, Floats]:
        """Return the weeks after each row of the plan, and the part of the baseline lost in each.

        A series without sales loses nothing here: its dip is part of its loading profile.
        """
        plan, series = history.plan, history.planned_series[rows]
        if not self.shares:
            weeks = np.repeat(plan.week[rows, None], DIP_WEEKS + 1, axis=1)
            return weeks, np.zeros(weeks.shape)
        after, categories = WeeksAfter.of(history, rows), history.label("category").tolist()
        shares = np.array([self.shares.get(name, self.shares[EVERY]) for name in categories])
        size = by_depth(plan.lines.price_off[plan.line[rows]], self.usual_depth, self.depth_slope)
        size = np.where(history.by_shipments[series], 0.0, size)
        shares = shares.reshape(-1, DIP_WEEKS)[series] * size[:, None]
        return after.weeks, np.einsum("rk,rkw->rw", shares.clip(max=_MOST_LOST), after.parts)

    def past_factors(self, history: History) -> Floats:
        """Return the factor that dips put on normal sales, as series by weeks."""
        rows = history.counted_rows
        weeks, lost = self.losses(history, rows)
        lost = history.scatter(history.planned_series[rows, None], weeks, lost)
        return np.asarray(1 - lost.clip(max=_MOST_LOST))
