"""A retailer's last shipments by warehouse, as its merges, codes and corrections leave them."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from promotool.domain.actuals.corrections import BLANK, corrected
from promotool.domain.arrays import Floats
from promotool.domain.planning import EVERY, SERIES

from ..connection import Store
from ..master_data.merges import Key, Merge
from . import corrections, warehouse_rows
from .originals import Originals
from .weekly_rows import Series

_HISTORY = "shipments"


def last_weeks(
    store: Store, retailer: str, warehouses: Sequence[str], count: int
) -> tuple[list[str], range, Floats]:
    """Return the SKUs, so many last weeks, and the units by SKU, warehouse and week."""
    originals = Originals(store) if warehouses else None
    names = originals.names.members("retailer", retailer) if originals else []
    last = max(filter(None, (warehouse_rows.last_week(store, name) for name in names)), default=0)
    weeks = range(last + 1 - count, last + 1)
    if not (originals and last):
        return [], weeks, np.zeros((0, len(warehouses), count))
    series = sorted({originals.present(key) for key in originals.series(retailer, EVERY)})
    keys = sorted(
        {
            one
            for key in series
            for member in originals.members(key)
            for one in (member, *originals.codes(member))
        }
    )
    grids = dict(zip(keys, warehouse_rows.grid(store, keys, warehouses, weeks), strict=True))
    with_corrections = {key for of, key in corrections.series_of(store) if of == _HISTORY}

    def of(key: Series) -> Floats:
        grid = grids[key] + sum(of(code) for code in originals.codes(key))
        return _corrected(store, originals, key, grid, weeks) if key in with_corrections else grid

    join = partial(_joined, originals)
    shipped = [
        originals.names.joined(SERIES, {one: of(one) for one in originals.members(key)}, join)
        for key in series
    ]
    return [sku for _, sku in series], weeks, np.reshape(shipped, (-1, len(warehouses), count))


def _corrected(
    store: Store, originals: Originals, key: Series, grid: Floats, weeks: range
) -> Floats:
    """Do to a series' warehouses what its corrections have done to its totals."""
    rows = originals.imported(_HISTORY, key)
    for correction in corrections.of_series(store, _HISTORY, key).values():
        before, rows = rows, corrected(_HISTORY, rows, correction)
        moved, kept = np.zeros(grid.shape), grid.copy()
        for one in (one for one in correction if one.week in weeks and rows is not before):
            column = one.week - weeks.start
            old, new = (side.get(one.week, BLANK)[0] or 0 for side in (before, rows))
            if one.shift and one.week + one.shift in weeks:
                moved[:, column + one.shift] = grid[:, column]
            is_gone = one.shift or (one.new[0] is None and old == one.old[0])
            kept[:, column] *= 0 if is_gone else new / old if old else 1
        grid = kept + moved
    return grid


def _joined(
    originals: Originals, kept: Floats | None, former: Floats, merge: Merge, key: Key
) -> Floats:
    former = former * originals.names.shipment_factor(merge, *key) if former.any() else former
    if kept is None:
        return former
    return kept + former if merge.add_up else np.where(kept.any(axis=0), kept, former)
