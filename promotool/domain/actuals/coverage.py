"""Which weeks a retailer's sales, or its shipments, cover. The present is decided here alone."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Ints

_BROAD = 0.5
"""A week is broadly covered when it has rows for this part of the usual number of SKUs."""
_USUAL_OVER_WEEKS = 26
"""The usual number of SKUs is that of the last half year, since ranges grow and shrink."""
_MOSTLY_THIN = 3
"""If a busy week has so many times the SKUs of the middle one, the middle one is a stray too."""
_STRAY_AFTER_WEEKS = 8
"""After a gap of more weeks than this, a lone row is a stray even where there are few SKUs."""
_MOST_STRAY_WEEKS = 3
"""More weeks than this at either end are a habit, and no slip of the pen."""
_GAPS_OF_A_RHYTHM = 4
"""A retailer needs so many gaps before they are its rhythm, and not holes in its data."""
_SHARE_OF_A_RHYTHM = 0.1
"""The gaps must also follow this part of its weeks with rows."""
_LONGEST_USUAL_GAP = 3.0
"""A gap of up to so many times the mean one is still part of the rhythm."""


@dataclass(frozen=True)
class Coverage:
    """The span of one retailer's rows of one kind, without stray dates."""

    first: int
    """The first week with a row that is no stray date."""
    present: int
    """The last week that the data broadly covers. Later weeks are unknown, not zero."""
    last: int
    """The last week with a row that is no stray date. A few SKUs may be known this far."""
    weeks: Ints
    """The weeks up to the present in which a SKU without a row had nothing to report."""

    @classmethod
    def of(cls, weeks: Ints, skus: Ints) -> "Coverage":
        """Find the span from the weeks with any row, rising, and how many SKUs have one in each."""
        for _ in range(_MOST_STRAY_WEEKS):
            if _ends_in_a_stray(weeks, skus, 0):
                weeks, skus = weeks[:-1], skus[:-1]
            # A retailer's first weeks are often thin, so there only a long gap marks a stray.
            if _ends_in_a_stray(-weeks[::-1], skus[::-1], 3 * _STRAY_AFTER_WEEKS):
                weeks, skus = weeks[1:], skus[1:]
        broad = weeks[: np.flatnonzero(skus >= _broad_count(skus))[-1] + 1]
        return cls(int(weeks[0]), int(broad[-1]), int(weeks[-1]), _with_usual_gaps(broad))


def _broad_count(skus: Ints) -> float:
    """Return the number of SKUs from which a week is broadly covered."""
    recent = np.sort(skus[-_USUAL_OVER_WEEKS:])
    middle, upper = recent[len(recent) // 2], recent[3 * len(recent) // 4]
    return _BROAD * float(middle if upper <= _MOSTLY_THIN * middle else upper)


def _ends_in_a_stray(weeks: Ints, skus: Ints, least_gap: int) -> bool:
    """Whether the last week or two have a few rows, after a gap beyond the usual rhythm."""
    if len(weeks) < 3 or np.diff(weeks[-_MOST_STRAY_WEEKS:]).max() <= max(least_gap, 2):
        return False
    usual = max(_longest_usual_gap(np.diff(weeks[:-1])), least_gap)
    for count in range(1, min(_MOST_STRAY_WEEKS, len(weeks) - 1)):
        gap, is_thin = weeks[-count] - weeks[-count - 1], skus[-count:].max() < _broad_count(skus)
        is_far = gap > max(usual, _STRAY_AFTER_WEEKS) and skus[-count:].sum() == 1
        if is_far or (is_thin and gap > usual + 1):
            return True
    return False


def _longest_usual_gap(gaps: Ints) -> float:
    """Return the longest step between weeks with rows that is no hole; 1 without a rhythm."""
    skips = gaps[gaps > 1]
    fewest = max(min(_GAPS_OF_A_RHYTHM, len(gaps)), _SHARE_OF_A_RHYTHM * len(gaps), 1)
    return _LONGEST_USUAL_GAP * float(skips.mean()) if len(skips) >= fewest else 1.0


def _with_usual_gaps(weeks: Ints) -> Ints:
    """Add the weeks between a retailer's usual orders. They have no rows, and yet are no hole."""
    gaps = np.diff(weeks)
    usual = _longest_usual_gap(gaps)
    if usual <= 1:
        return weeks
    span = np.arange(weeks[0], weeks[-1] + 1)
    gap_before = np.append(1, gaps)[np.searchsorted(weeks, span)]
    return span[(gap_before <= usual) | np.isin(span, weeks)]
