"""Turns the columns of a sheet into the fields of an import kind, with one week to a row."""

from collections.abc import Mapping
from dataclasses import replace

from promotool.domain.schema import PROMOTIONS, TARGETS, WEEK, Type

from ..options import FURTHER, KEY_FIGURE, WEEKS_ACROSS, YEAR, ReadOptions
from ..result import Findings
from ..values.cells import Field
from ..values.date_columns import check_not_month_numbers, with_short_years, with_year, with_years
from ..values.week_labels import is_about_weeks, split_range
from .calendar_periods import with_calendar_periods
from .headers.header_cells import Headers
from .headers.mapping import Mapper
from .outside_codes import joined_code_columns
from .promotion_grid import as_lines
from .term_fields import with_terms_sorted
from .weeks.week_numbering import with_months_weighed, with_new_years_settled
from .weeks.weeks_across import split_key_figures, weeks_down


def own_fields(
    table: Mapping[str, Field],
    headers: Headers,
    mapping: Mapping[str, str],
    mapper: Mapper,
    options: ReadOptions,
    widths: Mapping[tuple[int, int], int],
) -> tuple[dict[str, Field], dict[str, str]]:
    """Return the kind's own fields by name, and the target of each key figure that was found."""
    findings, mapped = next(iter(table.values())).findings, set(mapping.values())
    is_grid = WEEKS_ACROSS in mapped and mapper.kind is PROMOTIONS
    if WEEKS_ACROSS in mapped:
        fields = weeks_down(table, headers, mapping, options.year)
    else:
        fields = {mapping[name]: field for name, field in table.items() if mapping[name] != FURTHER}
    fields |= joined_code_columns(table, mapping)
    if mapper.kind is TARGETS:
        fields = _with_periods_of_targets(fields)
    for name in fields.keys() & {WEEK.name, "start", "end"}:
        fields[name] = with_months_weighed(fields[name])
    if WEEK.name in fields:
        fields[WEEK.name] = with_short_years(fields[WEEK.name])
    if WEEK.name in fields and not _said_to_be_weeks(mapping, mapper):
        check_not_month_numbers(fields[WEEK.name])
    if "start" in fields and "end" not in fields:
        fields |= _ends_of_ranges(fields["start"])
    if is_grid:
        fields = as_lines(fields, widths)
    elif WEEKS_ACROSS in mapped and KEY_FIGURE not in mapped:
        periods = "periods" if mapper.kind is TARGETS else "weeks"
        findings.notes.append(f"The figures under the {periods} were read as units.")
    if not len(next(iter(fields.values())).rows):
        findings.blockers.append("There are no rows with data under the headers.")
        return fields, {}
    _add_years(fields, mapper, options.year, findings)
    figures: dict[str, str] = {}
    if KEY_FIGURE in fields and "units" in fields:
        fields, figures = split_key_figures(fields, mapper, findings)
    if WEEK in mapper.kind.columns and not findings.blockers:
        fields = with_new_years_settled(fields)
    return with_terms_sorted(fields), figures


def _with_periods_of_targets(fields: dict[str, Field]) -> dict[str, Field]:
    if WEEK.name in fields:  # These are the headers of periods that ran across.
        fields["start"] = replace(fields.pop(WEEK.name), header="period headers")
    has_ranges = "start" in fields and "end" not in fields
    return with_calendar_periods(fields | (_ends_of_ranges(fields["start"]) if has_ranges else {}))


def _ends_of_ranges(start: Field) -> dict[str, Field]:
    """Split periods such as "05/01/2026 - 18/01/2026" into a start and an end, if there are any."""
    if not any(map(split_range, start.distinct())):
        return {}
    return {
        "start": start.changed(lambda cell: (split_range(cell) or [cell])[0]),
        "end": start.changed(lambda cell: (split_range(cell) or [""])[-1]),
    }


def _add_years(
    fields: dict[str, Field], mapper: Mapper, year: int | None, findings: Findings
) -> None:
    for column in mapper.kind.columns:
        if column.type in (Type.WEEK, Type.DATE) and column.name in fields:
            if YEAR in fields:
                fields[column.name] = with_years(fields[column.name], fields[YEAR])
            if not findings.blockers:
                fields[column.name] = with_year(fields[column.name], year, in_order=False)


def _said_to_be_weeks(mapping: Mapping[str, str], mapper: Mapper) -> bool:
    return any(
        mapper.choice(header) or is_about_weeks(header)
        for header, target in mapping.items()
        if target in (WEEK.name, WEEKS_ACROSS)
    )
