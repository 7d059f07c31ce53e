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
"""The shifts to try, in weeks. Fiscal weeks from February, read as ISO weeks, are five early."""
_FEWEST_PROMOTIONS = 3
"""A shift must show in promotions of so many different weeks."""
_LEAST_SCORE = 4.0
"""Together they must fit better at the lag by so many standard errors."""
_HIGHEST_SCORE = 4.0
"""One week's promotions count for at most so many standard errors, so that no freak decides."""
_SCORE_FOR_A_PART = 2.5
"""A shift in a part of the history needs so many more, since that part was picked as the best."""
_NEARLY_BEST = 0.9
"""A shorter lag is preferred if it has this part of the best lag's gain."""
_LEAST_GAIN = np.log(1.05)
"""The promotions must on average be higher at the lag by this log ratio."""
_LEAST_SHARE_LATE = 0.35
"""Shipments are late if this part of the extra orders comes after the promotion week."""


@dataclass(frozen=True)
class _Match:
    """The promotions from column `first` to `last` fit the sales better `lag` weeks on."""

    lag: int
    gain: float
    first: int
    last: int
    aligned_before: int | None
    aligned_after: int | None


def in_sales(weekly: Weekly, floor: Footprint, levels: Medians) -> list[Finding]:
    """Report sales that peak beside the promotions. `levels` must take every week for normal."""
    excess = log_ratio(weekly.units, levels.around).clip(-1, 2)
    # The 16th centile lies one standard deviation under the median, and holds no promotions.
    noise = (median(excess) - quantile(excess, 0.16)).clip(min=LEAST_NOISE)
    matches = [found for lag in _LAGS if (found := _match(floor, excess, noise, lag))]
    if not matches:
        return []
    # Promotions at regular intervals fit at several lags, of which the shortest is the likeliest.
    best = next(m for m in matches if m.gain >= _NEARLY_BEST * max(one.gain for one in matches))
    weeks = weekly.weeks(*_extent(weekly, best))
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
    needed = _LEAST_SCORE + (0 if len(run) == len(scores) else _SCORE_FOR_A_PART)
    # A slip mostly lasts to the present, so one that ended needs more promotions to be believed.
    fewest = _FEWEST_PROMOTIONS * (1 if end == len(scores) else 3)
    if len(run) < fewest or _evidence(run) < needed or gain[seen][lines].mean() < _LEAST_GAIN:
        return None
    ends = floor.lines["last"].to_numpy()[seen]
    before = int(ends[group < begin].max()) if begin else None
    after = int(starts[end]) if end < len(starts) else None
    total = float(moved[seen][lines].sum())
    return _Match(lag, total, int(starts[begin]), int(ends[lines].max()), before, after)


def _evidence(scores: Floats) -> float:
    """Return the mean of the scores in standard errors, as a t-statistic does."""
    return float(scores.sum() / np.sqrt(len(scores)) / max(scores.std(), 1)) if len(scores) else 0


def _best_run(scores: Floats) -> tuple[int, int]:
    """Return the run with the largest sum, widened to either end unless those scores object."""
    totals = np.append(0, scores.cumsum())
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    begin = int(np.argmin(totals[: end + 1]))
    before, after = (
        len(rest) >= _FEWEST_PROMOTIONS and _evidence(rest) < -_LEAST_SCORE
        for rest in (scores[:begin], scores[end:])
    )
    return begin if before else 0, end if after else len(scores)


def _extent(weekly: Weekly, match: _Match) -> tuple[int, int]:
    """Return the shift's first and last column: at the empty week it left, else at its peaks."""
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
    """Return the extra volume in the cells that lie so many weeks beside the promotions."""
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
    """Report shipments that peak after the promotions. Early ones cannot be told from a habit."""
    if not shares or min(shares) < 0 or sum(shares.values()) - shares.get(0, 0) < _LEAST_SHARE_LATE:
        return []
    shift = -1 - min(shares)
    message = (
        f"The shipments to {weekly.retailer} peak after its promotions, and not ahead of them. "
        f"Unless it orders that late, they are dated {counted(-shift, 'week')} too late."
    )
    peaks = np.sum([_peaks(weekly, floor, levels, lag) for lag in shares], axis=0)
    return [_finding(weekly, weekly.span, peaks, message, shift)]
