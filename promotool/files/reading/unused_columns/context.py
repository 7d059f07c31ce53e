"""A table before it is parsed, as the rules about its unused columns see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from promotool.domain.planning import SERIES
from promotool.domain.schema import SHIPMENTS, Kind

from ..layout.table import figure_columns
from ..options import ReadOptions
from ..result import quoted
from ..rules.repeated_keys import key_numbers
from ..values.cells import Field
from ..values.numbers import signs_of

_FEWEST_ROWS_OF_SERIES = 3
"""With fewer rows than this for each series, any column may seem to describe the series."""


@dataclass(frozen=True)
class Context:
    kind: Kind
    table: Mapping[str, Field]
    mapping: Mapping[str, str]
    options: ReadOptions

    def field(self, target: str) -> Field | None:
        return next((one for name, one in self.table.items() if self.mapping[name] == target), None)

    @property
    def has_lines(self) -> bool:
        """Whether the rows may be lines of orders or invoices, and not a retailer's weekly sums."""
        return self.kind is SHIPMENTS or self.options.add_up

    @cached_property
    def signs(self) -> NDArray[np.int8]:
        """Each row's sign: 1, -1, or 0 for a row without a figure."""
        total = np.zeros(len(next(iter(self.table.values())).rows), np.int8)
        for field in figure_columns(self.table, self.mapping):
            total += signs_of(field.cells)
        return np.sign(total)

    def describes_series(self, field: Field) -> bool:
        """Whether a column says the same on all rows of a retailer and SKU, as a brand would."""
        columns = [one.cells for target in SERIES if (one := self.field(target))]
        if not columns:
            return False
        count = len(np.unique(key_numbers(columns)))
        is_repeated = len(field.rows) >= _FEWEST_ROWS_OF_SERIES * count
        return is_repeated and len(np.unique(key_numbers([*columns, field.cells]))) == count


def ask(field: Field, doubt: str, remedy: str) -> None:
    """Block the import until the planner has said what a column means, or that it means nothing."""
    field.findings.ask(
        [field.header],
        f"{quoted(field.header)} {doubt}. {remedy}. If it does not matter, leave the column out "
        f'(--column "{field.header}=").',
    )
