"""A group among the retailers, or a brand among the SKUs, whose name does not give it away."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.schema import WEEK

from ..parsed_table import ParsedTable

_MOST_NAMES = 100
_SAMPLED_FIGURES = 200
_FEWEST_FIGURES = 8
_LEAST_SPREAD = 0.01
"""Of a part's share in the sum. Made-up figures in fixed proportions add up by chance."""


def subtotals(frame: pd.DataFrame, table: ParsedTable, column: str) -> list[str]:
    """The names whose every figure is, but for rounding, the sum of the same few others."""
    cells = table.parsed[column]
    if "units" not in frame or frame.empty or not 2 < len(cells.values) <= _MOST_NAMES:
        return []
    figures = _sample(frame, table, column)
    grid, names = figures.to_numpy(), figures.columns.tolist()
    parts: list[int] = []
    found = []
    for place in np.argsort(grid.sum(axis=0)).tolist():
        may_be_group = column != "sku" or not names[place].isdigit()
        if may_be_group and _is_sum(grid[:, place], grid[:, parts]):
            found.append(names[place])
        else:
            parts.append(place)
    return found


def _sample(frame: pd.DataFrame, table: ParsedTable, column: str) -> pd.DataFrame:
    """A column for each name, and a row for some of the weeks of the other key."""
    other = "sku" if column == "retailer" else "retailer"
    codes = table.parsed[other].codes[frame.index]
    counts = np.bincount(codes)
    fullest = np.argsort(-counts, kind="stable")
    enough = _SAMPLED_FIGURES * len(table.parsed[column].values)
    chosen = np.zeros(len(counts), bool)
    chosen[fullest[: np.searchsorted(counts[fullest].cumsum(), enough) + 1]] = True
    rows = frame[chosen[codes]]
    return rows.pivot(index=[other, WEEK.name], columns=column, values="units").fillna(0)


def _is_sum(total: NDArray[Any], others: NDArray[Any]) -> bool:
    if others.shape[1] < 2 or len(np.unique(total)) < _FEWEST_FIGURES:
        return False
    parts = others[:, np.linalg.lstsq(others, total)[0] > 0.5]
    gaps = np.abs(total - parts.sum(axis=1))
    if parts.shape[1] < 2 or (gaps > np.minimum(parts.shape[1] / 2, np.abs(total) / 100)).any():
        return False
    return bool(np.std(parts[total != 0, -1] / total[total != 0]) > _LEAST_SPREAD)
