"""Promotions as the calendar needs them: when they run and load, and little else."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from ..connection import Store
from ..dates import day_sql, shown_loading_sql

_WANTED = '"end" >= ? AND retailer IN (SELECT value FROM json_each(?))'


def promotions(store: Store, ending_from: date, retailers: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return a row for each of the retailers' promotions that is not deleted, from a day on.

    A row holds the id, retailer and description, and whether it is a draft and is done. Then come
    the day numbers of its start, its end, and its first and last day of loading, which are the
    shop-floor days until they are agreed or forecast. It ends with its SKUs, one to a line, a
    mechanism, the number of lines with agreed loading dates, and the number of all its lines.
    """
    first, last = shown_loading_sql()
    return store.run(
        f"""SELECT promo_id, retailer,
            coalesce(description, (
                SELECT group_concat(ifnull(products.description, sku), ', ')
                FROM lines JOIN products USING (sku) WHERE promo_id = p.promo_id
            ), ''),
            status = 'Draft',
            min(done),
            {day_sql("start")}, {day_sql('"end"')},
            {day_sql(f"min(ifnull({first}, start))")},
            {day_sql(f'max(ifnull({last}, "end"))')},
            group_concat(sku, char(10)), ifnull(max(mechanism), ''),
            count(loading_days), count(*)
        FROM promotions AS p JOIN lines USING (promo_id) LEFT JOIN forecasts USING (promo_id, sku)
        WHERE status != 'Deleted' AND {_WANTED}
        GROUP BY promo_id""",
        (ending_from.isoformat(), json.dumps(retailers)),
    )


def prices(store: Store, ending_from: date, retailers: Sequence[str]) -> pd.DataFrame:
    """Return the promo_id, price_off, regular_price, promo_price and mechanism of each line."""
    return store.frame(
        f"""SELECT promo_id, price_off, regular_price, promo_price, mechanism
        FROM promotions JOIN lines USING (promo_id) WHERE {_WANTED}""",
        (ending_from.isoformat(), json.dumps(retailers)),
        **dict.fromkeys(("price_off", "regular_price", "promo_price"), float),
    )
