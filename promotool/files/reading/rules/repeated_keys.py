"""Leaves one row for each key: repeats dropped, conflicts reported."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.wording import counted

from ..result import Findings, Omission
from ..values.cells import CellColumn, Field


def key_numbers(columns: Sequence[CellColumn]) -> NDArray[Any]:
    """Return a number for each row, the same where rows agree in all of a few columns."""
    combinations = math.prod(len(cells.values) for cells in columns)
    numbers: NDArray[Any] = np.zeros(
        len(columns[0]), np.int32 if combinations < 2**31 else np.int64
    )
    for cells in columns:
        places, distinct = pd.factorize(cells.values, use_na_sentinel=False)
        numbers *= len(distinct)
        numbers += places.astype(cells.codes.dtype)[cells.codes]
    return numbers


def repeated(keys: NDArray[Any]) -> NDArray[Any]:
    """Return the keys that occur more than once."""
    ordered = keys if (keys[1:] >= keys[:-1]).all() else np.sort(keys)
    return np.asarray(ordered[1:][ordered[1:] == ordered[:-1]])


def without_repeats(
    frame: pd.DataFrame,
    keys: pd.Series,
    what: str,
    findings: Findings,
    left_out: Sequence[Field] = (),
    *,
    fill_blanks: bool = False,
    equal_rows_conflict: bool = False,
    advice: str = "",
) -> pd.DataFrame:
    """Drop the rows that repeat an earlier one, and reject those with one key but other values.

    Columns that are `left_out` count too: ten units from each of two plants are no repeat. With
    `fill_blanks`, rows of one key complete each other, as key figures do.
    """
    keys = keys[keys.isin(repeated(keys.to_numpy()))]
    if keys.empty:
        return frame
    repeats = frame.loc[keys.index].drop(columns="row")
    rows = frame["row"][keys.index]
    for place, field in enumerate(() if fill_blanks else left_out):
        repeats[place] = field.cells.codes[np.searchsorted(field.rows, rows)]
    firsts = repeats.groupby(keys).transform("first", skipna=fill_blanks)
    same = (repeats == firsts) | (repeats.isna() & (fill_blanks | firsts.isna()))
    agrees = same.all(axis=1).groupby(keys).transform("all") & (not equal_rows_conflict)
    conflicts = rows[~agrees]
    groups = conflicts.groupby(keys)
    others = groups.transform("first").where(groups.cumcount() > 0, groups.transform("last"))
    values = "" if equal_rows_conflict else ", with other values"
    causes = (f"The same {what} is in row {other}{values}.{advice}" for other in others)
    findings.reject(conflicts.to_numpy(), "", causes)

    extra = keys.index[keys.duplicated() & agrees]
    if fill_blanks:
        figures = firsts.select_dtypes(float)
        frame = frame.assign(**{name: frame[name].fillna(figures[name]) for name in figures})
    elif len(extra):
        repeating = f"{counted(len(extra), 'row')} repeating an earlier one"
        findings.notes.append(Omission(f"Left out {repeating}.{advice}"))
    return findings.good_rows(frame.drop(extra) if len(extra) else frame)
