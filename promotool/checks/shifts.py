"""Weeks that are dated wrongly, so that a retailer's peaks lie beside its promotions."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints
from promotool.domain.planning import EVERY
from promotool.domain.weeks import YEAR
from promotool.domain.wording import counted

from .findings import Fault, Finding, period
from .medians import LEAST_NOISE, Medians, log_ratio, median, quantile
from .weekly import Footprint, Weekly

_LAGS = [side * weeks for weeks in range(1, 7) for side in (-1, 1)]
"""Fiscal weeks that begin in February, taken for ISO weeks, are five weeks early."""
_FEWEST_PROMOTIONS = 3
_LEAST_SCORE, _HIGHEST_SCORE = 4.0, 4.0
_LEAST_GAIN = np.log(1.05)
_LEAST_SHARE_LATE = 0.35


@dataclass(frozen=True)
class _Match:
    """The promotions that start in some columns fit the sales better `lag` weeks on."""

    lag: int
    gain: float
    first: int
    last: int
    aligned_before: int | None
    aligned_after: int | None


def in_sales(weekly: Weekly, floor: Footprint, levels: Medians) -> list[Finding]:
    """`levels` take every week for normal, since it is in doubt which ones are."""
    excess = log_ratio(weekly.units, levels.around).clip(-1, 2)
    # From the lower half of the weeks, since the promotions are among the others.
    noise = (median(excess) - quantile(excess, 0.16)).clip(min=LEAST_NOISE)
    matches = [found for lag in _LAGS if (found := _match(floor, excess, noise, lag))]
    if not matches:
        return []
    # Promotions at regular intervals fit at several lags, of which the shortest is the likeliest.
    best = next(m for m in matches if m.gain >= 0.9 * max(other.gain for other in matches))
    first, last = _extent(weekly, best)
    weeks = weekly.weeks(first, last)
    side = "before" if best.lag < 0 else "after"
    when = "" if len(weeks) == weekly.width else f" in {period(weeks)}"
    message = (
        f"The sales of {weekly.retailer} peak {counted(abs(best.lag), 'week')} {side} its "
        f"promotions{when}. Either the sales or the promotions are dated wrongly."
    )
    return [_finding(weekly, weeks, _peaks(weekly, floor, levels, best.lag), message, -best.lag)]


def _match(floor: Footprint, excess: Floats, noise: Floats, lag: int) -> _Match | None:
    # The weeks that a long promotion covers at both lags cancel out, and so does their noise.
    contrast = floor.spread({lag: 1.0, 0: -1.0})
    squares = contrast.total(contrast.share**2)
    moved = contrast.total(contrast.share * contrast.read(excess))
    gain, error = 2 * moved / squares, 2 * noise[floor.lines["row"]] / np.sqrt(squares)
    seen = floor.is_final & np.isfinite(gain / error)
    # Lines that start together share their luck, and count as one.
    starts, group = np.unique(floor.lines["first"].to_numpy()[seen], return_inverse=True)
    if len(starts) < _FEWEST_PROMOTIONS:
        return None
    scores = np.bincount(group, (gain / error)[seen]) / np.sqrt(np.bincount(group))
    scores = scores.clip(-_HIGHEST_SCORE, _HIGHEST_SCORE)
    begin, end = _best_run(scores)
    run, lines = scores[begin:end], (group >= begin) & (group < end)
    # To have picked the best of all runs is worth some evidence. And a slip mostly lasts to the
    # present, so one that ended needs more promotions to be believed.
    needed = _LEAST_SCORE + (0 if len(run) == len(scores) else 2.5)
    fewest = _FEWEST_PROMOTIONS * (1 if end == len(scores) else 3)
    if len(run) < fewest or _evidence(run) < needed or gain[seen][lines].mean() < _LEAST_GAIN:
        return None
    ends = floor.lines["last"].to_numpy()[seen]
    before = int(ends[group < begin].max()) if begin else None
    after = int(starts[end]) if end < len(starts) else None
    total = float(moved[seen][lines].sum())
    return _Match(lag, total, int(starts[begin]), int(ends[lines].max()), before, after)


def _evidence(scores: Floats) -> float:
    """Their mean, in standard errors."""
    return float(scores.sum() / np.sqrt(len(scores)) / max(scores.std(), 1)) if len(scores) else 0


def _best_run(scores: Floats) -> tuple[int, int]:
    """The run with the largest sum, widened to either end unless those scores speak against it."""
    totals = np.append(0, scores.cumsum())
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    begin = int(np.argmin(totals[: end + 1]))
    before, after = (
        len(rest) >= _FEWEST_PROMOTIONS and _evidence(rest) < -_LEAST_SCORE
        for rest in (scores[:begin], scores[end:])
    )
    return begin if before else 0, end if after else len(scores)


def _extent(weekly: Weekly, match: _Match) -> tuple[int, int]:
    """A slip leaves an empty week at one of its ends. Failing that, it ends with its peaks."""
    empty: Ints = np.flatnonzero(np.isnan(weekly.units).all(axis=0))
    first, last = 0, weekly.width - 1
    if match.aligned_before is not None:
        first = max(match.first + min(match.lag, 0), 0)
        gaps = empty[(empty > match.aligned_before) & (empty < match.first + match.lag)]
        first = int(gaps[-1]) + 1 if len(gaps) else first
    if match.aligned_after is not None:
        last = min(match.last + max(match.lag, 0), last)
        gaps = empty[(empty > match.last + match.lag) & (empty < match.aligned_after)]
        last = int(gaps[0]) - 1 if len(gaps) else last
    return first, last


def _peaks(weekly: Weekly, floor: Footprint, levels: Medians, lag: int) -> Floats:
    """The extra volume in the cells that lie so many weeks beside the promotions."""
    cells = floor.spread({lag: 1.0}).mask(weekly.units.shape, floor.is_final)
    return np.asarray(np.nan_to_num(weekly.units - levels.around) * cells)


def _finding(weekly: Weekly, weeks: range, peaks: Floats, message: str, shift: int) -> Finding:
    peaks = peaks[:, weekly.columns(weeks)]
    example = weekly.skus[int(np.argmax(peaks[:, -YEAR:].sum(axis=1)))]
    details = {"shift": shift, "example": example}
    return weekly.finding(Fault.WEEKS_SHIFTED, EVERY, weeks, peaks.sum(), message, **details)


def in_shipments(
    weekly: Weekly, floor: Footprint, levels: Medians, shares: dict[int, float]
) -> list[Finding]:
    """Orders may come any number of weeks early, so only late ones can be told from a habit."""
    if not shares or min(shares) < 0 or sum(shares.values()) - shares.get(0, 0) < _LEAST_SHARE_LATE:
        return []
    shift = -1 - min(shares)
    message = (
        f"The shipments to {weekly.retailer} peak after its promotions, and not ahead of them. "
        f"Unless it orders that late, they are dated {counted(-shift, 'week')} too late."
    )
    peaks = np.sum([_peaks(weekly, floor, levels, lag) for lag in shares], axis=0)
    return [_finding(weekly, weekly.weeks(0, weekly.width - 1), peaks, message, shift)]
