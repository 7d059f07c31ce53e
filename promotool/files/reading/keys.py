"""Leaves one row for each key: repeats dropped, conflicts reported, days summed to weeks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cells import Cells
from .result import Findings, counted


def key_numbers(columns: Sequence[Cells]) -> NDArray[np.int64]:
    """A number for each row, the same where the rows agree in all of up to three columns."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for cells in columns:
        places, distinct = pd.factorize(cells.values, use_na_sentinel=False)
        numbers *= len(distinct)
        numbers += places.astype(cells.codes.dtype)[cells.codes]
    return numbers


def has_repeats(keys: NDArray[np.int64]) -> bool:
    ordered = keys if (keys[1:] >= keys[:-1]).all() else np.sort(keys)
    return bool((ordered[1:] == ordered[:-1]).any())


def without_repeats(
    frame: pd.DataFrame, keys: pd.Series, what: str, findings: Findings, *, fill_blanks: bool
) -> pd.DataFrame:
    """With `fill_blanks`, rows of one key complete each other, as key figures do."""
    if not has_repeats(keys.to_numpy()):
        return frame
    repeats = frame[keys.duplicated(keep=False)]
    figures = [name for name in repeats if name != "row"]
    firsts = repeats.groupby(keys).transform("first", skipna=fill_blanks)
    blank = repeats[figures].isna()
    same = (repeats[figures] == firsts[figures]) | (
        blank if fill_blanks else blank & firsts[figures].isna()
    )
    conflicts = repeats["row"][~same.all(axis=1).groupby(keys).transform("all")]
    groups = conflicts.groupby(keys)
    others = groups.transform("first").where(groups.cumcount() > 0, groups.transform("last"))
    findings.reject(
        conflicts.to_numpy(),
        "",
        (f"The same {what} is in row {other}, with other values." for other in others),
    )
    frame = frame.copy()
    if fill_blanks:
        frame.loc[firsts.index, figures] = firsts[figures]
    extra = keys.duplicated() & ~keys.index.isin(conflicts.index)
    if extra.any() and not fill_blanks:
        findings.notes.append(f"Left out {counted(extra.sum(), 'row')} repeating an earlier one.")
    return frame[~extra & findings.good(frame["row"].to_numpy())]


def summed_to_weeks(frame: pd.DataFrame, keys: pd.Series, findings: Findings) -> pd.DataFrame:
    if not has_repeats(keys.to_numpy()):
        return frame
    weekly = frame[~keys.duplicated()].copy()

    def total(figures: pd.Series) -> NDArray[np.float64]:
        return np.asarray(figures.groupby(keys, sort=False).sum(min_count=1))

    if "price" in frame:
        weights = frame["units"].abs().where(frame["price"].notna())
        weighted = pd.Series(total(frame["price"] * weights)) / total(weights)
        plain = frame["price"].groupby(keys, sort=False).mean().to_numpy()
        weekly["price"] = np.where(weighted.notna(), weighted.round(10), plain)
    for name in frame.columns.intersection(["units", "baseline"]):
        weekly[name] = total(frame[name])
    findings.notes.append(
        f"Days were summed to weeks: {counted(len(frame), 'row')} became {len(weekly):,}."
    )
    if len(findings.bad_rows):
        findings.notes.append("A week's sum lacks any day whose row is skipped.")
    return weekly
