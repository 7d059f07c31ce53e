"""A listed SKU's level until its own sales tell: the planner's estimate, or a like product's.

level = w * estimate + (1 - w) * its own level,  w = 0.65 ^ its normal weeks since the launch
"""

from dataclasses import replace

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, ratio, totals
from promotool.history import History
from promotool.history.launches import OWN_BASELINE_WEEKS

from .demand import Demand
from .levels import Levels
from .usual import UsualLevels

_KEPT_EACH_WEEK = 0.65
"""The estimate keeps this part of its weight each week, so a tenth is left after five."""


def with_estimates(demand: Demand, levels: Levels, usual: UsualLevels) -> Levels:
    """Return the levels with the estimate, or else the reference SKU's, blended in.

    Failing both, a launch goes by what the SKU sells at other retailers.
    """
    history = demand.history
    estimate = history.listings.estimate(history.items)
    rows = np.flatnonzero(np.isfinite(history.listed_from) | ~np.isnan(estimate))
    if not len(rows):
        return levels
    trust = _trust(demand, levels, rows)
    stated = _without_adjustments(history, estimate)[rows, None]
    levels = _blended(levels, rows, stated, trust)

    is_new = np.isnan(stated) & (history.earlier_normal_weeks[rows] < OWN_BASELINE_WEEKS)
    like = history.reference[rows]
    borrowed = (levels.level * demand.adjusted)[like] * history.per_reference[rows, None]
    levels = _blended(
        levels, rows, np.where(is_new & (like >= 0)[:, None], borrowed, np.nan), trust
    )
    elsewhere = usual.of(history)[rows, None]
    unknown = is_new & np.isnan(levels.level[rows]) & (elsewhere > 0)
    return _blended(levels, rows, np.where(unknown, elsewhere, np.nan), trust)


def _trust(demand: Demand, levels: Levels, rows: Ints) -> Floats:
    """Return the weight w of these series in each week. It is 0 once the launch has lapsed."""
    history, unknown = demand.history, np.isnan(levels.level[rows])
    since, interval = history.since_listing[rows], history.demand_weeks.rhythm.interval[rows]
    seen = np.cumsum(demand.weight[rows] * ~np.isnan(demand.volumes[rows]) * since, axis=1)
    trust = np.where(unknown, 1.0, _KEPT_EACH_WEEK ** (seen / filled(interval, 1)))
    # An earlier life of the SKU keeps its own levels, up to the eve of the launch.
    in_force = np.column_stack([since[:, 1:], np.ones(len(rows), bool)]) | unknown
    return np.where(in_force & history.is_announced[rows], trust, 0.0)


def _without_adjustments(history: History, estimate: Floats) -> Floats:
    """Return the estimates without the adjustments in force at their launch, which they hold."""
    every, launch = history.adjustments, history.listed_from[history.adjustments.series]
    held = every.only((every.start < launch) & (every.end >= launch))
    factor = np.ones(len(estimate))
    np.multiply.at(factor, held.series, held.factor)
    return ratio(estimate - totals(held.series, held.units, len(estimate)), factor).clip(min=0)


def _blended(levels: Levels, rows: Ints, estimate: Floats, trust: Floats) -> Levels:
    """Return the levels moved towards an estimate by its `trust`. A NaN estimate moves nothing."""
    trust = trust * ~np.isnan(estimate)

    def towards(matrix: Floats, target: Floats | float, own: Floats) -> Floats:
        blended = matrix.copy()
        blended[rows] = np.where(
            trust > 0, trust * target + (1 - trust) * filled(own), matrix[rows]
        )
        return blended

    return replace(
        levels,
        level=towards(levels.level, estimate, levels.level[rows] * levels.fading[rows]),
        fast=towards(levels.fast, estimate, levels.fast[rows]),
        slow=towards(levels.slow, estimate, levels.slow[rows]),
        growth=towards(levels.growth, 0.0, levels.growth[rows]),
        fading=towards(levels.fading, 1.0, np.ones(trust.shape)),
    )
