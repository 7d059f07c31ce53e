"""The tables in which exports are shown, and the question where to save one."""

from pathlib import Path

import pandas as pd
from PySide6.QtWidgets import QWidget

from promotool.domain.weeks import week_label

from ...prompts import choosers
from ...tables.columns import TableColumn


def choose_target(parent: QWidget, name: str, *, workbook: bool) -> Path | None:
    suffix, kinds = (
        (".xlsx", "Excel workbook (*.xlsx)")
        if workbook
        else (".csv", "Text (*.csv *.txt);;Excel workbook (*.xlsx)")
    )
    return choosers.to_save(parent, "Save the export", f"{name}{suffix}", kinds)


def file_columns(table: pd.DataFrame) -> list[TableColumn]:
    """Return columns that show an export exactly as it is written, without thousands marks."""
    return [
        TableColumn(str(header), cells, str, max(90, 8 * len(str(header))), right=True)
        if cells.dtype.kind in "if"
        else TableColumn(str(header), cells, width=max(130, 8 * len(str(header))))
        for header, cells in table.items()
    ]


def key_columns(rows: pd.DataFrame) -> list[TableColumn]:
    return [
        TableColumn("Retailer", rows["retailer"], width=90),
        TableColumn("SKU", rows["sku"], width=64),
        TableColumn("Description", rows["description"]),
        TableColumn("Week", rows["week"], week_label, 72),
    ]
