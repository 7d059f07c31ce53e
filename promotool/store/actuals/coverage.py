"""Counts the SKUs that have rows in each week, which shows where the history ends."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from promotool.domain.actuals.coverage import Coverage
from promotool.domain.planning import HISTORY_KINDS, complete
from promotool.domain.weeks import day_numbers, weeks_of_days

from ..connection import Store
from ..dates import week_sql

_SAMPLED_SKUS = 100
"""This many SKUs tell a broad week from a thin one, and are counted within a click."""


def counts(store: Store, retailers: Sequence[str]) -> pd.DataFrame:
    """Return how many SKUs have rows by retailer, kind and week, as `PlanningData.coverage`."""
    parts = [
        pd.DataFrame({"retailer": retailer, "kind": kind, "week": weeks, "skus": skus})
        for retailer in retailers
        for kind in HISTORY_KINDS
        for weeks, skus in [_counts(store, retailer, kind)]
    ]
    return complete("coverage", pd.concat(parts, ignore_index=True) if parts else None)


def history_end(store: Store) -> int | None:
    """Return the last week with actuals at any retailer, ignoring stray dates."""
    ends = store.run(
        f"SELECT retailer, {week_sql('max(last_week)')} FROM listings "
        "WHERE last_week IS NOT NULL GROUP BY retailer ORDER BY 2 DESC"
    )
    found: list[int] = []
    for retailer, latest_row in ends:
        for kind in HISTORY_KINDS:
            if found and max(found) >= latest_row:
                return max(found)
            weeks, skus = _counts(store, retailer, kind)
            found += [Coverage.of(weeks, skus).last] if len(weeks) else []
    return max(found, default=None)


def _counts(store: Store, retailer: str, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the weeks and their SKU counts, in an even sample that has the latest row."""
    with_rows = store.values(
        f"""SELECT sku FROM listings AS l WHERE retailer = ? AND last_week IS NOT NULL
        AND EXISTS (SELECT 1 FROM {kind} WHERE (retailer, sku) = (l.retailer, l.sku))
        ORDER BY last_week DESC, sku""",
        (retailer,),
    )
    sample = with_rows[:: len(with_rows) // _SAMPLED_SKUS + 1]
    text = store.value(
        f"""SELECT group_concat(week, '') FROM {kind}
        WHERE retailer = ? AND sku IN (SELECT value FROM json_each(?)) AND units IS NOT NULL""",
        (retailer, json.dumps(sample)),
    )
    mondays, skus = np.unique(np.frombuffer((text or "").encode(), "S10"), return_counts=True)
    return weeks_of_days(day_numbers(mondays)), skus
