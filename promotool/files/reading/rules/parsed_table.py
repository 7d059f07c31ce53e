"""A file's columns once they are parsed, with all that the rules need to know about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.progress import Progress
from promotool.domain.schema import SHIPMENTS, Kind, Type

from ..options import Known, ReadOptions
from ..result import Findings
from ..steps import FigureStep
from ..tally import Figures
from ..values.cells import CellColumn, Field
from ..values.numbers import numbers_or_nan


@dataclass(frozen=True)
class ParsedTable:
    kind: Kind
    parsed: Mapping[str, CellColumn]
    fields: Mapping[str, Field]
    """The same columns before parsing, by target."""
    left_out: Sequence[Field]
    options: ReadOptions
    known: Known
    by_key_figure: bool
    holds_sales_too: bool
    columns: Mapping[str, Field]
    """The file's own columns by header, used or not, with one cell for each row of the file."""
    separator: str | None
    found_steps: Sequence[FigureStep]
    """The steps on figures that the unused columns call for."""

    @property
    def rows(self) -> NDArray[np.int64]:
        return next(iter(self.fields.values())).rows

    @property
    def findings(self) -> Findings:
        return next(iter(self.fields.values())).findings

    def take(self, rows: NDArray[np.bool_]) -> "ParsedTable":
        return replace(
            self,
            parsed={name: cells.take(rows) for name, cells in self.parsed.items()},
            fields={name: field.take(rows) for name, field in self.fields.items()},
        )

    def as_written(self) -> Figures:
        """Return the parsed rows with their units, counting also numbers that were refused."""
        if "units" not in self.parsed:
            return Figures(self.rows)
        units = self.parsed["units"].by_row()
        if len(self.findings.bad_rows) and (unread := np.isnan(units)).any():
            units = units.copy()
            cells = self.fields["units"].cells.take(unread)
            units[unread] = numbers_or_nan(cells, self.findings.tally.decimal)
        return Figures(self.rows, units)

    def good_rows(self, progress: Progress, **instead: CellColumn) -> pd.DataFrame:
        """Return the rows without a problem, indexed by their place in this table.

        Rows that lack a required value are rejected first. `instead` replaces parsed columns.
        """
        self._reject_blanks()
        series = {"row": pd.Series(self.rows, copy=False)}
        for done, (name, cells) in enumerate({**self.parsed, **instead}.items()):
            progress(done / len(self.parsed))
            dtype = object if cells.values.dtype == object else None
            series[name] = pd.Series(cells.by_row(), dtype=dtype, copy=False)
        return self.findings.good_rows(pd.DataFrame(series, copy=False))

    def _reject_blanks(self) -> None:
        rows, findings = self.rows, self.findings
        # A cell that could not be parsed is blank too, and its row has been reported.
        unreported = findings.good(rows)
        for column in self.kind.columns:
            if column.required and not (self.by_key_figure and column.type is Type.NUMBER):
                blank, header = self._blank(column.name), self.fields[column.name].header
                findings.reject(rows[blank & unreported], header, "There is no value.")
        if self.kind is SHIPMENTS and not self.by_key_figure:
            blanks = [self._blank(name) for name in ("units", "baseline") if name in self.parsed]
            neither = np.all(blanks, axis=0) & unreported
            findings.reject(rows[neither], "", "There are neither units nor a baseline.")

    def _blank(self, name: str) -> NDArray[np.bool_]:
        cells = self.parsed[name]
        blanks = np.asarray(pd.isna(cells.values))
        return blanks[cells.codes] if blanks.any() else np.zeros(len(cells), bool)
