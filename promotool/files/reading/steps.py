"""The kinds of step. They are plain data, and name columns by header so that they fit next week."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from promotool.domain.errors import InputError
from promotool.domain.schema import Kind
from promotool.domain.wording import first_few


class Test(StrEnum):
    IS = "is"
    IS_NOT = "is not"
    CONTAINS = "contains"
    STARTS_WITH = "starts with"
    EMPTY = "is empty"
    FILLED = "is filled"

    @property
    def needs_text(self) -> bool:
        return self not in (Test.EMPTY, Test.FILLED)


class TakenFrom(StrEnum):
    TITLE = "the title"
    SHEET = "the sheet's name"
    FILE = "the file's name"
    CONSTANT = "a constant"


TAKEN = {
    "week": "week",
    "sku": "SKU",
    "retailer": "retailer",
    "year": "year",
    "ship_to": "warehouse",
}
"""What a `Take` step can supply, each with its name in a sentence."""


@dataclass(frozen=True)
class Match:
    """The rows whose cell in a column passes a test against any of the texts, whatever its case."""

    column: str
    test: Test = Test.IS
    texts: tuple[str, ...] = ()

    def __str__(self) -> str:
        texts = first_few([f'"{text}"' for text in self.texts], 4).replace('", "', '" or "')
        return f'"{self.column}" {self.test} {texts}'.strip()


@dataclass(frozen=True)
class HeaderRow:
    row: int
    """The row's number as Excel shows it, when the step was made."""
    headers: tuple[str, ...] = ()
    """What stood in that row, by which it is found again when it has moved."""

    @property
    def label(self) -> str:
        named = first_few([f'"{header}"' for header in self.headers], 2)
        return (
            f"The headers are in the row with {named}" if named else f"Row {self.row} has headers"
        )


@dataclass(frozen=True)
class FillDown:
    column: str

    @property
    def label(self) -> str:
        return f'Fill "{self.column}" down'


@dataclass(frozen=True)
class LeaveOut:
    rows: Match

    @property
    def column(self) -> str:
        return self.rows.column

    @property
    def label(self) -> str:
        return f"Leave out rows where {self.rows}"


@dataclass(frozen=True)
class CountNegative:
    rows: Match

    @property
    def column(self) -> str:
        return self.rows.column

    @property
    def label(self) -> str:
        return f"Count rows negative where {self.rows}"


@dataclass(frozen=True)
class TurnSigns:
    @property
    def label(self) -> str:
        return "Turn the sign of every figure"


@dataclass(frozen=True)
class MultiplyBy:
    column: str

    @property
    def label(self) -> str:
        return f'Multiply by "{self.column}"'


@dataclass(frozen=True)
class Take:
    """Gives all rows of a sheet the same week, SKU, retailer or year."""

    target: str
    """One of `TAKEN`."""
    place: TakenFrom
    value: str = ""
    """The constant, or else the part of `example` that was meant."""
    example: str = ""
    """The title or name when the step was made. It shows where in the next one the value stands."""

    def column_in(self, kind: Kind) -> str | None:
        """Return the column that it fills, or None if the kind has no use for it."""
        if self.target == "year":
            return self.target if kind.has("week") or kind.has("start") else None
        names = (self.target, "start") if self.target == "week" else (self.target,)
        return next(filter(kind.has, names), None)

    @property
    def label(self) -> str:
        if self.place is TakenFrom.CONSTANT:
            return f'The {TAKEN[self.target]} is "{self.value}"'
        return f"Take the {TAKEN[self.target]} from {self.place}"


@dataclass(frozen=True)
class AllSheets:
    but: tuple[str, ...] = ()
    """The names of the sheets that are not read."""

    @property
    def label(self) -> str:
        others = first_few([f'"{name}"' for name in self.but])
        return f"Read all sheets but {others}" if others else "Read all sheets"


ColumnStep = FillDown | LeaveOut | CountNegative | MultiplyBy
FigureStep = CountNegative | TurnSigns | MultiplyBy
Step = HeaderRow | ColumnStep | TurnSigns | Take | AllSheets

_BY_TAG: dict[str, type[Step]] = {
    "header_row": HeaderRow,
    "fill_down": FillDown,
    "leave_out": LeaveOut,
    "count_negative": CountNegative,
    "turn_signs": TurnSigns,
    "multiply_by": MultiplyBy,
    "take": Take,
    "all_sheets": AllSheets,
}
"""The tags are stored in promo files, so they never change."""
_TAGS = {kind: tag for tag, kind in _BY_TAG.items()}


def subject(step: Step) -> tuple[object, ...]:
    """Return what a step is about. Steps with the same subject are alternatives to each other."""
    about = step.column if isinstance(step, ColumnStep) else ""
    return type(step), step.target if isinstance(step, Take) else about.casefold()


def with_step(steps: Iterable[Step], new: Step) -> tuple[Step, ...]:
    """Add a step in place of its alternatives. Several may pick rows by the same column."""
    picks_rows = isinstance(new, LeaveOut | CountNegative)
    kept = (one for one in steps if one != new and (picks_rows or subject(one) != subject(new)))
    return *kept, new


def as_plain(steps: Iterable[Step]) -> list[dict[str, Any]]:
    """Return steps in a form that JSON can hold."""
    return [{"step": _TAGS[type(step)]} | asdict(step) for step in steps]


def from_plain(stored: Iterable[Mapping[str, Any]]) -> tuple[Step, ...]:
    try:
        return tuple(_step(**fields) for fields in stored)
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "The steps of an import were saved by a later version of promotool, or are damaged."
        ) from None


def _step(step: str, **fields: Any) -> Step:
    fields = {name: tuple(one) if isinstance(one, list) else one for name, one in fields.items()}
    if rows := fields.get("rows"):
        fields["rows"] = Match(rows["column"], Test(rows["test"]), tuple(rows["texts"]))
    if "place" in fields:
        fields["place"] = TakenFrom(fields["place"])
    return _BY_TAG[step](**fields)
