"""The budgets, and the lines that may be charged to them."""

import json
from collections.abc import Sequence
from datetime import date

import pandas as pd

from promotool.domain.budgets import Budget

from ..connection import Store
from ..dates import day_sql


def read(store: Store) -> list[Budget]:
    rows = store.run(
        'SELECT retailer, brand, start, "end", amount FROM budgets ORDER BY 3, 1, 2, 4'
    )
    return [
        Budget(retailer, brand, date.fromisoformat(start), date.fromisoformat(end), amount)
        for retailer, brand, start, end, amount in rows
    ]


def lines(store: Store, retailers: Sequence[str], first: date, last: date) -> pd.DataFrame:
    """Return the lines that start between two days, with their terms and stored totals."""
    return store.frame(
        f"""SELECT promo_id, retailer, sku, brand, {day_sql("start")} AS start,
            {day_sql('"end"')} AS "end", status = 'Final' AS final, rebate, fixed_cost,
            consumer, sold, dp_incremental - incremental AS edited
        FROM promotions JOIN lines USING (promo_id) JOIN products USING (sku)
        LEFT JOIN forecasts USING (promo_id, sku)
        WHERE retailer IN (SELECT value FROM json_each(?)) AND start BETWEEN ? AND ?
            AND status != 'Deleted'""",
        (json.dumps(retailers), first.isoformat(), last.isoformat()),
        **dict.fromkeys(("start", "end"), int),
        **dict.fromkeys(("rebate", "fixed_cost", "consumer", "sold", "edited"), float),
        final=bool,
    )
