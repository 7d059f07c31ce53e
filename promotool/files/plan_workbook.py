"""The demand plan as a formatted Excel workbook, with an outline that folds as the screen does."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from promotool.domain.errors import InputError

from .saving import new_workbook

SHEET = "Demand plan"
AS_SAVED = "As saved"
"""This hidden sheet has the figures once more, as JSON, so that later changes can be found."""
ROW_NAME, MEASURE, FULL_NAME = "Row", "Figure", "Full name"
"""The headings of the columns that say what a row is."""
DECIMALS = 4
"""Figures are saved with this many decimals, far more than are displayed."""

_MOST_CELLS = 3_000_000
"""A larger plan is refused, since the workbook is built in memory."""
_HEADING_ROW = 2
"""The row of the periods' headings, counted from 0. The title and the unit come first."""
_FIRST_FIGURE = 2
"""The first column of figures, counted from 0. A row's name and measure come first."""
SMALL = 100
"""A row whose figures are all smaller than this, and not all whole, shows one decimal."""
_LOOKS: dict[str, dict[str, Any]] = {
    "allowance": {"bg_color": "#f9e6f1", "italic": True},
    "signed": {"num_format": "+#,##0;[Red]-#,##0;0"},
    "percent": {"num_format": '+0.0"%";-0.0"%";0.0"%"'},
}


@dataclass(frozen=True)
class PlanHeading:
    """All that surrounds the rows: title, unit, each period's heading and first day, and notes."""

    title: str
    unit: str
    headings: Sequence[str]
    starts: Sequence[date]
    notes: Sequence[str]
    basis: Mapping[str, Any]
    """Whatever else is needed to import changes, as plain data."""


@dataclass(frozen=True)
class Row:
    depth: int
    group: str
    measure: str
    figures: NDArray[np.float64]
    is_total: bool
    left_out: str
    look: str = ""
    """One of `_LOOKS`, if the row is to stand out."""
    full_name: str = ""
    """The group's name with those of the groups around it."""
    key: Any = None
    """Plain data that a changed cell comes back with. Without it the row cannot be changed."""


def write(about: PlanHeading, rows: Sequence[Row], path: Path) -> None:
    if len(rows) * len(about.headings) > _MOST_CELLS:
        raise InputError(
            f"{len(rows):,} rows are too many for a workbook. Show fewer, or months for weeks."
        )
    with new_workbook(path) as workbook:
        sheet = workbook.add_worksheet(SHEET)
        with_left_out = any(row.left_out for row in rows)
        _write_head(workbook, sheet, about, with_left_out=with_left_out)
        styles: dict[tuple[int, bool, bool, str], tuple[Any, ...]] = {}
        last = _FIRST_FIGURE + len(about.starts) + with_left_out
        muted = workbook.add_format({"font_color": "#7b8594"})
        for place, row in enumerate(rows, _HEADING_ROW + 2):
            is_small = not (np.abs(row.figures) >= SMALL).any() and np.nansum(row.figures % 1) > 0
            look = row.depth, row.is_total, bool(is_small), row.look
            if look not in styles:
                styles[look] = _styles(workbook, *look)
            name, text, number = styles[look]
            sheet.set_row(place, None, None, {"level": row.depth + (not row.is_total)})
            sheet.write_string(place, 0, row.group, name)
            sheet.write_string(place, 1, row.measure, text)
            for column, figure in enumerate(_figures(row), _FIRST_FIGURE):
                sheet.write(place, column, figure, number)
            sheet.write_string(place, last, row.full_name, muted)
            if row.left_out and row.is_total:
                sheet.write_string(place, _FIRST_FIGURE + len(row.figures), row.left_out)
        sheet.autofilter(_HEADING_ROW + 1, 0, _HEADING_ROW + 1 + len(rows), last)
        sheet.print_area(0, 0, _HEADING_ROW + 1 + len(rows), last - 1)
        if about.notes:
            notes = workbook.add_worksheet("Notes")
            notes.set_column(0, 0, 120, workbook.add_format({"text_wrap": True}))
            for place, note in enumerate(about.notes):
                notes.write_string(place, 0, note[:32_000])
        _write_as_saved(workbook.add_worksheet(AS_SAVED), about, rows)


def _figures(row: Row) -> list[float | None]:
    return [f if isfinite(f) else None for f in row.figures.round(DECIMALS).tolist()]


def _write_as_saved(sheet: Any, about: PlanHeading, rows: Sequence[Row]) -> None:
    head = {"basis": about.basis, "starts": [start.isoformat() for start in about.starts]}
    saved = ([row.full_name, row.measure, row.group, row.key, _figures(row)] for row in rows)
    for place, entry in enumerate([head, *saved]):
        sheet.write_string(place, 0, json.dumps(entry, separators=(",", ":")))
    sheet.very_hidden()


def _write_head(workbook: Any, sheet: Any, about: PlanHeading, *, with_left_out: bool) -> None:
    head = {"bold": True, "bg_color": "#f1f3f6"}
    left, right = (workbook.add_format(head | {"align": side}) for side in ("left", "right"))
    day = workbook.add_format(head | {"bold": False, "num_format": "yyyy-mm-dd", "align": "left"})
    sheet.write_string(0, 0, about.title, workbook.add_format({"bold": True, "font_size": 14}))
    see_notes = ". See the Notes sheet." if about.notes else ""
    sheet.write_string(1, 0, f"Unit: {about.unit}{see_notes}")
    for column, texts in enumerate((("", ROW_NAME), ("", MEASURE))):
        sheet.write_column(_HEADING_ROW, column, texts, left)
    sheet.write_row(_HEADING_ROW, _FIRST_FIGURE, about.headings, right)
    sheet.write_row(_HEADING_ROW + 1, _FIRST_FIGURE, about.starts, day)
    after = _FIRST_FIGURE + len(about.starts)
    further = ["Left out", FULL_NAME] if with_left_out else [FULL_NAME]
    sheet.write_row(_HEADING_ROW + 1, after, further, left)
    sheet.set_column(0, 0, 40)
    sheet.set_column(1, 1, 23)
    sheet.set_column(_FIRST_FIGURE, after + len(further) - 2, 13)
    sheet.set_column(after + len(further) - 1, after + len(further) - 1, 70)
    sheet.freeze_panes(_HEADING_ROW + 2, _FIRST_FIGURE)
    sheet.outline_settings(True, False)
    sheet.set_landscape()
    sheet.repeat_rows(_HEADING_ROW, _HEADING_ROW + 1)
    sheet.repeat_columns(0, 1)


def _styles(
    workbook: Any, depth: int, is_total: bool, is_small: bool, look: str
) -> tuple[Any, ...]:
    """Return the formats of a row's name, its measure and its figures."""
    base: dict[str, Any] = {"bold": True, "top": 1, "top_color": "#d5dae1"} if is_total else {}
    name = base | {"indent": depth} | ({} if is_total else {"font_color": "#7b8594"})
    number = base | {"num_format": "#,##0.0" if is_small else "#,##0"}
    own = _LOOKS.get(look, {})
    return tuple(workbook.add_format(style) for style in (name, base | own, number | own))
