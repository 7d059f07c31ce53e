"""What an import's file held, what was left out and why, and what was stored."""

from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.schema import SALES, SHIPMENTS, WEEK, Kind
from promotool.domain.weeks import YEAR, day_numbers, week_label, weeks_of_days
from promotool.domain.wording import counted, first_few
from promotool.files.reading import Reading
from promotool.files.reading.tally import Entry, Figures
from promotool.store.actuals import weekly_totals
from promotool.store.importing import imports

from ..open_file import Workspace

_WEEKS_BEFORE = 13
"""The chart shows this many stored weeks before the file's first, as far as they fit in a year."""
_MOST_NAMED = 3
"""A line names this many of its rows, by which a planner finds them in the sheet."""
_ROWS_AT_A_TIME = 100_000
"""So many rows are searched for their series within a few hundredths of a second."""


@dataclass(frozen=True)
class Line:
    label: str
    rows: int
    units: float | None
    where: str = ""
    """The first of the rows in the file that it is about."""


@dataclass(frozen=True)
class Reconciliation:
    """The first line and the `changes` add up to the last line, in rows and in units."""

    noun: str
    """What is counted as a row: "row", or "filled cell" where the weeks run across."""
    in_file: Line
    changes: list[Line]
    stored: Line
    weeks: list[int] = field(default_factory=list)
    """The first and the last week, if the rows have any."""
    old: list[float | None] = field(default_factory=list)
    """The weekly units that the promo file had of the same series, up to the last week."""
    new: list[float | None] = field(default_factory=list)
    """The file's units in those weeks."""

    @property
    def lines(self) -> list[Line]:
        return [self.in_file, *self.changes, self.stored]

    @property
    def period(self) -> str:
        return " to ".join(map(week_label, dict.fromkeys(self.weeks)))

    @property
    def charted_weeks(self) -> range:
        return range(self.weeks[-1] + 1 - len(self.new), self.weeks[-1] + 1)

    def sentence(self, stored: str = "stored") -> str:
        """Return the first and last line and the period in one sentence."""
        ends = [self._in_words(self.in_file), self._in_words(self.stored)]
        said = f"{ends[0]} in the file, {ends[1] if self.changes else 'all'} {stored}"
        return f"{said}, for {self.period}." if self.weeks else f"{said}."

    def _in_words(self, line: Line) -> str:
        rows = counted(line.rows, self.noun)
        return rows if line.units is None else f"{rows} with {line.units:,.0f} units"


def of(workspace: Workspace, kind: Kind, found: Reading) -> Reconciliation:
    """Reconcile a reading. Call it before the import, which replaces the old weeks."""
    balance, rows = found.balance, found.rows
    has_units = balance.units is not None
    changes = [
        Line(one.reason, one.rows, one.units if has_units else None, _where(one, found))
        for one in balance.entries
    ]
    in_file = Line("In the file", balance.rows, balance.units)
    stored = Line("Stored", len(rows), round(Figures.of(rows).total, 6) if has_units else None)
    weeks = _first_and_last_week(rows)
    is_charted = kind in (SALES, SHIPMENTS) and has_units and weeks
    chart = _weekly_units(workspace, kind, rows, *weeks) if is_charted else ()
    return Reconciliation(balance.noun, in_file, changes, stored, weeks, *chart)


def of_import(workspace: Workspace, import_id: int) -> Reconciliation | None:
    """Return the reconciliation that an import ended with. Those of older versions have none."""
    plain = imports.reconciliation(workspace.store, import_id)
    if plain is None:
        return None
    plain |= {name: Line(**plain[name]) for name in ("in_file", "stored")}
    plain["changes"] = [Line(**one) for one in plain["changes"]]
    return Reconciliation(**plain)


def keep(workspace: Workspace, import_id: int, reconciliation: Reconciliation) -> None:
    imports.keep_reconciliation(workspace.store, import_id, asdict(reconciliation))


def _where(entry: Entry, found: Reading) -> str:
    places = map(found.sheet_starts.place, entry.places[:_MOST_NAMED])
    named = [f"{sheet} {row}".strip() for sheet, row in places]
    return first_few(named, _MOST_NAMED) + (", …" if len(entry.places) > _MOST_NAMED else "")


def _first_and_last_week(rows: pd.DataFrame) -> list[int]:
    if rows.empty:
        return []
    if WEEK.name in rows:
        return [int(rows[WEEK.name].min()), int(rows[WEEK.name].max())]
    dated = [rows[name].dropna() for name in ("start", "end", "date") if name in rows]
    ends = [day for days in dated if len(days) for day in (days.min(), days.max())]
    return weeks_of_days(day_numbers([min(ends), max(ends)])).tolist() if ends else []


def _weekly_units(
    workspace: Workspace, kind: Kind, rows: pd.DataFrame, first: int, last: int
) -> tuple[list[float | None], list[float | None]]:
    weeks = range(max(first - _WEEKS_BEFORE, last - YEAR + 1), last + 1)
    units, place = rows["units"].to_numpy(), rows[WEEK.name].to_numpy() - weeks.start
    shown = (place >= 0) & ~np.isnan(units)
    sums = np.bincount(place[shown], units[shown], len(weeks))
    counts = np.bincount(place[shown], minlength=len(weeks))
    new = [total if count else None for total, count in zip(sums.tolist(), counts, strict=True)]
    old: dict[int, float] = {}
    if imports.has_rows(workspace.store, kind.table):
        old = weekly_totals.of_series(workspace.store, kind.table, _series(rows, shown), weeks)
    return [old.get(week) for week in weeks], new


def _series(rows: pd.DataFrame, wanted: np.ndarray) -> set[tuple[str, str]]:
    """Return the series of some rows, in pieces so that the window is not held up meanwhile."""
    keys, found = rows.loc[wanted, SERIES], set[tuple[str, str]]()
    for start in range(0, len(keys), _ROWS_AT_A_TIME):
        piece = keys.iloc[start : start + _ROWS_AT_A_TIME].drop_duplicates()
        found.update(piece.itertuples(index=False, name=None))
    return found
