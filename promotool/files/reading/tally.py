"""Follows the rows and units of a file through the reading, so that each change has a reason."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

UNREADABLE = "Cannot be read"
UNEXPLAINED = "Other rules, as the notes say"

_MOST_PLACES = 200
"""An entry keeps this many row numbers: enough for all rows that a preview shows."""
_DECIMALS = 6
"""Sums of units are rounded to this many decimals, below which they differ only by arithmetic."""


@dataclass(frozen=True)
class Entry:
    """What one rule or step did. Rows and units that it took away are negative."""

    reason: str
    rows: int
    units: float
    places: tuple[int, ...] = ()
    """The numbers of the first rows that it took away or changed."""


@dataclass(frozen=True)
class Balance:
    """The rows and units in a file, and the entries that lead from there to the rows as read."""

    rows: int = 0
    units: float | None = None
    """This is None for a file without units."""
    entries: tuple[Entry, ...] = ()
    noun: str = "row"
    """What is counted. Where the weeks run across, that is each filled cell."""

    def after(self, reason: str, before: pd.DataFrame, now: pd.DataFrame) -> "Balance":
        """Enter the change from the rows `before` to those `now`."""
        entry = _difference(reason, Figures.of(before), Figures.of(now))
        return replace(self, entries=joined([*self.entries, entry]))


@dataclass(frozen=True)
class Figures:
    """Each row's number in the file, and its units if the file has any."""

    rows: NDArray[np.int64]
    units: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Figures":
        return cls(frame["row"].to_numpy(), frame["units"].to_numpy() if "units" in frame else None)

    def take(self, rows: NDArray[Any]) -> "Figures":
        return Figures(self.rows[rows], None if self.units is None else self.units[rows])

    @property
    def total(self) -> float:
        if self.units is None:
            return 0.0
        return float(self.units.sum(where=~np.isnan(self.units)))


@dataclass
class Tally:
    """Collects the entries while a file is read."""

    unparsed: list[tuple[str, NDArray[np.int64]]] = field(default_factory=list)
    """The numbers of the rows that went before their cells were parsed, with the reason."""
    entries: list[Entry] = field(default_factory=list)
    decimal: str = "."
    """The decimal mark that the units were read with."""
    present: Figures | None = None

    def leave_out(self, reason: str, rows: NDArray[np.int64]) -> None:
        """Enter rows that go before their cells are parsed."""
        if len(rows):
            self.unparsed.append((reason, rows))

    def enter(self, reason: str, now: Figures, bad_rows: NDArray[np.int64]) -> None:
        """Enter all that has changed since the last call, with the bad rows on their own."""
        before = self.present or now
        if len(bad_rows):
            good = before.take(~np.isin(before.rows, bad_rows, kind="table"))
            self.entries.append(_difference(UNREADABLE, before, good))
            before, now = good, now.take(~np.isin(now.rows, bad_rows, kind="table"))
        self.entries.append(_difference(reason, before, now))
        self.present = now


def _difference(reason: str, before: Figures, now: Figures) -> Entry:
    if len(before.rows) != len(now.rows):
        length = max(before.rows.max(initial=0), now.rows.max(initial=0)) + 1
        times = (np.bincount(one.rows, minlength=length) for one in (before, now))
        places = np.flatnonzero(next(times) != next(times))
    elif before.units is None or now.units is None or np.may_share_memory(before.units, now.units):
        return Entry(reason, 0, 0.0)
    else:
        places = pd.unique(now.rows[np.abs(now.units - before.units) > 0])
    return entry(reason, len(now.rows) - len(before.rows), now.total - before.total, places)


def entry(reason: str, rows: int, units: float, places: NDArray[np.int64]) -> Entry:
    return Entry(reason, rows, round(units, _DECIMALS) + 0.0, tuple(places[:_MOST_PLACES].tolist()))


def joined(entries: list[Entry]) -> tuple[Entry, ...]:
    """Return one entry for each reason, without those that changed nothing."""
    by_reason: dict[str, Entry] = {}
    for one in (one for one in entries if one.rows or one.units):
        same = by_reason.get(one.reason, Entry(one.reason, 0, 0.0))
        places = np.union1d(same.places, one.places).astype(np.int64)
        by_reason[one.reason] = entry(
            one.reason, same.rows + one.rows, same.units + one.units, places
        )
    return tuple(by_reason.values())
