"""The warehouses that two of the simulated retailers have their orders delivered to."""

import numpy as np
import pandas as pd

from promotool.domain.rounding import whole_parts
from promotool.domain.weeks import YEAR

_CLOSED_WEEKS_AGO = 20
"""A year's shares would still give the closed warehouse some."""
_OPENED_WEEKS_AGO = 7
"""A quarter's shares would give the new warehouse too little."""
_NOISE = 0.15
"""The standard deviation of the logarithm of a warehouse's part of a week's order."""
ERP_CODES = {
    "North DC": "W110",
    "South DC": "W120",
    "Old Harbour": "W130",
    "Central": "W210",
    "Riverside": "W220",
}


def by_warehouse(shipments: pd.DataFrame, this_week: int, seed: int = 0) -> pd.DataFrame:
    """Divide the last year's shipments of two retailers. One closes a warehouse, one opens one.

    The earlier weeks and the other retailers have no `ship_to`, and every total stays as it is.
    """
    rng, ago = np.random.default_rng(seed), this_week - shipments["week"].to_numpy()
    first, second = shipments["retailer"].unique()[:2]
    always = np.ones(len(shipments))
    sizes = {
        first: {
            "North DC": 5 * always,
            "South DC": 3 * always,
            "Old Harbour": 2.0 * (ago > _CLOSED_WEEKS_AGO),
        },
        second: {"Central": 3 * always, "Riverside": 1.0 * (ago <= _OPENED_WEEKS_AGO)},
    }
    is_divided = shipments["retailer"].isin(sizes).to_numpy() & (ago <= YEAR)
    frames = [shipments[~is_divided]]
    for retailer, warehouses in sizes.items():
        is_own = is_divided & (shipments["retailer"] == retailer).to_numpy()
        rows = shipments[is_own]
        weights = np.column_stack([size[is_own] for size in warehouses.values()])
        weights *= rng.lognormal(0, _NOISE, weights.shape)
        shares = weights / weights.sum(axis=1, keepdims=True)
        parts = whole_parts(rows["units"].to_numpy(np.int64), shares, np.arange(len(rows)))
        frames += [
            rows.assign(ship_to=name, units=1.0 * parts[:, k])[weights[:, k] > 0]
            for k, name in enumerate(warehouses)
        ]
    return pd.concat(frames, ignore_index=True)
