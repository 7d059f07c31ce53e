"""Finds out whether a series is still counted in the unit in which an earlier plan counted it.

The unit changes when a retailer goes over to cases, when its history is converted, and when it is
merged into a name that counts otherwise. It does not when a setting only puts its label right.
"""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, Texts, filled, positions, ratio, totals
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.weeks import QUARTER

_WEEKS_COMPARED = 2 * QUARTER
"""Half a year's shipments show their unit, even if a week or two has been restated since."""
_TOLERANCE = 0.2
"""A change in those shipments is one of unit if its logarithm is this near a case pack's."""


def compared_weeks(history_end: int | None) -> range:
    return range((history_end or 0) + 1 - _WEEKS_COMPARED, (history_end or 0) + 1)


def shipped(data: PlanningData, series: dict[tuple[str, str], int]) -> Floats:
    """Return what each series shipped in the `compared_weeks`."""
    rows = data.shipments[data.shipments["week"] >= compared_weeks(data.history_end).start]
    at = positions(zip(*(rows[name].tolist() for name in SERIES), strict=True), series)
    return totals(at[at >= 0], filled(rows["units"].to_numpy(float))[at >= 0], len(series))


def per_shipped(data: PlanningData, retailer: Texts, sku: Texts) -> Floats:
    """Return the consumer units in one of each series' shipped units, or NaN if unknown."""
    in_cases = pd.Index(retailer, object).isin(data.in_cases or ())
    return np.where(in_cases, case_packs(data, sku), 1.0)


def case_packs(data: PlanningData, sku: Texts) -> Floats:
    packs = data.products.set_index("sku")["case_pack"]
    return np.asarray(packs.where(packs > 0).reindex(sku), float)


def factors(named: Floats, packs: Floats, then: Floats, now: Floats, present: Ints) -> Floats:
    """Return what brings each series of an earlier plan to today's unit.

    `named` is the factor that the names of the two units give. It holds unless the series'
    shipments, `then` and `now`, show another. `present` numbers the series as they are today, and
    `now` has a figure for each of those.
    """
    candidates = np.array([named, np.ones_like(named), packs, 1 / packs])
    expected = np.array([totals(present, factor * then, len(now)) for factor in candidates])
    with np.errstate(divide="ignore", invalid="ignore"):
        misfit = np.nan_to_num(np.abs(np.log(ratio(expected, now[None]))), nan=np.inf)
    best = np.where(misfit.min(axis=0) < _TOLERANCE, misfit.argmin(axis=0), 0)
    return np.asarray(candidates[best[present], np.arange(len(named))])
