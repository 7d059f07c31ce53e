"""Leaves out a retailer or SKU that is the sum of others, since its volume would count twice.

A market or brand total is suspected by its name, or by being half of all the volume. A subtotal,
such as a buying group among the retailers, may show only in its figures.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.planning import SERIES
from promotool.domain.schema import WEEK

from ...layout.table import is_total
from ...result import quoted
from ...values.cells import unaccented
from ..parsed_table import ParsedTable

_TOTAL = re.compile(
    r"\b(sub)?(tota+le?|totaux|tot|ttl|all|alle|tous|toutes|ensemble|sum|summe|overall)\b|gesamt|totaal"
)
_TOLERANCE = 0.01
"""The fraction by which a suspected total may differ from the sum of its parts."""
_FEWEST_FIGURES = 4
"""A suspected total with this many different figures does not equal a sum by chance."""
_FEWEST_FIGURES_UNSUSPECTED = 8
"""A subtotal needs this many different figures, since every name is tried as one."""
_MOST_PARTS = 200
"""A named total is matched to some of the others only among this many, to keep that quick."""
_MOST_NAMES = 100
"""Subtotals are sought only among this many names, since each takes a regression."""
_SAMPLED_FIGURES = 200
"""Subtotals are sought in about this many figures of each name, to keep a large file quick."""
_LEAST_SPREAD = 0.01
"""The least standard deviation of the largest part's share in a sum that is not called one."""
_LEFT_OUT = "is the sum of others, and was left out."


@dataclass(frozen=True)
class _Strictness:
    """How closely a name's figures must equal the sums of its parts."""

    rounding: float
    """Each part may be rounded by half a unit, but together by at most this fraction of the sum."""
    tolerance: float
    """The further fraction by which a figure may differ."""
    figures: float
    """The fraction of the figures that must come this close."""


_SUSPECTED = _Strictness(rounding=0.05, tolerance=_TOLERANCE, figures=0.95)
_UNSUSPECTED = _Strictness(rounding=0.01, tolerance=0.0, figures=1.0)


def without_totals(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Drop the totals' rows. A retailer called Total stays, unless it is the sum of others."""
    for column, noun in (("retailer", "Retailer"), ("sku", "SKU")):
        cells = table.parsed[column]
        figures = np.nan_to_num(frame["units" if "units" in frame else "baseline"].to_numpy())
        sums = np.bincount(cells.codes[frame.index], figures, len(cells.values))
        sizes = pd.Series(sums).groupby(cells.values).sum().sort_values(ascending=False)
        for place, name in enumerate(sizes.index):
            is_new = name not in (table.known.skus if column == "sku" else table.known.retailers)
            # A product that the promo file has may well be called "All Bran".
            is_named = is_named_as_total(name) if is_new or column != "sku" else is_total(name)
            is_half = not place and np.isclose(sizes[name], sizes.sum() / 2, rtol=_TOLERANCE)
            # Among thousands of SKUs, only a total of them all is sought.
            if not (is_half or (is_named and column == "retailer")) or len(sizes) < 2:
                continue
            is_expected = is_named and is_new
            if is_total_of_others(frame, column, name, is_named=is_named, is_expected=is_expected):
                frame = frame[frame[column] != name]
                table.findings.notes.append(f"{noun} {quoted(name)} {_LEFT_OUT}")
            elif is_expected and not place:
                table.findings.notes.append(
                    f"{noun} {quoted(name)} is not the sum of others, so it was kept. "
                    "If it includes them, their volume counts twice."
                )
        if groups := _subtotals(frame, table, column):
            frame = frame[~frame[column].isin(groups)]
            notes = (f"{noun} {quoted(name)} {_LEFT_OUT}" for name in groups)
            table.findings.notes.extend(notes)
    return frame


def is_named_as_total(name: str) -> bool:
    return is_total(name) or bool(_TOTAL.search(unaccented(name)))


def _adds_up(
    total: NDArray[np.float64], summed: NDArray[np.float64], parts: int, strictness: _Strictness
) -> bool:
    """Whether `total` equals `summed`, the sum of so many `parts`, figure by figure."""
    size = np.abs(total)
    slack = np.minimum(parts / 2, strictness.rounding * size) + strictness.tolerance * size
    return bool((np.abs(total - summed) <= slack).mean() >= strictness.figures)


def _likely_parts(total: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the columns of `others` whose weight in a regression of `total` is over a half."""
    return others[:, np.linalg.lstsq(others, total)[0] > 0.5]


def is_total_of_others(
    frame: pd.DataFrame, column: str, name: str, *, is_named: bool, is_expected: bool
) -> bool:
    """Whether a name is the sum of all the others or, if it `is_named` as a total, of some.

    A total `is_expected` if it is so named and the promo file does not have that name yet.
    """
    measure = "units" if "units" in frame else "baseline"
    by = [key for key in (*SERIES, WEEK.name) if key != column]
    own = frame[column] == name
    total = frame[own].set_index(by)[measure].dropna()
    others = frame[~own & frame[measure].notna()]
    count = others[column].nunique()
    if total.empty or not count or not (is_expected or total.nunique() >= _FEWEST_FIGURES):
        return False
    is_plain_total = is_expected and is_total(name)
    if is_plain_total and np.isclose(total.sum(), others[measure].sum(), rtol=_TOLERANCE):
        return True
    figures = total.to_numpy()
    summed = others.groupby(by)[measure].sum().reindex(total.index).fillna(0)
    if _adds_up(figures, summed.to_numpy(), count, _SUSPECTED):
        largest = others[others[column] == others.groupby(column)[measure].sum().idxmax()]
        part = largest.set_index(by)[measure].reindex(total.index).fillna(0).to_numpy()
        return is_named or _is_of_several(figures, part, summed.to_numpy())
    if not is_named or count > _MOST_PARTS or total.nunique() < _FEWEST_FIGURES:
        return False
    others = others[~others[column].map(lambda other: bool(_TOTAL.search(unaccented(other))))]
    grid = others.pivot(index=by, columns=column, values=measure).reindex(total.index).fillna(0)
    parts = _likely_parts(figures, grid.to_numpy())
    return _adds_up(figures, parts.sum(axis=1), count, _SUSPECTED)


def _subtotals(frame: pd.DataFrame, table: ParsedTable, column: str) -> list[str]:
    """Return the names whose every figure is, but for rounding, the sum of the same few others."""
    cells = table.parsed[column]
    if "units" not in frame or frame.empty or not 2 < len(cells.values) <= _MOST_NAMES:
        return []
    figures = _sample(frame, table, column)
    grid, names = figures.to_numpy(), figures.columns.tolist()
    parts: list[int] = []
    found = []
    for place in np.argsort(grid.sum(axis=0)).tolist():
        may_be_group = column != "sku" or not names[place].isdigit()
        if may_be_group and _is_subtotal(grid[:, place], grid[:, parts]):
            found.append(names[place])
        else:
            parts.append(place)
    return found


def _sample(frame: pd.DataFrame, table: ParsedTable, column: str) -> pd.DataFrame:
    """Return units with a column for each name in `column`.

    For retailers, the rows are the weeks of the SKUs that have most rows, and the other way round.
    """
    other = "sku" if column == "retailer" else "retailer"
    codes = table.parsed[other].codes[frame.index]
    counts = np.bincount(codes)
    fullest = np.argsort(-counts, kind="stable")
    enough = _SAMPLED_FIGURES * len(table.parsed[column].values)
    chosen = np.zeros(len(counts), bool)
    chosen[fullest[: np.searchsorted(counts[fullest].cumsum(), enough) + 1]] = True
    rows = frame[chosen[codes]]
    return rows.pivot(index=[other, WEEK.name], columns=column, values="units").fillna(0)


def _is_subtotal(total: NDArray[np.float64], others: NDArray[np.float64]) -> bool:
    if others.shape[1] < 2 or len(np.unique(total)) < _FEWEST_FIGURES_UNSUSPECTED:
        return False
    parts = _likely_parts(total, others)
    if parts.shape[1] < 2 or not _adds_up(total, parts.sum(axis=1), parts.shape[1], _UNSUSPECTED):
        return False
    return _is_of_several(total, parts[:, -1], parts.sum(axis=1))


def _is_of_several(
    total: NDArray[np.float64], largest: NDArray[np.float64], summed: NDArray[np.float64]
) -> bool:
    """Whether a name that equals a sum is more than a twin or a multiple of its largest part.

    Flavours on a mixed pallet ship in equal numbers, or in fixed proportions.
    """
    is_nearer = np.abs(total - summed) < np.abs(total - largest) / 2
    shares = largest[total != 0] / total[total != 0]
    return bool(is_nearer.mean() > 0.5 and np.std(shares) > _LEAST_SPREAD)
