"""What reading a file gives: its good rows, and all that the planner should know about it."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.wording import counted, first_few

from .options import Known
from .steps import Step
from .tally import UNREADABLE, Balance, Figures, Tally

MOST_LISTED = 1000
"""At most this many problems are kept, so that a file full of faults stays quick to read."""
_MOST_IN_MESSAGE = 10
"""An error message lists at most this many problems."""


class Omission(str):
    """A note that says which rows or weeks were left out. A refresh repeats it in its report."""


class Caution(str):
    """A note on something that was assumed, and that would matter much if it were wrong."""


@dataclass(frozen=True)
class Problem:
    row: int
    """The row's number, as Excel would show it."""
    column: str
    cause: str
    sheet: str = ""
    """The sheet's name, if several were read."""

    def __str__(self) -> str:
        row = f"Sheet {quoted(self.sheet)}, row {self.row}" if self.sheet else f"Row {self.row}"
        return f"{row}, {self.column}: {self.cause}" if self.column else f"{row}: {self.cause}"


@dataclass(frozen=True)
class SheetStarts:
    """Where several sheets are read, their row numbers run on. This tells whose row a number is."""

    starts: tuple[tuple[int, str], ...] = ()
    """The rows before each sheet, and its name."""

    def place(self, row: int) -> tuple[str, int]:
        """Return a row's sheet, or "" if only one was read, and its number in that sheet."""
        if not self.starts:
            return "", row
        before, name = self.starts[max(0, bisect_left(self.starts, (row, "")) - 1)]
        return name, row - before

    def in_text(self, text: str) -> str:
        """Name the sheet of each row in a message about the whole file."""

        def placed(match: re.Match[str]) -> str:
            sheet, row = self.place(int(match[2]))
            return f"{match[1]} {row} of {quoted(sheet)}"

        if not self.starts or text.startswith('Sheet "'):
            return text
        return type(text)(re.sub(r"\b([Rr]ow) (\d+)", placed, text))

    def in_problem(self, problem: Problem) -> Problem:
        sheet, row = self.place(problem.row)
        return Problem(row, problem.column, self.in_text(problem.cause), sheet)


@dataclass(frozen=True)
class SheetTop:
    """The first rows of the sheet, from row 1 on, on which a planner chooses steps."""

    rows: list[list[str | float]] = field(default_factory=list)
    header_row: int = 0
    """The index of the row that was read as the headers."""
    sheet: str | None = None
    file: str = ""
    known: Known = field(default_factory=Known, repr=False)


@dataclass(frozen=True)
class Reading:
    name: str
    sheets: list[str]
    sheet: str | None
    headers: list[str]
    preview: list[list[str]]
    """The first rows under the headers, as the file has them."""
    mapping: dict[str, str]
    figures: dict[str, str]
    """The names in the key figure column, each with its target."""
    blockers: list[str]
    problems: list[Problem]
    """The first `MOST_LISTED` problems. `bad_rows` counts all the rows that have one."""
    bad_rows: int
    notes: list[str]
    rows: pd.DataFrame
    further: list[str]
    gives_lengths: bool = False
    """Whether the file says how long its promotions last."""
    steps: tuple[Step, ...] = ()
    """The steps that the reader took by itself."""
    balance: Balance = field(default_factory=Balance)
    top: SheetTop = field(default_factory=SheetTop)
    sheet_starts: SheetStarts = field(default_factory=SheetStarts)
    names_ranges: bool = False
    """Whether rows that named a brand or range have become lines for the SKUs on sale."""
    unclear: tuple[str, ...] = ()
    """The headers of the columns that a blocker asks about, and that the planner has to map."""

    @property
    def cautions(self) -> list[str]:
        return [note for note in self.notes if isinstance(note, Caution)]

    def with_rows(self, rows: pd.DataFrame, reason: str) -> "Reading":
        """Return the reading with other rows, and the difference entered in its balance."""
        return replace(self, rows=rows, balance=self.balance.after(reason, self.rows, rows))

    def without_bad_rows(self, bad: pd.Series, problems: Iterable[Problem]) -> "Reading":
        """Return the reading without some more rows, which have these problems."""
        more = map(self.sheet_starts.in_problem, problems)
        return replace(
            self.with_rows(self.rows[~bad], UNREADABLE),
            problems=sorted([*self.problems, *more], key=lambda one: (one.sheet, one.row)),
            bad_rows=self.bad_rows + self.rows["row"][bad].nunique(),
        )

    def check(self, skip_bad_rows: bool = False) -> None:
        """Raise `InputError` unless `rows` may be imported."""
        if self.blockers:
            raise InputError(f"{self.name}: " + "\n".join(self.blockers))
        if self.problems and (self.rows.empty or not skip_bad_rows):
            lines = [f"{self.name}: {counted(self.bad_rows, 'row')} cannot be read."]
            lines += map(str, self.problems[:_MOST_IN_MESSAGE])
            raise InputError("\n".join(lines))


@dataclass
class Findings:
    """Collects what the steps of reading find.

    A blocker stops the whole import, a problem rejects one row, and a note only informs.
    """

    blockers: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    bad_rows: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    steps: list[Step] = field(default_factory=list)
    """The steps that have been applied."""
    tally: Tally = field(default_factory=Tally)
    unclear: list[str] = field(default_factory=list)

    def ask(self, headers: Sequence[str], question: str) -> None:
        """Block the import until the planner has said what some columns without a target hold."""
        self.unclear += headers
        self.blockers.append(question)

    def entered(self, reason: str, frame: pd.DataFrame) -> pd.DataFrame:
        """Return a rule's rows, having entered in the tally how they differ from the last ones."""
        self.tally.enter(reason, Figures.of(frame), self.bad_rows)
        return frame

    def reject(self, rows: NDArray[np.int64], column: str, causes: str | Iterable[str]) -> None:
        """Mark rows as bad, for one cause or each for its own."""
        if not len(rows):
            return
        listed = rows[:MOST_LISTED].tolist()
        each = [causes] * len(listed) if isinstance(causes, str) else islice(causes, len(listed))
        self.problems += [Problem(r, column, cause) for r, cause in zip(listed, each, strict=True)]
        self.bad_rows = np.flatnonzero(np.bincount(np.concatenate([self.bad_rows, rows])))

    def forget(self, rows: NDArray[np.int64]) -> None:
        """Withdraw the problems of rows that turned out not to be data."""
        forgotten = set(np.intersect1d(rows, self.bad_rows).tolist())
        self.problems = [problem for problem in self.problems if problem.row not in forgotten]
        self.bad_rows = np.setdiff1d(self.bad_rows, list(forgotten))

    def good(self, rows: NDArray[np.int64]) -> NDArray[np.bool_]:
        if not len(self.bad_rows):
            return np.ones(len(rows), bool)
        return ~np.isin(rows, self.bad_rows, kind="table")

    def good_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[self.good(frame["row"].to_numpy())] if len(self.bad_rows) else frame

    def listed_problems(self) -> list[Problem]:
        return sorted(dict.fromkeys(self.problems), key=lambda problem: problem.row)[:MOST_LISTED]


def quoted(*texts: str) -> str:
    return listing([f'"{text[:60]}"' for text in texts])


def listing(items: Sequence[object], most: int = 8) -> str:
    return first_few([str(item) for item in items], most)
