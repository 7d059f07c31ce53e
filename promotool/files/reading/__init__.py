"""One reader for every kind of import file, however it was saved."""

from .options import (
    FURTHER,
    IGNORE,
    KEY_FIGURE,
    WEEKS_ACROSS,
    YEAR,
    Known,
    Pasted,
    ReadOptions,
    Source,
    targets,
)
from .reader import read
from .result import Problem, Reading
from .templates import write_template
from .values.dates import parse_day, parse_week
from .values.numbers import parse_number
from .values.typed_dates import parse_typed_day

__all__ = [
    "FURTHER",
    "IGNORE",
    "KEY_FIGURE",
    "WEEKS_ACROSS",
    "YEAR",
    "Known",
    "Pasted",
    "Problem",
    "ReadOptions",
    "Reading",
    "Source",
    "parse_day",
    "parse_number",
    "parse_typed_day",
    "parse_week",
    "read",
    "targets",
    "write_template",
]
