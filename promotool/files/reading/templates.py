"""An empty file with the right headers, for the planner to fill."""

from pathlib import Path

import pandas as pd

from promotool.domain.schema import Kind, Type

from ..saving import is_workbook_name, new_workbook, write_table

_FORMATS = {Type.CODE: "@", Type.TEXT: "@", Type.DATE: "yyyy-mm-dd", Type.WEEK: "yyyy-mm-dd"}
_HINTS = {
    Type.CODE: "A code or name, the same in every file.",
    Type.TEXT: "Any text.",
    Type.NUMBER: "A number.",
    Type.PERCENT: "25 or 25% for a quarter.",
    Type.FLAG: "Yes or no.",
    Type.CHOICE: "Choose from the list.",
    Type.DATE: "A date.",
    Type.WEEK: "Any date in the week, or 2026-W05.",
}
_LAST_ROW = 1_048_575
"""The last row of an Excel sheet, counted from 0."""


def write_template(kind: Kind, path: Path) -> None:
    if not is_workbook_name(path):
        write_table(pd.DataFrame(columns=[column.name for column in kind.columns]), path)
        return
    with new_workbook(path) as workbook:
        sheet = workbook.add_worksheet(kind.label)
        sheet.freeze_panes(1, 0)
        for place, column in enumerate(kind.columns):
            # Formatted as text, a code keeps its zeros and all its digits.
            style = workbook.add_format({"num_format": _FORMATS.get(column.type, "General")})
            sheet.set_column(place, place, 16, style)
            sheet.write_string(
                0, place, column.name, workbook.add_format({"bold": column.required})
            )
            choices = ("yes", "no") if column.type is Type.FLAG else column.choices
            rule = {"validate": "list", "source": list(choices)} if choices else {"validate": "any"}
            hint = f"{'Required' if column.required else 'Optional'}. {_HINTS[column.type]}"
            prompt = {"input_title": column.label, "input_message": hint}
            sheet.data_validation(1, place, _LAST_ROW, place, rule | prompt)
