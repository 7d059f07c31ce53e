"""What the ERP still holds under codes that the file no longer uses."""

import pandas as pd

from ..connection import Store
from ..dates import week_sql, week_text
from ..master_data.aliases import Subject

_CUSTOMER = "ifnull(nullif(erp_code, ''), retailer)"


def _last_written(subject: Subject) -> str:
    """Return SQL for the figures that were last exported for a retailer or SKU.

    An ERP that adds is left out, since its next export takes them back or has them deleted.
    """
    return f"""SELECT * FROM (
        SELECT {_CUSTOMER} AS customer, sku, week, s.quantity, uplift, max(export_id)
        FROM snapshot_weeks AS s JOIN exports ON exports.id = export_id
        LEFT JOIN retailers USING (retailer)
        WHERE {subject} = ?1 AND week >= ?2
            AND ifnull(json_extract(layout, '$.upload'), 'replaces') = 'replaces'
        GROUP BY retailer, sku, week
    ) WHERE quantity"""


def exported_units(store: Store, subject: Subject, name: str, first_week: int) -> int:
    sql = f"SELECT ifnull(sum(abs(quantity)), 0) FROM ({_last_written(subject)})"
    return int(store.value(sql, (name, week_text(first_week))))


def note(store: Store, subject: Subject, name: str, first_week: int, cause: str) -> None:
    """Keep what was last exported for a retailer or SKU, from a week on."""
    store.run(
        "INSERT OR REPLACE INTO stranded_exports SELECT customer, sku, week, sum(quantity), "
        f"uplift, ?3 FROM ({_last_written(subject)}) GROUP BY customer, sku, week",
        (name, week_text(first_week), cause),
    )


def waiting(store: Store, first_week: int) -> pd.DataFrame:
    """Return the stranded figures, except under codes that are back and will be exported again."""
    return store.frame(
        f"""SELECT customer, article, {week_sql("week")} AS week, quantity, uplift, cause
        FROM stranded_exports AS s WHERE s.week >= ? AND NOT EXISTS (
            SELECT 1 FROM snapshot_weeks AS w JOIN retailers USING (retailer)
            WHERE (w.week, sku, {_CUSTOMER}) = (s.week, article, customer)
        ) ORDER BY customer, article, s.week""",
        (week_text(first_week),),
        week=int,
        quantity=float,
        uplift=bool,
    )
