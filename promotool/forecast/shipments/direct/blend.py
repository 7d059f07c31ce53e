"""Mixes the direct forecast into the baseline and into each promotion's effect.

    baseline = (1 - w) * structural baseline + w * direct(no promotions)
    effects  = (1 - w) * structural effects  + w * (direct(the plan) - direct(no promotions))

So a week still adds up from its baseline and its promotions, and an effect vanishes with its
promotion. Lines that touch one week share the direct effect by how near to it they are.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints, ratio, totals

from ..windows import LineVolumes, Windows
from .inputs import DirectInputs
from .model import REACH, DirectModel
from .planned import presence


@dataclass(frozen=True)
class DirectPart:
    """The direct forecast's part in the shipments.

    Its matrices are series by the weeks from `first_week`, and last a column for any other week.
    """

    first_week: int
    weights: Floats
    factors: Floats
    """What the structural baseline is multiplied by."""
    effects: LineVolumes
    """The direct forecast's part in the effects of the promoted lines."""

    @classmethod
    def of(
        cls, direct: DirectModel, inputs: DirectInputs, rows: Ints, line: Ints, lines: Windows
    ) -> "DirectPart":
        """`rows` are the plan's promotion weeks to forecast, and `line` says whose each is."""
        baselines, history = inputs.baselines, inputs.baselines.history
        count, present, first = len(history.items), history.shipments.present, history.weeks.start
        weeks = range(first + int(present[present >= 0].min()) + 1, history.weeks.stop + REACH)
        all_series, all_weeks = np.arange(count)[:, None], np.asarray(weeks)
        scale = inputs.scale(all_series, all_weeks, present[:, None])
        weights = direct.weight(all_weeks - first - present[:, None]) * (scale > 0)

        def predicted(series: Ints, nth: Ints, planned: dict[str, Floats]) -> Floats:
            recent = inputs.recent.at(series, all_weeks[nth], present[series])
            return direct.multiples(recent | planned) * scale[series, nth]

        # Loading may be agreed long before a promotion or go on long after it.
        week, plan = history.plan.week[rows], history.plan
        near = (week >= weeks.start - REACH) & (week < weeks.stop + REACH)
        near |= plan.has_loading_dates[rows]
        used, owner = np.unique(line[near], return_inverse=True)
        own = inputs.offers(rows[near]).by_week(owner, len(used), weeks)
        series, nth = np.nonzero(weights)
        unpromoted = np.zeros(weights.shape)
        unpromoted[series, nth] = predicted(series, nth, dict.fromkeys(own, np.zeros(len(nth))))
        factors = 1 + weights * (
            ratio(unpromoted, baselines.shipment(all_series, all_weeks), 1) - 1
        )

        # A draft is forecast beside the promotions that count, and without the other drafts.
        owner, nth = np.nonzero(presence(own) * weights[lines.series[used]])
        series, counts = lines.series[used[owner]], lines.counts[used[owner]]
        own, slot = {name: m[owner, nth] for name, m in own.items()}, series * len(weeks) + nth
        whole = {
            name: totals(slot, values * counts, weights.size)[slot] + values * ~counts
            for name, values in own.items()
        }
        added = predicted(series, nth, whole) - unpromoted[series, nth]
        units = weights[series, nth] * added * presence(own) / presence(whole)
        return cls(
            weeks.start,
            np.column_stack([weights, np.zeros(count)]),
            np.column_stack([factors, np.ones(count)]),
            LineVolumes(used[owner], all_weeks[nth], units),
        )

    @classmethod
    def structural(cls, series: int) -> "DirectPart":
        """Return the part of a direct forecast that has no say in any of so many series."""
        return cls(0, np.zeros((series, 1)), np.ones((series, 1)), LineVolumes.none())

    def weight(self, series: Ints, week: Ints) -> Floats:
        return self.weights[series, self._column(week)]

    def factor(self, series: Ints, week: Ints) -> Floats:
        return self.factors[series, self._column(week)]

    def _column(self, week: Ints) -> Ints:
        return (week - self.first_week).clip(-1, self.weights.shape[1] - 1)
