"""Promotions as the calendar needs them: when they run and load, and little else."""

from datetime import date
from typing import Any

import pandas as pd

from .connection import Store
from .dates import day_sql


def promotions(store: Store, ending_from: date) -> list[tuple[Any, ...]]:
    """Id, retailer, description, draft, done, and as day numbers: start, end, and the first and
    last day of the loading weeks, which are the shop-floor days until there is a forecast. Then
    its brands, one to a line."""
    return store.run(
        f"""SELECT promo_id, retailer,
            coalesce(description, (
                SELECT group_concat(ifnull(products.description, sku), ', ')
                FROM lines JOIN products USING (sku) WHERE promo_id = p.promo_id
            ), ''),
            status = 'Draft',
            NOT EXISTS (SELECT 1 FROM lines WHERE promo_id = p.promo_id AND NOT done),
            {day_sql("start")}, {day_sql('"end"')},
            {day_sql("ifnull(min(loading_from), start)")},
            ifnull({day_sql("max(loading_to)")} + 6, {day_sql('"end"')}),
            ifnull((SELECT group_concat(brand, char(10)) FROM (
                SELECT DISTINCT brand FROM lines JOIN products USING (sku)
                WHERE promo_id = p.promo_id ORDER BY brand
            )), '')
        FROM promotions AS p LEFT JOIN forecasts USING (promo_id)
        WHERE status != 'Deleted' AND "end" >= ?
        GROUP BY promo_id""",
        (ending_from.isoformat(),),
    )


def prices(store: Store, ending_from: date) -> pd.DataFrame:
    """promo_id, price_off, regular_price and promo_price of each line."""
    return store.frame(
        """SELECT promo_id, price_off, regular_price, promo_price
        FROM promotions JOIN lines USING (promo_id) WHERE "end" >= ?""",
        (ending_from.isoformat(),),
        **dict.fromkeys(("price_off", "regular_price", "promo_price"), float),
    )
