"""A report as a workbook: a summary, and a sheet for each section with all of its rows."""

import json
from functools import cache
from importlib.resources import files
from math import ceil, isfinite
from pathlib import Path
from typing import Any

from ..saving import new_workbook
from .contents import Column, Look, Report, Section, Style, Table

_FIGURE_WIDTH = 14
"""This many characters hold a figure of billions, and a word of a title."""
_WIDEST_TEXT = 50
"""A column is at most this many characters wide, so that one long text hides no others."""
_SENTENCE_COLUMNS = 7
"""A sentence runs across this many columns."""
_LINE_HEIGHT = 15
"""In points: the height of a row for each line of text in it."""
_CHART_ROWS = 16
"""A chart of Excel's usual height covers this many rows."""
_A4 = 9
"""Excel's number for that size of paper."""


@cache
def colour(name: str) -> str:
    """Return the code of one of the window's colours, as they are on white."""
    named = json.loads(files("promotool.resources").joinpath("colours.json").read_text("utf-8"))
    return str(named["light"][name])


def write(report: Report, path: Path) -> None:
    with new_workbook(path) as workbook:
        workbook.set_properties({"title": report.title, "company": report.company})
        _summarise(_Sheet(workbook, "Summary", [30, 18, 40]), report)
        for section in report.sections:
            if section.tables:
                _write_section(_Sheet(workbook, section.title, _widths(section)), section)


class _Sheet:
    """A sheet that is written from top to bottom."""

    def __init__(self, workbook: Any, name: str, widths: list[int]) -> None:
        self.workbook, self.cells, self.row = workbook, workbook.add_worksheet(name), 0
        widths = widths + [_FIGURE_WIDTH] * (_SENTENCE_COLUMNS - len(widths))
        self._line_length = sum(widths[:_SENTENCE_COLUMNS])
        for place, width in enumerate(widths):
            self.cells.set_column(place, place, width)
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.set_paper(_A4)
        self.cells.fit_to_pages(1, 0)

    def style(self, **properties: object) -> Any:
        return self.workbook.add_format(properties)

    def heading(self, text: str, size: int) -> None:
        self.cells.write_string(self.row, 0, text, self.style(bold=True, font_size=size))
        self.row += 1

    def sentence(self, text: str, shade: str = "text") -> None:
        style = self.style(text_wrap=True, valign="top", font_color=colour(shade))
        self.cells.merge_range(self.row, 0, self.row, _SENTENCE_COLUMNS - 1, "", style)
        self.cells.write_string(self.row, 0, text, style)
        self.cells.set_row(self.row, _LINE_HEIGHT * ceil(len(text) / self._line_length))
        self.row += 1


def _summarise(sheet: _Sheet, report: Report) -> None:
    sheet.heading(report.title, 16)
    sheet.sentence(" · ".join(filter(None, [report.company, report.subtitle])), "muted")
    sheet.row += 1
    for figure in report.key_figures:
        number = sheet.style(num_format=figure.style.value, bold=True)
        sheet.cells.write_string(sheet.row, 0, figure.title)
        sheet.cells.write_number(sheet.row, 1, figure.value, number)
        sheet.cells.write_string(sheet.row, 2, figure.caption, sheet.style(indent=1))
        sheet.row += 1
    for section in report.sections:
        sheet.row += 1
        sheet.heading(section.title, 12)
        sheet.sentence(section.lead)


def _widths(section: Section) -> list[int]:
    widths = [_FIGURE_WIDTH] * max(len(table.columns) for table in section.tables)
    for table in section.tables:
        for place, column in enumerate(table.columns):
            if column.style is Style.TEXT:
                longest = max(len(text or "") for text in column.values) + 2
                widths[place] = min(max(widths[place], longest), _WIDEST_TEXT)
    return widths


def _write_section(sheet: _Sheet, section: Section) -> None:
    sheet.heading(section.title, 16)
    sheet.sentence(section.lead)
    for note in section.notes:
        sheet.sentence(note, "muted")
    for table in section.tables:
        sheet.row += 1
        sheet.heading(table.title, 12)
        head = sheet.row
        _write_table(sheet, table)
        if table.look in (Look.BARS, Look.LINES):
            sheet.cells.insert_chart(sheet.row + 1, 0, _chart(sheet, table, head), {"x_scale": 1.7})
            sheet.row += _CHART_ROWS


def _write_table(sheet: _Sheet, table: Table) -> None:
    """Write an Excel table, with the totals below it so that sorting leaves them in place."""
    head, body = sheet.row, len(table) - table.totals
    headers = []
    for place, column in enumerate(table.columns):
        align = "left" if column.style is Style.TEXT else "right"
        title = sheet.style(bold=True, text_wrap=True, align=align, valign="top", bottom=1)
        sheet.cells.write_string(head, place, column.title, title)
        headers.append({"header": column.title, "header_format": title})
        plain, bold = (
            sheet.style(num_format=_number_format(column), bold=is_total, top=int(is_total))
            for is_total in (False, True)
        )
        for row, value in enumerate(column.values):
            cell, style = (head + 1 + row, place), plain if row < body else bold
            if isinstance(value, str):
                sheet.cells.write_string(*cell, value, style)
            elif value is not None and isfinite(value):
                sheet.cells.write_number(*cell, value, style)
            else:
                sheet.cells.write_blank(*cell, None, style)
    sheet.cells.set_row(head, 2 * _LINE_HEIGHT)
    if table.is_ranked and body:
        options = {"columns": headers, "style": "Table Style Light 1"}
        sheet.cells.add_table(head, 0, head + body, len(headers) - 1, options)
    sheet.row += len(table) + 1


def _number_format(column: Column) -> str:
    return column.style.value.replace(";-", ";[Red]-" if column.warns else ";-")


def _chart(sheet: _Sheet, table: Table, head: int) -> Any:
    def cells(place: int) -> list[object]:
        return [sheet.cells.name, head + 1, place, head + len(table), place]

    drawn: dict[bool, list[dict[str, object]]] = {True: [], False: []}
    for place, column in enumerate(table.columns):
        if column.colour:
            is_bar = table.look is Look.BARS and not column.is_mark
            paint = {"fill" if is_bar else "line": {"color": colour(column.colour)}}
            series = {"name": column.title, "categories": cells(0), "values": cells(place)}
            drawn[is_bar].append({**series, **paint})
    charts = []
    for is_bar, all_series in drawn.items():
        if all_series:
            kind = {"type": "column", "subtype": "stacked"} if is_bar else {"type": "line"}
            charts.append(sheet.workbook.add_chart(kind))
            for one in all_series:
                charts[-1].add_series(one)
    chart, *over_it = charts
    for lines in over_it:
        chart.combine(lines)
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom"})
    return chart
