"""The dip after a promotion: shoppers who stocked up buy less for up to a quarter.

    loss in the kth week after a promotion week = baseline * uplift * share * shape(k)

The uplift is the lift factor less one, so `share` is the part of the extra volume that is borrowed.
Promoted days lose nothing here: the lift model knows how recently the SKU was promoted. Nor do the
first weeks of a series without consumer sales, which are part of its loading profile.
"""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Floats, Ints
from promotool.domain.planning import EVERY
from promotool.domain.promotions import LOADING_WEEKS
from promotool.domain.stored_models.serialization import stored
from promotool.domain.weeks import QUARTER, first_days
from promotool.history import History
from promotool.history.plans.promotion_weeks import WHOLE_WEEK, part_of_week

from ..baseline.baselines import LEAST_LEFT, lessened
from ..errors.net_ranges import Share, shares_of
from .usual_uplifts import UsualUplifts

SPAN = QUARTER + 1
"""The calendar weeks that a dip may touch, since a promotion week may lie in two."""
MOST_LOST = 1 - LEAST_LEFT
"""A dip takes at most this part of a week's baseline."""


def weeks_after(history: History, rows: Ints) -> tuple[Ints, Floats]:
    """Return the `SPAN` calendar weeks after the first of each row, and its days' echo in them.

    The echo is rows by the row's two calendar weeks by `QUARTER`: the part of a week that those
    days make up 1, 2, ... weeks later, without the days on which the SKU is then promoted.
    """
    plan = history.plan
    weeks = plan.week[rows, None] + 1 + np.arange(SPAN)
    # A draft's own later weeks are promoted too, although they do not count.
    days_of_run = (plan.lines.runs.end[plan.line[rows], None] + 1 - first_days(weeks)).clip(0, 7)
    free = (WHOLE_WEEK << days_of_run) & ~plan.promoted_days(plan.item[rows, None], weeks)
    free = np.stack([free[:, :-1], free[:, 1:]], axis=1)
    free[history.by_shipments[history.planned_series[rows]], :, :LOADING_WEEKS] = 0
    return weeks, part_of_week(plan.days[rows, :, None] & free) * plan.share[rows, :, None]


@stored("whole_dip")
@dataclass(frozen=True)
class Dip:
    shares: dict[str, Share] = field(default_factory=dict)
    """By category, the share of the extra volume that is borrowed. "" is any other category."""
    shapes: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """For the same categories, how that is spread over the `QUARTER` after."""
    fixed_part: float = 0.0
    """This part of a dip is as after the usual uplift, however much the promotion sold."""
    usual_uplift: float = 0.0

    def size(self, uplift: Floats) -> Floats:
        """Return the uplift that a promotion's dip is a share of."""
        return uplift + self.fixed_part * (self.usual_uplift - uplift)

    def weekly(self, category: str) -> Floats:
        """Return the share of the extra volume that is missed in each week after."""
        name = category if category in self.shares else EVERY
        if name not in self.shares:
            return np.zeros(QUARTER)
        return np.multiply(self.shares[name].value, self.shapes[name])

    def doubt(self, history: History) -> Floats:
        """Return how much more, and how much less, of each series' extra volume may be borrowed."""
        _, more, less = shares_of(self.shares, history.label("category"))
        left_to_loading = self._by_series(history)[:, :LOADING_WEEKS].sum(axis=1)
        return np.array([more + left_to_loading * history.by_shipments, less])

    def _by_series(self, history: History) -> Floats:
        weekly = [self.weekly(name) for name in history.label("category").tolist()]
        return np.array(weekly).reshape(-1, QUARTER)

    def losses(self, history: History, rows: Ints, uplift: Floats) -> tuple[Ints, Floats]:
        """Return the weeks after each row of the plan, and the part of the baseline lost in each.

        Both are rows by `SPAN`, and `uplift` broadcasts to that.
        """
        lost = np.zeros((len(rows), SPAN))
        if not any(share.value for share in self.shares.values()):
            return np.repeat(history.plan.week[rows, None], SPAN, axis=1), lost
        weeks, echo = weeks_after(history, rows)
        echo *= self._by_series(history)[history.planned_series[rows], None]
        lost[:, :-1] += echo[:, 0]
        lost[:, 1:] += echo[:, 1]
        return weeks, (lost * self.size(uplift)).clip(max=MOST_LOST)

    def past_losses(self, history: History, usual: UsualUplifts) -> Floats:
        """Return the part of normal sales that dips took, as series by weeks."""
        rows = history.counted_rows
        weeks, lost = self.losses(history, rows, usual.uplift(history, rows)[:, None])
        row, nth = np.nonzero(lost)
        return history.scatter(history.planned_series[rows[row]], weeks[row, nth], lost[row, nth])

    def past_factors(self, history: History, usual: UsualUplifts, by_pairs: Floats) -> Floats:
        """Return the factor that dips and pairs together put on normal sales. Their losses add."""
        return lessened(by_pairs, self.past_losses(history, usual))
