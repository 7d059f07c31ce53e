"""Promotions as the calendar needs them: when they run and load, and little else."""

from datetime import date
from typing import Any

from .connection import Store
from .dates import day_sql


def promotions(store: Store, ending_from: date) -> list[tuple[Any, ...]]:
    """Id, retailer, description, draft, done, and as day numbers: start, end, and the first and
    last day of the loading weeks, which are the shop-floor days until there is a forecast. Then
    its brands, one to a line, and its deepest price off."""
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
            )), ''),
            (
                SELECT max(coalesce(price_off, 100 * (1 - promo_price / regular_price), 0))
                FROM lines WHERE promo_id = p.promo_id
            )
        FROM promotions AS p LEFT JOIN forecasts USING (promo_id)
        WHERE status != 'Deleted' AND "end" >= ?
        GROUP BY promo_id""",
        (ending_from.isoformat(),),
    )
