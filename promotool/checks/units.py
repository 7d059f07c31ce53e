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
"""A step needs so many normal weeks before it, to be sure of the earlier level."""
_SMALLEST_PACK = 3
"""A smaller factor is not taken for a case pack: a doubling is as likely to be distribution."""
_SMALLEST_UNKNOWN_PACK = 4.5
"""A factor that is not the SKU's own case pack, or that does not last, must reach this."""
_COMMON_PACKS = np.array([5, 6, 8, 10, 12, 15, 16, 18, 20, 24, 30, 36, 48, 50, 100, 1000])
"""A factor near one of these numbers of units in a case is rounded to it."""
_LARGEST_PACK = 1500
"""A larger factor than this is no change of unit. It leaves room for a factor of 1,000."""
_SMALLEST_IF_BRIEF = 9
"""A brief rise that matches no case pack must reach this factor, or it may be a promotion."""
_LEAST_SHARE_OF_SKUS = 0.7
"""A change is the whole retailer's if this share of the SKUs makes over half the step."""
_BRIEF_WEEKS = 8
"""A step that lasts up to so many weeks may be a stock-out, a holiday or a strike."""


def of_retailer(weekly: Weekly, levels: Medians, packs: Floats) -> list[Finding]:
    """Report and correct a change in most SKUs at once, which shows even in lumpy orders."""
    if len(weekly.skus) < 2:
        return []
    positive = np.where(levels.normal > 0, levels.normal, np.nan)
    own, index = Medians.of(positive), Medians.of(common_movement(positive)[None])
    found: list[Finding] = []
    for stretch in _candidates(stretches.find(index), found, weekly):
        later = median(positive[:, stretch.columns[:WINDOW]])
        steps = log_ratio(later, own.before[:, stretch.first])
        seen = np.isfinite(steps)
        if seen.sum() < 2 or np.mean(steps[seen] / stretch.step > 0.5) < _LEAST_SHARE_OF_SKUS:
            continue
        if (sizes := _sizes(stretch, steps[seen], packs[seen], packs)) is not None:
            found.append(_convert(weekly, levels, stretch, np.arange(len(packs)), sizes, EVERY))
    return found


def of_series(
    weekly: Weekly, levels: Medians, found: list[Stretch], packs: Floats
) -> list[Finding]:
    """Report and correct the changes of unit in single SKUs."""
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
    """Return the factor that the SKUs share in each week, by Tukey's median polish."""
    logs = np.log(positive)
    counts = np.isfinite(logs).sum(axis=1)
    own = np.nansum(logs, axis=1) / counts.clip(min=1)
    for _ in range(2):
        common = median((logs - own[:, None]).T)
        own = median(logs - common)
    return np.asarray(np.exp(common))


def _candidates(found: list[Stretch], changes: list[Finding], weekly: Weekly) -> Iterator[Stretch]:
    """Yield the large steps, except the way back from the `changes` that the caller adds to."""
    for stretch in found:
        is_large = abs(stretch.step) > max(0.85 * log(_SMALLEST_PACK), 4 * stretch.noise / 3**0.5)
        is_settled = stretch.weeks_before >= _FEWEST_WEEKS_BEFORE
        week = weekly.first_week + stretch.first
        if is_large and is_settled and not (changes and week < changes[-1].weeks.stop + QUARTER):
            yield stretch


def _has_no_other_cause(weekly: Weekly, levels: Medians, stretch: Stretch, pack: float) -> bool:
    """Whether a SKU's step is too lasting and abrupt for a promotion, stock-out or season."""
    has_pack = pack >= _SMALLEST_PACK
    may_be_stock_out = stretch.step < 0 and (weekly.kind == "sales" or not has_pack)
    fewest = 2 if stretch.goes_on and not may_be_stock_out else _BRIEF_WEEKS
    if len(stretch.columns) < fewest or not (has_pack or stretch.goes_on):
        return False
    normal = levels.normal[stretch.row]
    earlier = normal[: stretch.first][np.isfinite(normal[: stretch.first])][-QUARTER:]
    later = normal[stretch.columns[:QUARTER]]
    deviations = np.append(log_ratio(earlier, stretch.before), log_ratio(later, stretch.level))
    is_abrupt = np.quantile(np.abs(deviations), 0.8) < min(abs(stretch.step) / 3, 0.6)
    span = stretch.first, stretch.first + 2
    return bool(is_abrupt) and not stretches.recurs(normal, weekly.first_week, *span, stretch.step)


def _sizes(stretch: Stretch, steps: Floats, own_packs: Floats, packs: Floats) -> Floats | None:
    """Return each SKU's factor: its case pack or one number for all. None if neither fits."""
    weeks = min(len(stretch.columns), WINDOW)
    # The step may miss a case pack by about 15%, and by two standard errors more.
    tolerance = 0.15 + 2 * stretch.noise * (1 / weeks + 0.25) ** 0.5
    steps, has_pack = np.abs(steps), own_packs >= _SMALLEST_PACK
    # The week of a holiday or of a strike moves every SKU too, but not by its own case pack.
    is_brief = stretch.length <= _BRIEF_WEEKS and not stretch.goes_on
    # A season blurs a step, and the case pack is likelier than some number near it.
    slack = tolerance if is_brief or (len(steps) == 1 and stretch.step < 0) else max(tolerance, 0.5)
    if has_pack.mean() > 0.5 and abs(np.median((steps - np.log(own_packs))[has_pack])) < slack:
        if is_brief and np.median(own_packs[has_pack]) < _SMALLEST_UNKNOWN_PACK:
            return None
        return np.where(packs >= 1, packs, np.median(own_packs[has_pack]))
    size = exp(np.median(steps))
    if size < _SMALLEST_UNKNOWN_PACK or size > _LARGEST_PACK or stretch.level <= 0:
        return None
    if is_brief and (stretch.step < 0 or size < _SMALLEST_IF_BRIEF):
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
    """Return the first and last column, with the promoted weeks beside it in the same unit."""
    # A promotion only adds, so a week is in the larger numbers if it nearly reaches their level.
    larger = levels.before[rows, stretch.first] / np.minimum(factors, 1)
    is_large = median(log_ratio(weekly.units[rows], larger[:, None]).T) > -0.3
    in_other_unit: Flags = is_large if stretch.step > 0 else ~is_large
    has_units = np.isfinite(weekly.units[rows]).any(axis=0)
    undecided = np.isnan(levels.normal[rows]).all(axis=0) & has_units & in_other_unit
    first, last = stretch.first, stretch.last
    while undecided[first - 1]:
        first -= 1
    while last + 1 < weekly.width and undecided[last + 1]:
        last += 1
    return first, weekly.width - 1 if stretch.goes_on else last
