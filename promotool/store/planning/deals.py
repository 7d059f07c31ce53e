"""The lines of many promotions at once, with their terms and their stored volumes."""

import json
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain import arrays
from promotool.domain.planning import FRAMES

from ..connection import Store
from ..dates import day_sql, loading_sql

_WANTED = """retailer IN (SELECT value FROM json_each(?)) AND start BETWEEN ? AND ?
    AND status != 'Deleted'"""
_NAMED = f"promo_id IN (SELECT value FROM json_each(?)) AND +{_WANTED}"
"""The plus sign keeps SQLite from searching by retailer."""
_HEAD = ("promo_id", "retailer", "counts", "start", "end")
_OF_THE_HARMED = ("cannibalization", "net_under", "net_over")
_LOADING = {"load_start": day_sql(loading_sql("first")), "load_end": day_sql(loading_sql("last"))}


def with_volumes(
    store: Store,
    retailers: Sequence[str],
    first: date,
    last: date,
    volumes: Sequence[str],
    deal: Sequence[str],
    promo_ids: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Return the lines that start between two days, and then the SKUs that they cannibalize.

    `volumes` names the columns that are wanted of the stored totals, and `deal` those of the line.
    Without the cannibalization among them, there are only the lines. `promo_ids` narrows them
    to these promotions.
    """
    wanted, parameters = _WANTED, [json.dumps(retailers), first.isoformat(), last.isoformat()]
    if promo_ids is not None:
        wanted, parameters = _NAMED, [json.dumps(promo_ids), *parameters]
    own = store.columns(
        f"""SELECT promo_id, retailer, status = 'Final' AS counts, {day_sql("start")} AS start,
            {day_sql('"end"')} AS "end", sku, 1 AS promoted, is_actual, {", ".join(volumes)},
            {", ".join(f"{_LOADING.get(name, name)} AS {name}" for name in deal)}
        FROM promotions JOIN lines USING (promo_id) LEFT JOIN forecasts USING (promo_id, sku)
        WHERE {wanted}""",
        parameters,
        **FRAMES["lines"] | dict.fromkeys(volumes, float) | {"promoted": bool, "is_actual": bool},
    )
    if "cannibalization" not in volumes:
        return arrays.frame(own)
    # These rows may outnumber the lines, so only what is their own is fetched.
    harmed = store.columns(
        f"""SELECT promo_id, sku, is_actual, {", ".join(_OF_THE_HARMED)}
        FROM promotions JOIN forecasts USING (promo_id) WHERE {wanted} AND NOT promoted""",
        parameters,
        **dict.fromkeys(_OF_THE_HARMED, float) | {"is_actual": bool},
    )
    head = arrays.matching_rows(harmed, own, ["promo_id"])
    harmed |= {name: own[name][head] for name in _HEAD}
    for name in own.keys() - harmed.keys():
        blank = 0 if name in (*volumes, "promoted") else None
        harmed[name] = np.full(len(head), blank, own[name].dtype)
    return arrays.frame({name: np.concatenate([own[name], harmed[name]]) for name in own})
