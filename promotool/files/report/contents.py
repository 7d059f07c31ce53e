"""A report as plain data: key figures, and sections of sentences and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from typing import Any

import pandas as pd


class Style(StrEnum):
    """How a value is written, as Excel's number format. A percentage holds 0.25 for 25%."""

    TEXT = "@"
    WHOLE = "#,##0"
    FACTOR = "0.0"
    PERCENT = "0%"
    CHANGE = "+#,##0;-#,##0;0"
    PERCENT_CHANGE = "+0.0%;-0.0%;0.0%"
    POINTS = "+0.0;-0.0;0.0"


class Look(Enum):
    """How a table appears on paper. A workbook has every table in full."""

    LIST = auto()
    BARS = auto()
    """Its coloured columns are stacked bars, or marks over them."""
    LINES = auto()
    BRIDGE = auto()
    """Its rows are a first total, the steps from there, and the last total."""
    NONE = auto()


@dataclass(frozen=True)
class Column:
    title: str
    values: Sequence[Any]
    """What is unknown is NaN or None."""
    style: Style = Style.TEXT
    colour: str = ""
    """The name of its colour in a chart. A column without one is not drawn."""
    is_mark: bool = False
    """Whether a chart of bars shows it as a mark over each, and does not stack it."""
    warns: bool = False
    """Whether a negative figure is bad news."""
    is_detail: bool = False
    """Whether it is left off paper, for lack of room."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    """The first names the rows."""
    look: Look = Look.LIST
    totals: int = 0
    """This many of the last rows are totals."""
    is_half: bool = False
    """Whether it fits beside another on paper."""
    is_ranked: bool = False
    """Whether its rows come in the order of importance, so that paper may show only the first."""

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def without_blanks(self) -> "Table":
        """Return it without the columns that are empty, or that have nothing but a total."""
        rows = slice(len(self) - self.totals or None)

        def is_filled(column: Column) -> bool:
            return not all(pd.isna(value) or value == "" for value in column.values[rows])

        return replace(self, columns=list(filter(is_filled, self.columns)))


@dataclass(frozen=True)
class KeyFigure:
    title: str
    value: float
    style: Style
    caption: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    """What the figures say, in a sentence or two, or why there are none. It has no user's text."""
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    key_figures: Sequence[KeyFigure] = ()
    """Those that it offers for the head of the report."""

    def __post_init__(self) -> None:
        """Drop what is empty, so that no reader meets a heading with nothing under it."""
        tables = (table.without_blanks() for table in self.tables)
        known = [one for one in self.key_figures if not pd.isna(one.value)]
        object.__setattr__(self, "tables", [one for one in tables if len(one.columns) > 1])
        object.__setattr__(self, "notes", list(filter(None, self.notes)))
        object.__setattr__(self, "key_figures", known)


@dataclass(frozen=True)
class Report:
    title: str
    company: str
    subtitle: str
    key_figures: Sequence[KeyFigure]
    sections: Sequence[Section]
