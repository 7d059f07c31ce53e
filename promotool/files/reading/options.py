"""What the reader is told: the source, the answers to its questions, and the codes in use."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeGuard, TypeVar

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.schema import PROMOTIONS, REBATES, TARGETS, WEEK, Kind

from .steps import AllSheets, ColumnStep, CountNegative, LeaveOut, Step, Take, TakenFrom, subject

_S = TypeVar("_S", bound=Step)

EVERY_SHEET = "*"
"""The name that stands for all sheets. Excel allows it in the name of none."""
IGNORE = ""
FURTHER = "further"
WEEKS_ACROSS = "weeks_across"
KEY_FIGURE = "key_figure"
"""The column that says what each row's numbers are: shipments, baseline, price."""
YEAR = "year"
"""The column that gives bare week numbers their year."""
UNIT = "unit_of_measure"
"""The column that says whether a row counts cases or single units."""
AS_LABELLED = "as_labelled"
"""The field that keeps a row's week as the file labels it, where that was no ISO week."""
PROMOTED = "promoted"
"""The column that says yes or no: whether a row is a promotion at all."""
PRODUCT_RANGE = "product_range"
"""The column that names a promotion's brand, category or range, in place of its SKUs."""
WEEKS = "length_in_weeks"
"""The column that says how many weeks a promotion lasts, in a list without an end."""
DAYS = "length_in_days"
"""The column that says how many days a promotion lasts, in a list without an end."""
OFF_INVOICE = tuple(
    replace(
        column,
        name=column.name.replace("rebate", "off_invoice"),
        label=column.label.replace("Rebate", "Off-invoice"),
    )
    for column in map(PROMOTIONS.column, REBATES)
)
"""The columns that hold one of the `REBATES`, and say that it is paid on what is shipped."""

_ANSWERS = {
    "week_date": ("start", "end"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "percent": ("points", "fraction"),
}
_CONSTANTS = {
    "retailer": "a name",
    "sku": "a code",
    "week": "a week or a date",
    "ship_to": "a name",
}


@dataclass(frozen=True)
class Pasted:
    text: str


Source = Path | Pasted


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is left at its default is worked out from the file."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    year: int | None = None
    percent: str | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    """What to read a header or a key figure as: one of `targets`."""
    week_date: str | None = None
    """Whether a week's date is its `start` or its `end`, where the file does not say."""
    add_up: bool = False
    """Whether rows with the same key are order lines, which are summed."""
    retailer: str | None = None
    """The retailer of a file that has no retailer column."""
    sku: str | None = None
    """The SKU of a file that has no SKU column."""
    week: str | None = None
    """The week of a file that has no week column: its label, or a date in it."""
    steps: tuple[Step, ...] = ()
    """What the planner has said about the sheet."""
    declined: tuple[Step, ...] = ()
    """The steps that the reader took by itself, and that the planner has removed."""
    recalls_steps: bool = True
    """Whether a file without steps gets those that the promo file remembers of one like it."""
    ship_to: str | None = None
    """The warehouse of a file of shipments that has no such column."""

    def __post_init__(self) -> None:
        for name, answers in _ANSWERS.items():
            if getattr(self, name) not in (None, *answers):
                allowed = " or ".join(f'"{answer}"' for answer in answers)
                raise InputError(f"--{name.replace('_', '-')} must be {allowed}.")
        for name, needs in _CONSTANTS.items():
            if (value := getattr(self, name)) is not None and not value.strip():
                raise InputError(f"--{name.replace('_', '-')} needs {needs}.")

    @property
    def all_steps(self) -> tuple[Step, ...]:
        """The steps, with those that the other options stand for in place of their alternatives."""
        given = ((name, getattr(self, name)) for name in _CONSTANTS)
        said: list[Step] = [Take(name, TakenFrom.CONSTANT, value) for name, value in given if value]
        said += [AllSheets()] if self.sheet == EVERY_SHEET else []
        subjects = set(map(subject, said))
        if self.sheet:
            subjects.add(subject(AllSheets()))
        return *(step for step in self.steps if subject(step) not in subjects), *said

    @property
    def constants(self) -> dict[str, str]:
        """The retailer, SKU, week or year that is given for all rows, by option or by step."""
        return {step.target: step.value for step in self.all_steps if _is_constant(step)}

    def without_constants(self, targets: Collection[str]) -> "ReadOptions":
        steps = tuple(s for s in self.steps if not (_is_constant(s) and s.target in targets))
        unset: dict[str, Any] = dict.fromkeys(_CONSTANTS.keys() & targets)
        return replace(self, steps=steps, **unset)

    def step(self, kind: type[_S]) -> _S | None:
        return next((step for step in self.all_steps if isinstance(step, kind)), None)

    def supplied(self, kind: Kind) -> set[str]:
        """Return the columns of a kind that steps fill, so that the file need not have them."""
        takes = (step for step in self.all_steps if isinstance(step, Take))
        return {column for step in takes if (column := step.column_in(kind))}

    def has_step_on(self, header: str) -> bool:
        """Whether the planner has made or removed a step on a column, and so knows of it."""
        steps = (step for step in (*self.steps, *self.declined) if isinstance(step, ColumnStep))
        return any(step.column.casefold() == header.casefold() for step in steps)

    def allows(self, step: Step) -> bool:
        """Whether a step is the planner's, or is about something that they have left open."""
        own = self.all_steps
        # Several steps may pick rows by the same column.
        rivals = () if isinstance(step, LeaveOut | CountNegative) else own
        return step in own or subject(step) not in map(subject, (*rivals, *self.declined))


def _is_constant(step: Step) -> TypeGuard[Take]:
    return isinstance(step, Take) and step.place is TakenFrom.CONSTANT


@dataclass(frozen=True)
class Known:
    """The codes that the promo file already has."""

    retailers: Collection[str] = ()
    skus: Collection[str] = ()
    further: Collection[str] = ()
    """The names of the further columns that earlier files of this kind brought."""
    households: Collection[str] = ()
    case_packs: Mapping[str, float] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    """Each product's description, by SKU."""
    warehouses: Collection[str] = ()
    groups: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The names of each product's brand, category and other groups, by SKU."""
    volumes: Sequence[tuple[str, pd.DataFrame]] = field(default=(), compare=False, repr=False)
    """The kind and rows of the sales and shipments that are about to be imported."""

    def names(self, column: str) -> Collection[str]:
        """Return the codes that a column of retailers, SKUs or warehouses may hold."""
        return {"sku": self.skus, "ship_to": self.warehouses}.get(column, self.retailers)


def targets(kind: Kind) -> dict[str, str]:
    """Return all that a header can be mapped to in this kind, each with its label."""
    labels = {IGNORE: "Leave out"} | {column.name: column.label for column in kind.columns}
    if WEEK in kind.columns:
        labels |= {WEEKS_ACROSS: "One week's figures", KEY_FIGURE: "Key figure"}
        labels[UNIT] = "Unit of measure"
    if kind is PROMOTIONS:
        labels |= {WEEKS_ACROSS: "One week's promotions", PROMOTED: "Promoted: yes or no"}
        labels |= {WEEKS: "Length in weeks", DAYS: "Length in days"}
        labels[PRODUCT_RANGE] = "Brand or range"
        labels |= {column.name: column.label for column in OFF_INVOICE}
    if kind is TARGETS:
        labels |= {WEEKS_ACROSS: "One period's targets", KEY_FIGURE: "Key figure"}
    if kind.has(WEEK.name) or kind in (PROMOTIONS, TARGETS):
        labels[YEAR] = "Year"
    if kind.keeps_further_columns:
        labels[FURTHER] = "Keep as a further column"
    return labels
