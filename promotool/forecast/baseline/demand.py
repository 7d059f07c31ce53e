"""The weekly figures that a series' baseline is learnt from, and how far each can be trusted.

They are its consumer sales; without those, its shipments in consumer units.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled, ratio
from promotool.history import History, Label
from promotool.history.running import discounted_means, relative_noise
from promotool.history.series import LEAST_ADJUSTED
from promotool.history.shipped_per_sold import in_out_ratios, shipped_per_sold

from ..loading.profiles import Loading
from .usual import UsualRatios
from .without_sales import PlannedLoading

MOSTLY_NORMAL = 0.5
"""A week with more weight than this is taken for a normal one, where it must be either."""

_LOAD_SD = 0.6
"""The doubt about what is loaded in a week, as a part of what the profile puts there."""
_NEAR_LOAD = 0.05
"""As a part of the baseline: a week near a promotion may hold this, whatever the profile says."""
_LEAST_EXPOSURE = 0.1
"""Even the deepest dip leaves this part of a normal order, since volumes are divided by it."""
_ALPHA = 0.3
"""The alpha of the level that turns an adjustment in units into a factor: a few weeks."""
_ALPHA_IF_LUMPY = 0.06
"""The same for an intermittent series, whose level needs several orders."""
_LEAST_LEVEL = 0.01
"""As a part of the units added: of a series that sells nothing but those, a trace is left."""
_MOST_CUT = 0.2
"""At least this part is left, or units that were never lost would blow up the cleared weeks."""


@dataclass(frozen=True)
class Demand:
    """The demand of each series. Its matrices are series by weeks."""

    history: History
    volumes: Floats
    """In consumer units. It is NaN where unknown, before a launch, and during a stop."""
    exposure: Floats
    """How many normal weeks' volume each week is expected to hold: 1, but for loading."""
    weight: Floats
    """What each week says of the baseline, from 0 in a promotion to 1 in a normal week."""
    shipment_ratio: Floats
    """Each series' units shipped for each unit sold; NaN if unknown."""
    loading: PlannedLoading | None
    """The planned loading of the series that have no consumer sales, if there are any."""
    adjusted: Floats
    """The factor that the planner's adjustments put on each week."""

    @classmethod
    def of(
        cls, history: History, usual: UsualRatios, loading: Loading, typical_uplift: float
    ) -> "Demand":
        """Read the demand. `typical_uplift` is the usual lift factor less one."""
        weeks, rows = history.demand_weeks, np.flatnonzero(history.by_shipments)
        per_unit = shipped_per_sold(history.sales_weeks, history.order_weeks, usual.of(history))
        if (in_out := history.in_out & ~history.by_shipments).any():
            own = in_out_ratios(history.sales_weeks, history.order_weeks)
            per_unit = np.where(in_out, filled(own, per_unit), per_unit)
        volumes, planned = weeks.without(Label.OFF_SALE), None
        exposure, weight = np.ones(volumes.shape), (history.was_promoted == 0).astype(float)
        if len(rows):
            planned = PlannedLoading.of(history, loading, rows)
            volumes[rows] /= filled(per_unit[rows, None], 1)
            near = weeks.labelled(Label.PROMOTED, Label.LOADING)[rows]
            exposure[rows], weight[rows] = _loaded(volumes[rows], planned, near, typical_uplift)
            weight[rows] *= weeks.normal_weeks[rows] > 0
        weight[weeks.labelled(Label.FILL, Label.LEFTOVER)] = 0
        adjusted = _past_adjustments(history, volumes / exposure, weight)
        return cls(history, volumes, exposure, weight, per_unit, planned, adjusted)

    @property
    def normal(self) -> Floats:
        """The volumes of the weeks that are about normal, without their loading."""
        return np.where(self.weight > MOSTLY_NORMAL, self.volumes / self.exposure, np.nan)

    def cleared(self, factors: Floats) -> Floats:
        """Return the volumes of the weeks that have any weight, without loading and `factors`."""
        return np.where(self.weight > 0, self.volumes / (factors * self.exposure), np.nan)


def _loaded(
    orders: Floats, planned: PlannedLoading, near: Flags, typical_uplift: float
) -> tuple[Floats, Floats]:
    """Return the exposure and the weight of each week's orders.

    A loading week counts less by as much as the doubt about its loading exceeds the noise.
    """
    exposure = 1 + typical_uplift * planned.spread(planned.entries.share)
    load = typical_uplift * planned.spread(np.abs(planned.entries.share))
    noise = relative_noise(np.where(load < 2 * _NEAR_LOAD, orders, np.nan))
    doubt = _LOAD_SD * np.maximum(load, _NEAR_LOAD * near)
    return exposure.clip(min=_LEAST_EXPOSURE), noise**2 / (noise**2 + doubt**2)


def _past_adjustments(history: History, normal: Floats, weight: Floats) -> Floats:
    """Return the factor that adjustments put on each past week, so that they count only once.

    Units are simply taken off a normal week. In other weeks they are lifted by a promotion or come
    in lumps with the orders, so there they become a factor through the level without them.
    """
    factor, units = history.adjustments.at(history.all_series, np.asarray(history.weeks))
    if len(rows := np.flatnonzero(units.any(axis=1))):
        lumpy = history.demand_weeks.rhythm.intermittent[rows]
        cleared = ratio(normal[rows] - units[rows], factor[rows])
        (level,) = discounted_means(
            (cleared, weight[rows], np.where(lumpy, _ALPHA_IF_LUMPY, _ALPHA))
        )
        level = np.maximum(level, _LEAST_LEVEL * np.abs(units[rows]))
        by_level = np.maximum(
            factor[rows] + filled(ratio(units[rows], level)), _MOST_CUT * factor[rows]
        )
        is_plain = (weight[rows] == 1) & ~lumpy & (normal[rows] > 0) & (cleared > level / 2)
        factor[rows] = np.where(is_plain, ratio(normal[rows], cleared), by_level)
    return factor.clip(min=LEAST_ADJUSTED)
