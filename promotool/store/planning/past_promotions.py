"""What the results read of promotions, besides their valuation."""

from datetime import date

import pandas as pd

from ..connection import Store
from ..dates import day_sql, week_sql


def lines_by_week(store: Store, ended_before: date) -> dict[int, int]:
    """Count the lines of the Final promotions that are over, by their week n, rising."""
    sql = f"""SELECT {week_sql("start")} AS week, count(*)
        FROM promotions JOIN lines USING (promo_id)
        WHERE status = 'Final' AND "end" < ? GROUP BY week ORDER BY week"""
    return dict(store.run(sql, (ended_before.isoformat(),)))


def account_volumes(store: Store, first: date, last: date) -> pd.DataFrame:
    """Return the promo_id, sku and account_volume of the lines that start between two days."""
    return store.frame(
        """SELECT promo_id, sku, account_volume FROM promotions JOIN lines USING (promo_id)
        WHERE start BETWEEN ? AND ? AND account_volume NOTNULL""",
        (first.isoformat(), last.isoformat()),
        account_volume=float,
    )


def invoices(store: Store, ended_before: date) -> pd.DataFrame:
    """Return the retailer, brand, start day and `invoiced` of finished lines that have one."""
    return store.frame(
        f"""SELECT retailer, brand, {day_sql("start")} AS start, invoiced
        FROM promotions JOIN lines USING (promo_id) JOIN products USING (sku)
        WHERE status = 'Final' AND "end" < ? AND invoiced > 0""",
        (ended_before.isoformat(),),
        start=int,
        invoiced=float,
    )
