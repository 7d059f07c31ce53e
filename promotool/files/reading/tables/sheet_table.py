"""One sheet as a table of columns, with the steps applied that concern it alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from promotool.domain.progress import Progress
from promotool.domain.schema import TARGETS, WEEK

from ..formats.sheets import SourceSheet
from ..layout.cell_steps import column_named, is_due, on_cells
from ..layout.groups import ungrouped
from ..layout.header_row import find_headers, row_of
from ..layout.headers.header_cells import Headers
from ..layout.headers.mapping import Mapper
from ..layout.periods_across import with_periods_dated
from ..layout.sheet_choice import check_mapping
from ..layout.table import check_calculated, read_table
from ..layout.weeks.week_headers import side_above, with_weeks_dated
from ..options import IGNORE, WEEKS_ACROSS, Known, ReadOptions
from ..result import Findings, quoted
from ..steps import TAKEN, ColumnStep, FillDown, HeaderRow, LeaveOut, Step, Take, TakenFrom
from ..values.cells import CellColumn, Field, is_same, shown
from .calendar_ranges import lacks_skus
from .taking import Surroundings, value_for


@dataclass(frozen=True)
class SheetTable:
    headers: Headers
    mapping: dict[str, str]
    week_date: str | None
    """Whether a week's date is its start or its end, as the sheet or else the planner says."""
    widths: Mapping[tuple[int, int], int]
    whole: dict[str, Field] = field(default_factory=dict)
    """All rows of each column, by header. This is empty if something blocks the import."""
    is_data: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool))
    taken: dict[str, str] = field(default_factory=dict)
    """The target of each column of `whole` that a `Take` step has made."""

    def data_rows(self, options: ReadOptions) -> dict[str, Field]:
        """Return the columns without the rows that are no data, or that the planner leaves out."""
        table = dict(self.whole)
        if not self.is_data.all():
            table = {header: column.take(self.is_data) for header, column in table.items()}
        for step in (step for step in options.steps if isinstance(step, LeaveOut)):
            table = on_cells(step, table, options)
        return table


@dataclass(frozen=True)
class SheetReader:
    file_name: str
    mapper: Mapper
    options: ReadOptions
    known: Known

    def read(self, sheet: SourceSheet, findings: Findings, progress: Progress) -> SheetTable:
        mapper, options, kind = self.mapper, self.options, self.mapper.kind
        headers = find_headers(sheet.top, mapper, options)
        mapping = mapper.map(headers, findings)
        around = Surroundings.of(sheet.top[: headers.row], sheet.name, self.file_name)
        steps = (*options.all_steps, *self._week_found(mapping, around))
        if headers.names:
            self._check_fit(sheet, headers, findings)
        if not findings.blockers:
            values = self._values(steps, around, findings)
            by_range = ["sku"] if lacks_skus(headers, mapping, mapper, self.known) else []
            mapper = replace(mapper, supplied={*mapper.supplied, *values, *by_range})
            check_mapping(headers, mapping, mapper, findings)
        check_calculated(headers.cells, findings)
        dated = with_periods_dated if kind is TARGETS else with_weeks_dated
        headers = dated(sheet.top, headers, mapping, options.year, findings)
        table = SheetTable(headers, mapping, self._week_date(sheet, headers, mapping), sheet.widths)
        if findings.blockers:
            return table
        whole, is_data = read_table(
            sheet, headers, mapping, kind, options.decimal, findings, progress
        )
        whole = {
            name: column
            for name, column in whole.items()
            if mapping[name] != IGNORE or headers.is_named(name) or options.has_step_on(name)
        }
        # A label may stand on a row of its own, which is no data. So this comes first.
        for step in (step for step in steps if isinstance(step, FillDown)):
            whole = on_cells(step, whole, options)
        whole, is_data = ungrouped(whole, is_data, mapping, kind, options)
        return _with_values(replace(table, whole=whole, is_data=is_data), values, findings)

    def _week_found(self, mapping: Mapping[str, str], around: Surroundings) -> list[Take]:
        """Return a step for a table without weeks whose title or sheet plainly names one."""
        if WEEK not in self.mapper.kind.columns:
            return []
        if WEEK.name not in self.mapper.missing(mapping.values()):
            return []
        steps = (Take(WEEK.name, place) for place in (TakenFrom.TITLE, TakenFrom.SHEET))
        return [s for s in steps if self.options.allows(s) and value_for(s, around, self.known)][:1]

    def _check_fit(self, sheet: SourceSheet, headers: Headers, findings: Findings) -> None:
        """Block the import if a step's row or column is gone. Without it, figures would be off."""
        if (header_row := self.options.step(HeaderRow)) and row_of(header_row, sheet.top) is None:
            findings.blockers.append(_misfit(header_row, "no row has those headers"))
            return
        for step in self.options.steps:
            if isinstance(step, ColumnStep) and not any(
                is_same(step.column, name) for name in headers.names
            ):
                cause = f"there is no such column among {quoted(*headers.names)}"
                findings.blockers.append(_misfit(step, cause))

    def _values(
        self, steps: tuple[Step, ...], around: Surroundings, findings: Findings
    ) -> dict[str, tuple[Take, str]]:
        """Return each `Take` step with what it gives, by the column that it fills."""
        values = {}
        for step in (step for step in steps if isinstance(step, Take)):
            if column := step.column_in(self.mapper.kind):
                values[column] = step, value_for(step, around, self.known)
                is_due(step, self.options, findings)
        for step, value in values.values():
            if not value:
                text = around.text(step.place).replace("\n", "; ")
                cause = f"{quoted(text)} does not show one" if text else "there is none"
                findings.blockers.append(_misfit(step, cause))
            elif step.place is not TakenFrom.CONSTANT:
                noun = TAKEN[step.target]
                findings.notes.append(f"The {noun} was taken from {step.place}: {value}.")
        return values

    def _week_date(
        self, sheet: SourceSheet, headers: Headers, mapping: Mapping[str, str]
    ) -> str | None:
        said = self.options.week_date
        if WEEKS_ACROSS in mapping.values():
            return side_above(sheet.top, headers.row) or said
        if WEEK in self.mapper.kind.columns:
            return said or side_above(sheet.top, headers.row - 1)
        return said


def _misfit(step: Step, cause: str) -> str:
    return (
        f"The step “{step.label}” no longer fits: {cause}. "
        "Correct the file, or change or remove the step (--no-steps)."
    )


def _with_values(
    table: SheetTable, values: Mapping[str, tuple[Take, str]], findings: Findings
) -> SheetTable:
    """Add a column for each value, in place of any that says the same. Another one is refused."""
    whole, taken = dict(table.whole), {}
    model = next(iter(whole.values()))
    for target, (step, value) in values.items():
        noun = TAKEN[step.target]
        if step.target == WEEK.name and WEEKS_ACROSS in table.mapping.values():
            findings.blockers.append("The weeks run across the columns, so no week can be given.")
        for header in (header for header, to in table.mapping.items() if to == target):
            own = whole.pop(header).take(table.is_data)
            if others := [c for c in own.distinct() if shown(c) and not is_same(c, value)]:
                findings.blockers.append(
                    f"{quoted(header)} names another {noun}: {own.cite(others[0])}. If every row "
                    f'is {value}\'s all the same, leave that column out (--column "{header}=").'
                )
        header = f"{noun} given" if step.place is TakenFrom.CONSTANT else f"{noun} in {step.place}"
        while column_named(header, table.whole):
            header += "'"
        cells = CellColumn.repeated(value, len(model.rows))
        whole[header], taken[header] = replace(model, header=header, cells=cells), target
    return replace(table, whole=whole, taken=taken)
