"""Which weeks a retailer's sales, or its shipments, cover. The present is decided here alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_BROAD = 0.5
"""A week is broadly covered when it has rows for this part of the usual number of SKUs."""
_USUAL_OVER_WEEKS = 26
_STRAY_AFTER_WEEKS = 8
_MOST_STRAY_WEEKS = 3
_GAPS_OF_A_RHYTHM, _SHARE_OF_A_RHYTHM = 4, 0.1
_LONGEST_USUAL_GAP = 3.0


@dataclass(frozen=True)
class Coverage:
    present: int
    """The last week that the data broadly covers. Later weeks are unknown, not zero."""
    last: int
    """The last week with a row that is no stray date. A few SKUs may be known this far."""
    weeks: NDArray[np.int64]
    """Those up to the present in which a SKU without a row had nothing to report."""

    @classmethod
    def of(cls, weeks: NDArray[np.int64], skus: NDArray[np.int64]) -> "Coverage":
        """From the weeks that have any row, rising, and how many SKUs have one in each."""
        for _ in range(_MOST_STRAY_WEEKS):
            if _is_stray(weeks, skus):
                weeks, skus = weeks[:-1], skus[:-1]
        broad = weeks[: np.flatnonzero(skus >= _broad_count(skus))[-1] + 1]
        return cls(int(broad[-1]), int(weeks[-1]), _with_usual_gaps(broad))


def _broad_count(skus: NDArray[np.int64]) -> float:
    """Where SKUs are ordered now and then, a thin week is nothing unusual."""
    recent = np.sort(skus[-_USUAL_OVER_WEEKS:])
    middle, upper = recent[len(recent) // 2], recent[3 * len(recent) // 4]
    return _BROAD * float(middle if upper <= 3 * middle else upper)


def _is_stray(weeks: NDArray[np.int64], skus: NDArray[np.int64]) -> bool:
    """A row or two, after a gap that the retailer's rhythm does not explain."""
    if len(weeks) < 3:
        return False
    usual = _longest_usual_gap(np.diff(weeks[:-1]))
    for count in range(1, min(_MOST_STRAY_WEEKS, len(weeks) - 1)):
        gap, is_thin = weeks[-count] - weeks[-count - 1], skus[-count:].max() < _broad_count(skus)
        is_far = gap > max(usual, _STRAY_AFTER_WEEKS) and skus[-count:].sum() == 1
        if is_far or (is_thin and gap > usual + 1):
            return True
    return False


def _longest_usual_gap(gaps: NDArray[np.int64]) -> float:
    """1 for a retailer that has rows every week but for a few holes."""
    skips = gaps[gaps > 1]
    if len(skips) < min(_GAPS_OF_A_RHYTHM, len(gaps)) or len(skips) < _SHARE_OF_A_RHYTHM * len(
        gaps
    ):
        return 1.0
    return _LONGEST_USUAL_GAP * float(skips.mean()) if len(skips) else 1.0


def _with_usual_gaps(weeks: NDArray[np.int64]) -> NDArray[np.int64]:
    """A retailer that orders every other week has no rows in between, and that is no hole."""
    gaps = np.diff(weeks)
    usual = _longest_usual_gap(gaps)
    if usual <= 1:
        return weeks
    span = np.arange(weeks[0], weeks[-1] + 1)
    gap_before = np.append(1, gaps)[np.searchsorted(weeks, span)]
    return span[(gap_before <= usual) | np.isin(span, weeks)]
