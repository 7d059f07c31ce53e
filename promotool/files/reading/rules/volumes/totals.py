"""A market total among the retailers, or a brand total among the SKUs, would count all twice."""

import re

import numpy as np
import pandas as pd

from ...layout.table import is_total
from ...result import quoted
from ...values.cells import unaccented
from ..parsed_table import ParsedTable
from .subtotals import subtotals

_TOTAL = re.compile(
    r"\b(sub)?(tota+le?|totaux|tot|ttl|all|alle|tous|toutes|ensemble|sum|summe|overall)\b|gesamt|totaal"
)
_TOLERANCE = 0.01
_FEWEST_FIGURES = 4
"""So many different figures are not the sum of others by chance."""
_MOST_PARTS = 200
_LEFT_OUT = "is the sum of others, and was left out."


def without_totals(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """A retailer called Total is a real one, unless its figures are the sum of others."""
    for column, noun in (("retailer", "Retailer"), ("sku", "SKU")):
        cells = table.parsed[column]
        figures = np.nan_to_num(frame["units" if "units" in frame else "baseline"].to_numpy())
        sums = np.bincount(cells.codes[frame.index], figures, len(cells.values))
        sizes = pd.Series(sums).groupby(cells.values).sum().sort_values(ascending=False)
        for place, name in enumerate(sizes.index):
            is_named = is_total(name) or bool(_TOTAL.search(unaccented(name)))
            is_half = not place and np.isclose(sizes[name], sizes.sum() / 2, rtol=_TOLERANCE)
            # Among thousands of SKUs, only a total of them all is sought.
            if not (is_half or (is_named and column == "retailer")) or len(sizes) < 2:
                continue
            is_new = name not in (table.known.skus if column == "sku" else table.known.retailers)
            if _is_sum(frame, column, name, is_named=is_named, is_expected=is_named and is_new):
                frame = frame[frame[column] != name]
                table.findings.notes.append(f"{noun} {quoted(name)} {_LEFT_OUT}")
            elif is_named and is_new and not place:
                table.findings.notes.append(
                    f"{noun} {quoted(name)} is not the sum of others, so it was kept. "
                    "If it includes them, their volume counts twice."
                )
        if groups := subtotals(frame, table, column):
            frame = frame[~frame[column].isin(groups)]
            notes = (f"{noun} {quoted(name)} {_LEFT_OUT}" for name in groups)
            table.findings.notes.extend(notes)
    return frame


def _is_sum(
    frame: pd.DataFrame, column: str, name: str, *, is_named: bool, is_expected: bool
) -> bool:
    """Of all the others or, for a subtotal, of some of them; figure by figure."""
    measure = "units" if "units" in frame else "baseline"
    by = [key for key in ("retailer", "sku", "week") if key != column]
    own = frame[column] == name
    total = frame[own].set_index(by)[measure].dropna()
    others = frame[~own & frame[measure].notna()]
    count = others[column].nunique()
    if total.empty or not count or not (is_expected or total.nunique() >= _FEWEST_FIGURES):
        return False
    is_plain_total = is_expected and is_total(name)
    if is_plain_total and np.isclose(total.sum(), others[measure].sum(), rtol=_TOLERANCE):
        return True
    if _fits(total, others.groupby(by)[measure].sum(), count):
        return is_named or count > 1
    if not is_named or count > _MOST_PARTS or total.nunique() < _FEWEST_FIGURES:
        return False
    others = others[~others[column].map(lambda other: bool(_TOTAL.search(unaccented(other))))]
    parts = others.pivot(index=by, columns=column, values=measure).reindex(total.index).fillna(0)
    weights = np.linalg.lstsq(parts.to_numpy(), total.to_numpy())[0]
    return _fits(total, parts.loc[:, weights > 0.5].sum(axis=1), count)


def _fits(total: pd.Series, summed: pd.Series, parts: int) -> bool:
    """Each part may have been rounded."""
    gaps = (total - summed.reindex(total.index).fillna(0)).abs()
    slack = np.minimum(parts / 2, total.abs() / 20) + _TOLERANCE * total.abs()
    return bool((gaps <= slack).mean() >= 0.95)
