"""Tells the last weeks that lack a warehouse, or a merged retailer, whose file may be late."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from ..weeks import QUARTER, week_label
from ..wording import first_few

SHORTEST_CLOSURE = 3
"""A warehouse that ordered every week has closed once the others have gone on for so many."""
WEEKS_READ = 2 * QUARTER
"""A silence is judged by the quarter before it, and is no news after a quarter."""

_FEWEST_WEEKS = 4
"""Orders in fewer weeks than this are no habit yet."""
_MOSTLY = 0.9
"""A warehouse orders every week if it did in this part of them, which allows for one holiday."""
_LEAST_SHARE = 0.05
"""A week that lacks less than this part of its volume is more use than no week at all."""
_SWINGS = 6
"""Half a loss of so many median deviations is two standard deviations, and so hardly chance."""


@dataclass(frozen=True)
class Silence:
    """Warehouses that ordered every week, and have no rows in their retailer's last weeks."""

    warehouses: list[str]
    weeks: range
    usual: float
    """The units that they used to get in a week."""
    is_evident: bool
    """Whether the retailer's total fell by about that much, and by more than it usually swings."""

    @classmethod
    def all_in(cls, units: Floats, warehouses: list[str], weeks: range) -> list[Self]:
        """Find them in a retailer's units by warehouse and week, with NaN where there is no row."""
        columns = np.flatnonzero(~np.isnan(units).all(axis=0))
        known = ~np.isnan(units[:, columns])
        units = np.nan_to_num(units[:, columns])
        stops = (known * np.arange(1, len(columns) + 1)).max(axis=1, initial=0)
        found = []
        for stop in np.unique(stops[(stops >= _FEWEST_WEEKS) & (stops < len(columns))]).tolist():
            before = units[:, :stop][:, -QUARTER:]
            age = np.logical_or.accumulate(before > 0, axis=1).sum(axis=1)
            is_weekly = (before > 0).sum(axis=1) >= np.maximum(_MOSTLY * age, _FEWEST_WEEKS)
            silent = np.flatnonzero((stops == stop) & is_weekly)
            if len(silent) and len(columns) - stop <= QUARTER:
                usual = float(np.median(before[silent, -age[silent].min() :].sum(axis=0)))
                total = np.median(totals := before.sum(axis=0))
                fall = total - units[:, stop:].sum(axis=0).mean()
                is_taken_over = abs(fall) < usual / 2
                is_evident = bool(fall > 0 and usual > _SWINGS * np.median(abs(totals - total)))
                if usual >= _LEAST_SHARE * total and not is_taken_over:
                    span = range(weeks[columns[stop]], weeks[columns[-1]] + 1)
                    found.append(cls([warehouses[k] for k in silent], span, usual, is_evident))
        return found

    @property
    def is_late(self) -> bool:
        """Whether their rows are still expected. Until then the weeks are not counted."""
        return len(self.weeks) < SHORTEST_CLOSURE

    def _lack(self, history: str, after: str) -> str:
        names = first_few(self.warehouses)
        return f"{history} to {names} after {after}, though it has to other warehouses"

    def sentence(self, retailer: str, history: str) -> str:
        said = f"{retailer} has no {self._lack(history, week_label(self.weeks.start - 1))}."
        if self.is_late:
            return (
                f"{said} Its later weeks are incomplete, and count as unknown. Import the rest, "
                "or a row with 0 if there was no order."
            )
        return f"{said} That counts as a closure. If a file is missing, import it."


class SilenceOfMerged(Silence):
    """The same for retailers that were merged into one. Each name counts as a warehouse."""

    @property
    def is_late(self) -> bool:
        """A merged name may well stop for good, so only an evident lack holds the weeks up."""
        return super().is_late and self.is_evident

    def _lack(self, history: str, after: str) -> str:
        names = first_few(self.warehouses)
        return f"{history} under the name {names} after {after}, though it has under another"
