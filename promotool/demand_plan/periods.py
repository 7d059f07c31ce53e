"""The weeks or months across a plan."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from promotool.domain.weeks import first_days
from promotool.forecast.arrays import Floats


@dataclass(frozen=True, eq=False)
class Periods:
    weeks: range
    starts: tuple[date, ...]
    shares: Floats
    """Weeks by periods: the part of the week's seven days that lies in the period."""
    are_months: bool

    @classmethod
    def of(cls, weeks: range, *, months: bool = False) -> "Periods":
        """The periods that lie wholly in these weeks. A monthly export splits weeks alike."""
        mondays = first_days(np.array(weeks))
        days = (mondays[:, None] + np.arange(7)).astype("datetime64[D]")
        if not months:
            return cls(weeks, tuple(days[:, 0].tolist()), np.eye(len(weeks)), months)
        of_days = days.astype("datetime64[M]")
        before, after = np.array([days[0, 0] - 1, days[-1, -1] + 1]).astype("datetime64[M]")
        whole = np.arange(before + 1, after)
        shares = (of_days[:, :, None] == whole).mean(axis=1)
        return cls(weeks, tuple(whole.astype("datetime64[D]").tolist()), shares, months)

    def __len__(self) -> int:
        return len(self.starts)

    def holding(self, week: int) -> int:
        """The position of the period with most of the week's days, or of the nearest."""
        row = min(max(week - self.weeks.start, 0), len(self.weeks) - 1)
        if self.shares[row].any():
            return int(self.shares[row].argmax())
        return 0 if 2 * row < len(self.weeks) else len(self) - 1

    def totals(self, weekly: Floats) -> Floats:
        """NaN for a period of which no week is known."""
        known = ~np.isnan(weekly)
        return np.where(known @ self.shares > 0, np.where(known, weekly, 0) @ self.shares, np.nan)
