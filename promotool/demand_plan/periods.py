"""The weeks or months across a plan."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.weeks import date_of, days_in_first_month, first_days, month_starts


@dataclass(frozen=True, eq=False)
class Periods:
    weeks: range
    starts: tuple[date, ...]
    shares: Floats
    """The part of each week's seven days that lies in each period, as weeks by periods."""
    are_months: bool

    @classmethod
    def of(cls, weeks: range, *, months: bool = False) -> "Periods":
        """Return the periods that lie wholly in these weeks, split as a monthly export does."""
        mondays = first_days(np.array(weeks))
        if not months:
            return cls(weeks, tuple(map(date_of, mondays)), np.eye(len(weeks)), months)
        starts = np.unique(month_starts(mondays + 6))
        whole = starts[(starts >= mondays[0]) & (month_starts(starts, 1) <= mondays[-1] + 7)]
        days = days_in_first_month(np.array(weeks))[:, None]
        is_first, is_next = (month_starts(mondays, later)[:, None] == whole for later in (0, 1))
        shares = np.select([is_first, is_next], [days, 7 - days]) / 7
        return cls(weeks, tuple(map(date_of, whole)), shares, months)

    def __len__(self) -> int:
        return len(self.starts)

    def holding(self, week: int) -> int:
        """Return the position of the period with most of the week's days, or of the nearest."""
        row = min(max(week - self.weeks.start, 0), len(self.weeks) - 1)
        if self.shares[row].any():
            return int(self.shares[row].argmax())
        return 0 if 2 * row < len(self.weeks) else len(self) - 1

    def totals(self, weekly: Floats) -> Floats:
        """Add weekly figures up by period. A period without a known week is NaN."""
        known = ~np.isnan(weekly)
        return np.where(known @ self.shares > 0, np.where(known, weekly, 0) @ self.shares, np.nan)
