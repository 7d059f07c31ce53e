"""Around which weeks of its promotions a retailer orders, as far as the shipments show."""

from dataclasses import dataclass

import numpy as np

from .levels import Levels
from .weekly import Footprint, Weekly

USUAL_SHARES = {-1: 0.5, 0: 0.5}
"""For a retailer whose own do not show."""

_OFFSETS = range(-6, 5)
_FEWEST_LINES = 5
_LEAST_SCORE = 4.0
_LEAST_SHARE = 0.2
_LEAST_EXTRA, _LARGEST_EXTRA = 0.1, 5.0


@dataclass(frozen=True)
class Loading:
    extra: dict[int, float]
    """By offset from a promotion week, the extra orders in usual weeks, where they stand out."""

    @classmethod
    def of(cls, weekly: Weekly, floor: Footprint, levels: Levels) -> "Loading":
        usual = np.where(levels.around > 0, levels.around, np.nan)
        grid = np.clip(weekly.units / usual - 1, -1, _LARGEST_EXTRA)
        lines = floor.lines[floor.is_final]
        rows, first, last = (lines[name].to_numpy() for name in ("row", "first", "last"))
        means, errors = {}, {}
        for offset in _OFFSETS:
            columns = (last if offset > 0 else first) + offset
            inside = (columns >= 0) & (columns < weekly.width)
            seen = grid[rows[inside], columns[inside]]
            seen = seen[np.isfinite(seen)]
            if len(seen) >= _FEWEST_LINES:
                means[offset], errors[offset] = seen.mean(), seen.std(ddof=1) / np.sqrt(len(seen))
        # A quiet offset has a mean too: lumpy orders raise it, and frequent promotions lower it.
        quiet = np.quantile(list(means.values()) or [0], 0.35)
        least = {k: max(_LEAST_SCORE * error, _LEAST_EXTRA) for k, error in errors.items()}
        return cls({k: float(m - quiet) for k, m in means.items() if abs(m - quiet) > least[k]})

    @property
    def shares(self) -> dict[int, float]:
        """Of the weeks that take much of the extra volume."""
        total = sum(extra for extra in self.extra.values() if extra > 0)
        shares = {k: extra / total for k, extra in self.extra.items() if extra > 0}
        return {k: share for k, share in shares.items() if share >= _LEAST_SHARE}

    @property
    def lead(self) -> int:
        """The weeks from its first large order to the shop floor."""
        return -min(self.shares or USUAL_SHARES)

    @property
    def window(self) -> dict[int, float]:
        """Every offset that a promotion may touch. Many may, while nothing is known."""
        offsets = {-1, 0, 1, *self.extra} if self.shares else range(-4, 3)
        return dict.fromkeys(offsets, 1.0)
