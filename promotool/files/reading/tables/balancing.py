"""Works out what a file held before any rule was applied, where the reconciliation starts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from promotool.domain.schema import PROMOTIONS

from ..layout.promotion_grid import is_empty
from ..layout.weeks.weeks_across import is_figure
from ..options import KEY_FIGURE, WEEKS_ACROSS
from ..rules.parsed_table import ParsedTable
from ..tally import Balance, Figures, entry, joined
from ..values.cells import CellColumn, Field, folded
from ..values.numbers import numbers_or_nan


@dataclass(frozen=True)
class FileRows:
    """All rows of a file, among which are those that went before they were parsed."""

    whole: Mapping[str, Field]
    mapping: Mapping[str, str]
    key_figures: Mapping[str, str]

    def balance(self, parsed: Figures, table: ParsedTable) -> Balance:
        tally, entries = table.findings.tally, []
        for reason, rows in tally.unparsed:
            counts, units = self._in_rows(rows, table)
            entries.append(entry(reason, -counts, -units, rows))
        rows_in_file = len(parsed.rows) - sum(one.rows for one in entries)
        units_in_file = round(parsed.total - sum(one.units for one in entries), 6)
        noun = "filled cell" if WEEKS_ACROSS in self.mapping.values() else "row"
        units_or_none = None if parsed.units is None else units_in_file
        return Balance(rows_in_file, units_or_none, joined([*entries, *tally.entries]), noun)

    def _in_rows(self, rows: NDArray[np.int64], table: ParsedTable) -> tuple[int, float]:
        """Return the rows or filled cells, and the units, that these rows of the file have."""
        places = np.searchsorted(next(iter(self.whole.values())).rows, rows)
        weeks = self._cells(WEEKS_ACROSS, places)
        if table.kind is PROMOTIONS and weeks:
            return sum(int((~cells.where(is_empty)).sum()) for cells in weeks), 0.0
        count = sum(int(cells.where(is_figure).sum()) for cells in weeks) if weeks else len(rows)
        names = {folded(name) for name, to in self.key_figures.items() if to == "units"}
        for labels in self._cells(KEY_FIGURE, places) if self.key_figures else ():
            places = places[labels.where(lambda cell: folded(cell) in names)]
        figures = self._cells(WEEKS_ACROSS if weeks else "units", places)
        decimal = table.findings.tally.decimal
        return count, sum(float(np.nansum(numbers_or_nan(cells, decimal))) for cells in figures)

    def _cells(self, target: str, places: NDArray[np.intp]) -> list[CellColumn]:
        names = (name for name in self.whole if self.mapping.get(name) == target)
        return [self.whole[name].cells.take(places) for name in names]
