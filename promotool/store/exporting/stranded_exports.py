"""What the ERP still holds under codes that the file no longer uses."""

import pandas as pd

from ..connection import Store
from ..dates import week_sql, week_text
from ..master_data.aliases import Subject
from .exported_names import ERP_CODES, WEEKS_BY_CODE


def _held(condition: str) -> str:
    """Return a WITH clause for the figures last sent under each code, from week ?1 on.

    An ERP that adds is left out, since its next export takes them back or has them deleted.
    """
    return f"""WITH {ERP_CODES}, sent AS (
        SELECT ifnull(nullif(customer, ''), c.name) AS customer, a.name AS article, week,
            s.quantity, uplift, c.name, present_retailer, present_sku,
            c.is_in_use AS has_customer, a.is_in_use AS has_article,
            rank() OVER (
                PARTITION BY ifnull(nullif(customer, ''), c.name), a.name, week
                ORDER BY s.export_id DESC
            ) AS recency
        FROM {WEEKS_BY_CODE}
        JOIN exports ON exports.id = s.export_id
        WHERE ({condition})
            AND ifnull(json_extract(layout, '$.upload'), 'replaces') = 'replaces'
    ), held AS (SELECT * FROM sent WHERE recency = 1 AND quantity)"""


def exported_units(store: Store, subject: Subject, name: str, first_week: int) -> int:
    """Return how much the ERP holds under the present code of a retailer or SKU."""
    sql = f"""{_held(f"present_{subject} = ?2")}
        SELECT total(abs(quantity)) FROM held WHERE has_customer AND has_article"""
    return int(store.value(sql, (week_text(first_week), name)))


def waiting(store: Store, first_week: int) -> pd.DataFrame:
    """Return the figures that no export will correct, each with its `cause` in words.

    The table `stranded_exports` adds those from before snapshots kept their names.
    """
    retired = """customer IN (SELECT customer FROM customers WHERE NOT is_in_use)
        OR a.name IN (SELECT name FROM articles WHERE NOT is_in_use)"""
    return store.frame(
        f"""{_held(retired)}
        SELECT customer, article, {week_sql("week")} AS week, sum(quantity) AS quantity, uplift,
            CASE
                WHEN NOT has_article
                    THEN article || ifnull(' became ' || present_sku, ' was removed')
                WHEN present_retailer = name THEN name || ' got another code'
                ELSE name || ifnull(' became ' || present_retailer, ' was removed')
            END AS cause
        FROM held WHERE NOT (has_customer AND has_article) GROUP BY customer, article, held.week
        UNION ALL
        SELECT customer, article, {week_sql("week")}, quantity, uplift, '"' || cause || '"'
        FROM stranded_exports AS s WHERE s.week >= ?1 AND NOT EXISTS (
            SELECT 1 FROM exported_weeks AS w JOIN codes USING (retailer)
            WHERE (w.week, sku, code) = (s.week, article, customer)
        )
        ORDER BY 1, 2, 3""",
        (week_text(first_week),),
        week=int,
        quantity=float,
        uplift=bool,
    )
