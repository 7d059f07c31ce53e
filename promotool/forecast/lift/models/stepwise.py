"""Stepwise selection: add the most significant term, drop any that no longer is, and repeat."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, ratio

_F_TO_ENTER = 3.84
"""The F statistic at which a term enters: p = 0.05 in a large sample."""
_F_TO_STAY = 2.71
"""The F statistic under which a term leaves: p = 0.10 in a large sample."""
_TOLERANCE = 0.02
"""A term does not enter if the chosen ones explain all but this part of its variance."""
_ROWS_PER_TERM = 5
"""An equation has at most one term for so many rows, against overfitting."""


def select(x: Floats, y: Floats, never_negative: Flags) -> list[int]:
    """Return the columns of `x` to keep. The sweep operator saves refitting at each step."""
    centred = np.column_stack([x, y])
    centred -= centred.mean(axis=0)
    products = centred.T @ centred
    spread = np.sqrt(np.diag(products))
    table = ratio(products, np.outer(spread, spread) * (np.outer(spread, spread) > 1e-9), 0.0)
    chosen = np.zeros(x.shape[1], bool)
    barred = np.zeros_like(chosen)
    for _ in range(4 * x.shape[1]):
        pivot, link, unexplained = np.diag(table)[:-1], table[:-1, -1], max(table[-1, -1], 1e-12)
        gain = ratio(link**2, np.abs(pivot), 0.0)
        freedom = len(y) - chosen.sum() - 1
        wrong_sign = never_negative & (link < 0)
        staying = np.where(chosen, np.where(wrong_sign, 0, gain * freedom / unexplained), np.inf)
        free = ~chosen & ~barred & ~wrong_sign & (pivot > _TOLERANCE)
        entering = free * gain * (freedom - 1) / np.maximum(unexplained - gain, 1e-12)
        if staying.min() < _F_TO_STAY:
            column = int(staying.argmin())
            barred[column] = wrong_sign[column]
        elif entering.max() > _F_TO_ENTER and (chosen.sum() + 1) * _ROWS_PER_TERM <= len(y):
            column = int(entering.argmax())
        else:
            break
        _sweep(table, column, leaving=bool(chosen[column]))
        chosen[column] ^= True
    return [int(column) for column in np.flatnonzero(chosen)]


def _sweep(table: Floats, column: int, *, leaving: bool) -> None:
    pivot, edge = table[column, column], table[column].copy()
    table -= np.outer(edge, edge) / pivot
    table[column] = table[:, column] = (-edge if leaving else edge) / pivot
    table[column, column] = -1 / pivot
