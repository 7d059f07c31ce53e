"""The tables in which exports are shown."""

import pandas as pd

from promotool.domain.weeks import week_label

from ..tables.columns import Column


def file_columns(table: pd.DataFrame) -> list[Column]:
    """Exactly as written: without thousands marks."""
    return [
        Column(str(header), cells, str, max(90, 8 * len(str(header))), right=True)
        if cells.dtype.kind in "if"
        else Column(str(header), cells, width=max(130, 8 * len(str(header))))
        for header, cells in table.items()
    ]


def key_columns(rows: pd.DataFrame) -> list[Column]:
    return [
        Column("Retailer", rows["retailer"], width=120),
        Column("SKU", rows["sku"], width=100),
        Column("Description", rows["description"]),
        Column("Week", rows["week"], week_label, 80),
    ]
