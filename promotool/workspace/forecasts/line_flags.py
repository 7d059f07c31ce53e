"""The flags on each line: the engine's own, and those that come from comparing lines."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats
from promotool.domain.flags import Flag
from promotool.domain.planning import SERIES
from promotool.domain.weeks import weeks_of_days
from promotool.domain.wording import counted
from promotool.forecast.lift.warnings import SHARED_DAYS

_UNLIKE_BY = 1.3
"""A lift factor is unlike its history when it lies outside all actual ones by this factor."""
_LIFTS_TO_COMPARE = 4
"""Fewer actual lift factors than this do not show what is usual for a series."""


def of(lines: pd.DataFrame, wanted: Flags, planned: pd.DataFrame) -> list[list[Flag]]:
    """Return the flags of the wanted rows of `Forecast.lines`, given `PlanningData.lines`."""
    names = ("promo_id", "sku", "week", "lift_factor", "details")
    promo_ids, skus, weeks, lifts, details = (lines[n].to_numpy()[wanted].tolist() for n in names)
    clashes = _overlapping(planned, set(skus))
    lowest, highest = (ends[wanted] for ends in _actual_lifts(lines))
    is_unlike = (lifts > highest * _UNLIKE_BY) | (lifts < lowest / _UNLIKE_BY)
    found = [list(flags) for flags in details]
    for row in np.flatnonzero(is_unlike).tolist():
        detail = f"lift {lifts[row]:.2f}, and {lowest[row]:.2f} to {highest[row]:.2f} before"
        found[row].append(Flag("Unlike its history", weeks[row], lifts[row], detail))
    for row, line in enumerate(zip(promo_ids, skus, strict=True)):
        if line in clashes:
            found[row] = [clashes[line], *(f for f in found[row] if f.problem != SHARED_DAYS)]
    return [[flag._replace(sku=sku) for flag in own] for sku, own in zip(skus, found, strict=True)]


def _overlapping(planned: pd.DataFrame, skus: set[str]) -> dict[tuple[str, str], Flag]:
    """Return a flag for each line of these SKUs that shares days with another.

    Drafts of two different scenarios do not, since only one of them is to run.
    """
    chosen, scenario = planned["sku"].isin(skus).to_numpy(), planned["scenario"].to_numpy()
    is_loose, clashes = pd.isna(scenario), dict[tuple[str, str], Flag]()
    for name in sorted(set(scenario[chosen & ~is_loose])):
        is_own = chosen & (scenario == name)
        is_near = planned["sku"].isin(planned["sku"][is_own]).to_numpy()
        clashes |= _clashes(planned, is_own | (is_near & is_loose))
    return clashes | _clashes(planned, chosen & is_loose)


def _clashes(planned: pd.DataFrame, chosen: Flags) -> dict[tuple[str, str], Flag]:
    names = ("retailer", "sku", "start", "end", "promo_id")
    columns = (planned[name].to_numpy()[chosen].tolist() for name in names)
    clashes = {}
    longest: dict[tuple[str, str], tuple[int, str]] = {}
    for retailer, sku, start, end, promo_id in sorted(zip(*columns, strict=True)):
        until, other = longest.get((retailer, sku), (start - 1, ""))
        if start <= until:
            week, days = int(weeks_of_days(np.array(start))), min(until, end) - start + 1
            detail = f"the extra volume of {counted(days, 'day')} counts once, for the stronger"
            clashes[promo_id, sku] = Flag(f"Overlaps {other}", week, days, detail)
            clashes[other, sku] = Flag(f"Overlaps {promo_id}", week, days, detail)
        longest[retailer, sku] = max((until, other), (end, promo_id))
    return clashes


def _actual_lifts(lines: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return the lowest and highest actual lift factor in the series of each coming line.

    They are NaN for any other line, and where there are too few.
    """
    retailers, skus = (pd.factorize(lines[name].to_numpy())[0] for name in SERIES)
    series = np.unique(retailers * len(lines) + skus, return_inverse=True)[1]
    promoted, sold = lines["promoted"].to_numpy(), lines["sold"].to_numpy()
    baseline = lines["consumer_baseline"].to_numpy()
    seen = promoted & lines["counts"].to_numpy() & np.isfinite(sold) & (baseline > 0)
    lowest, highest = np.full(len(lines), np.inf), np.zeros(len(lines))
    np.minimum.at(lowest, series[seen], sold[seen] / baseline[seen])
    np.maximum.at(highest, series[seen], sold[seen] / baseline[seen])
    enough = np.bincount(series[seen], minlength=len(lines))[series] >= _LIFTS_TO_COMPARE
    applies = promoted & np.isnan(sold) & enough
    return np.where(applies, lowest[series], np.nan), np.where(applies, highest[series], np.nan)
