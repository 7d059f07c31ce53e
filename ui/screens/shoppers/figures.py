"""Columns for a model's table, whatever its headers."""

from functools import partial

import pandas as pd

from ... import formats
from ...tables.columns import TableColumn, figures, whole


def columns_of(table: pd.DataFrame) -> list[TableColumn]:
    return [_column(str(title), table[title]) for title in table] or [TableColumn("", [])]


def _column(title: str, values: pd.Series) -> TableColumn:
    if not pd.api.types.is_numeric_dtype(values):
        texts = TableColumn(title, values.fillna("").astype(str).tolist())
        return texts if title == "Note" else whole(texts, 320)
    known = values.dropna().astype(float)
    text = partial(formats.number, decimals=_decimals(title, known))
    return figures(title, values, text, 80)


def _decimals(title: str, values: pd.Series) -> int:
    typical = values.abs().median()
    if (values % 1 == 0).all():
        return 0
    if typical >= 20:
        return 1
    return 2 if title.endswith("%") else 4 if 0 < typical < 0.01 else 3
