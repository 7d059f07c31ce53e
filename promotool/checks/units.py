"""Volumes that jump or fall by about a case pack: cases became units, or units cases."""

from collections.abc import Iterator
from itertools import groupby
from math import exp, log

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints
from promotool.domain.planning import EVERY
from promotool.domain.weeks import QUARTER

from . import stretches
from .findings import Fault, Finding, period, series_name
from .medians import WINDOW, Medians, log_ratio, median
from .stretches import Stretch
from .weekly import Weekly

_FEWEST_WEEKS_BEFORE = 8
_SMALLEST_PACK = 3
"""A doubling is as likely to be distribution."""
_SMALLEST_UNKNOWN_PACK = 4.5
_COMMON_PACKS = np.array([5, 6, 8, 10, 12, 15, 16, 18, 20, 24, 30, 36, 48, 50, 100, 1000])
_MOST_SKUS = 0.7
_LONGEST_STOCK_OUT = 8


def of_retailer(weekly: Weekly, levels: Medians, packs: Floats) -> list[Finding]:
    """A change in most SKUs at once, which shows even where each one's orders are lumpy."""
    if len(weekly.skus) < 2:
        return []
    positive = np.where(levels.normal > 0, levels.normal, np.nan)
    own, index = Medians.of(positive), Medians.of(common_movement(positive)[None])
    found: list[Finding] = []
    for stretch in _candidates(stretches.find(index), found, weekly):
        later = median(positive[:, stretch.columns[:WINDOW]])
        steps = log_ratio(later, own.before[:, stretch.first])
        seen = np.isfinite(steps)
        if seen.sum() < 2 or np.mean(steps[seen] / stretch.step > 0.5) < _MOST_SKUS:
            continue
        if (sizes := _sizes(stretch, steps[seen], packs[seen], packs)) is not None:
            found.append(_convert(weekly, levels, stretch, np.arange(len(packs)), sizes, EVERY))
    return found


def of_series(
    weekly: Weekly, levels: Medians, found: list[Stretch], packs: Floats
) -> list[Finding]:
    changes = []
    for row, own in groupby(found, lambda stretch: stretch.row):
        rows, made = np.array([row]), list[Finding]()
        for stretch in _candidates(list(own), made, weekly):
            sizes = _sizes(stretch, np.array([stretch.step]), packs[rows], packs[rows])
            if sizes is not None and _has_no_other_cause(weekly, levels, stretch, packs[row]):
                made.append(_convert(weekly, levels, stretch, rows, sizes, weekly.skus[row]))
        changes += made
    return changes


def common_movement(positive: Floats) -> Floats:
    """For each week, the factor that the SKUs share. It is Tukey's median polish."""
    logs = np.log(positive)
    counts = np.isfinite(logs).sum(axis=1)
    own = np.nansum(logs, axis=1) / counts.clip(min=1)
    for _ in range(2):
        common = median((logs - own[:, None]).T)
        own = median(logs - common)
    return np.asarray(np.exp(common))


def _candidates(found: list[Stretch], changes: list[Finding], weekly: Weekly) -> Iterator[Stretch]:
    """The large steps, but for the way back from one of the `changes`, which grow meanwhile."""
    for stretch in found:
        is_large = abs(stretch.step) > max(0.85 * log(_SMALLEST_PACK), 4 * stretch.noise / 3**0.5)
        is_settled = stretch.weeks_before >= _FEWEST_WEEKS_BEFORE
        week = weekly.first_week + stretch.first
        if is_large and is_settled and not (changes and week < changes[-1].weeks.stop + QUARTER):
            yield stretch


def _has_no_other_cause(weekly: Weekly, levels: Medians, stretch: Stretch, pack: float) -> bool:
    """One SKU alone also moves with a promotion, a stock-out, its distribution and its season."""
    has_pack = pack >= _SMALLEST_PACK
    may_be_stock_out = stretch.step < 0 and (weekly.kind == "sales" or not has_pack)
    fewest = 2 if stretch.goes_on and not may_be_stock_out else _LONGEST_STOCK_OUT
    if len(stretch.columns) < fewest or not (has_pack or stretch.goes_on):
        return False
    normal = levels.normal[stretch.row]
    earlier = normal[: stretch.first][np.isfinite(normal[: stretch.first])][-QUARTER:]
    later = normal[stretch.columns[:QUARTER]]
    strays = np.append(log_ratio(earlier, stretch.before), log_ratio(later, stretch.level))
    is_abrupt = np.quantile(np.abs(strays), 0.8) < min(abs(stretch.step) / 3, 0.6)
    span = stretch.first, stretch.first + 2
    return bool(is_abrupt) and not stretches.recurs(normal, weekly.first_week, *span, stretch.step)


def _sizes(stretch: Stretch, steps: Floats, own_packs: Floats, packs: Floats) -> Floats | None:
    """The case packs that account for the steps, or the one number that does."""
    weeks = min(len(stretch.columns), WINDOW)
    tolerance = 0.15 + 2 * stretch.noise * (1 / weeks + 0.25) ** 0.5
    steps, has_pack = np.abs(steps), own_packs >= _SMALLEST_PACK
    # The week of a holiday or of a strike moves every SKU too, but not by its own case pack.
    is_brief = stretch.length <= _LONGEST_STOCK_OUT and not stretch.goes_on
    # A season blurs a step, and the case pack is likelier than some number near it.
    slack = tolerance if is_brief or (len(steps) == 1 and stretch.step < 0) else max(tolerance, 0.5)
    if has_pack.mean() > 0.5 and abs(np.median((steps - np.log(own_packs))[has_pack])) < slack:
        if is_brief and np.median(own_packs[has_pack]) < _SMALLEST_UNKNOWN_PACK:
            return None
        return np.where(packs >= 1, packs, np.median(own_packs[has_pack]))
    size = exp(np.median(steps))
    if size < _SMALLEST_UNKNOWN_PACK or size > 1500 or stretch.level <= 0:
        return None
    if is_brief and (stretch.step < 0 or size < 9):
        return None
    nearest = _COMMON_PACKS[np.argmin(np.abs(np.log(_COMMON_PACKS / size)))]
    return np.full(len(packs), nearest if abs(log(nearest / size)) < tolerance else round(size))


def _convert(
    weekly: Weekly, levels: Medians, stretch: Stretch, rows: Ints, sizes: Floats, sku: str
) -> Finding:
    factors = (1 / sizes if stretch.step > 0 else sizes).astype(float)
    first, last = _extent(weekly, levels, stretch, rows, factors)
    weeks, block = weekly.weeks(first, last), (rows, slice(first, last + 1))
    volume = np.nansum(weekly.units[block] * np.abs(1 - factors[:, None]))
    weekly.units[block] *= factors[:, None]
    size = f"{sizes[0]:,.10g}" if np.ptp(sizes) == 0 else "their case packs"
    what = "rose" if stretch.step > 0 else "fell"
    cause = "cases had become units" if stretch.step > 0 else "units had become cases"
    message = (
        f"The {weekly.kind} of {series_name(weekly.retailer, sku)} {what} by a factor of about "
        f"{size} in {period(weeks)}, as if {cause}."
    )
    by_sku = {weekly.skus[row]: factor for row, factor in zip(rows, factors.tolist(), strict=True)}
    return weekly.finding(Fault.UNIT_CHANGE, sku, weeks, volume, message, factors=by_sku)


def _extent(
    weekly: Weekly, levels: Medians, stretch: Stretch, rows: Ints, factors: Floats
) -> tuple[int, int]:
    """With the promoted weeks at either end that are in the other unit too."""
    # A promotion only adds, so a week is in the larger numbers if it nearly reaches their level.
    larger = levels.before[rows, stretch.first] / np.minimum(factors, 1)
    reach = median(log_ratio(weekly.units[rows], larger[:, None]).T) > -0.3
    in_other_unit: Flags = reach if stretch.step > 0 else ~reach
    has_units = np.isfinite(weekly.units[rows]).any(axis=0)
    undecided = np.isnan(levels.normal[rows]).all(axis=0) & has_units & in_other_unit
    first, last = stretch.first, stretch.last
    while undecided[first - 1]:
        first -= 1
    while last + 1 < weekly.width and undecided[last + 1]:
        last += 1
    return first, weekly.width - 1 if stretch.goes_on else last
