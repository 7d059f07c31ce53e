"""Columns for a model's table, whatever its headers."""

from functools import partial

import pandas as pd

from ... import formats
from ...tables.columns import Column, figures, width_for


def columns_of(table: pd.DataFrame) -> list[Column]:
    return [_column(str(title), table[title]) for title in table] or [Column("", [])]


def _column(title: str, values: pd.Series) -> Column:
    if not pd.api.types.is_numeric_dtype(values):
        texts = values.fillna("").astype(str)
        width = 0 if title == "Note" else width_for(texts, 24 + 7 * len(title), 320)
        return Column(title, texts.tolist(), width=width)
    known = values.dropna().astype(float)
    decimals = 0 if (known % 1 == 0).all() else 1 if known.abs().median() >= 20 else 3
    text = partial(formats.number, decimals=decimals)
    return figures(title, values, text, max(80, 24 + 7 * len(title)))
