"""Exported figures beside what then happened."""

import pandas as pd

from promotool.domain.schema import DRIVERS

from ..connection import Store
from ..dates import week_sql, week_text

_FIGURES = ("consumer_baseline", "consumer", "incremental", "dp_incremental", "account_volume")
_TERMS = ("rebate", "fixed_cost")

# For each line of a Final promotion, the last export that had its present retailer and dates and
# was made while none of its weeks had actuals. The lines of SKUs that were merged are added up.
_UNSEEN = f"""WITH merged AS (
    SELECT promo_id, sku, export_id, retailer, start, max(promoted) AS promoted,
        min(s.first_week) AS first_week, max(last_week) AS last_week, max(rebate) AS rebate,
        {", ".join(f"sum({name}) AS {name}" for name in (*_FIGURES, "fixed_cost"))}
    FROM exported_lines AS s
    JOIN exports ON exports.id = export_id
    JOIN promotions USING (promo_id, retailer, start, "end")
    WHERE status = 'Final' AND "end" < ?1
    GROUP BY promo_id, sku, export_id HAVING ifnull(history_end, '') < min(s.first_week)
), unseen AS (SELECT *, max(export_id) AS latest FROM merged GROUP BY promo_id, sku)"""


def exist(store: Store) -> bool:
    return bool(store.value("SELECT EXISTS (SELECT 1 FROM exports WHERE state != 'withdrawn')"))


def lines(store: Store, history_end: int) -> pd.DataFrame:
    """Return the lines of finished promotions as exported, cannibalized ones included."""
    return store.frame(
        f"""{_UNSEEN}
        SELECT promo_id, sku, export_id, retailer, promoted, start, {week_sql("start")} AS week,
            {", ".join(_FIGURES + _TERMS)}
        FROM unseen ORDER BY start, promo_id, sku""",
        (week_text(history_end + 1),),
        promoted=bool,
        **dict.fromkeys(("export_id", "week"), int),
        **dict.fromkeys(_FIGURES + _TERMS, float),
    )


def weeks(store: Store, history_end: int) -> pd.DataFrame:
    """Return each week that those exports wrote in the window of a promoted line."""
    return store.frame(
        f"""{_UNSEEN}
        SELECT promo_id, s.retailer, s.sku, {week_sql("w.week")} AS week,
            sum(w.baseline) AS baseline, sum(model) AS model, sum(dp) AS dp
        FROM unseen AS s
        CROSS JOIN exported_retailers AS r ON (r.export_id, present_retailer) = (latest, s.retailer)
        CROSS JOIN exported_skus AS k ON (k.export_id, present_sku) = (latest, s.sku)
        CROSS JOIN snapshot_weeks AS w
            ON (w.export_id, w.retailer, w.sku) = (latest, r.name, k.name)
            AND w.week BETWEEN first_week AND last_week
        WHERE promoted GROUP BY promo_id, s.sku, w.week""",
        (week_text(history_end + 1),),
        week=int,
        **dict.fromkeys(("baseline", "model", "dp"), float),
    )


def as_run(store: Store, history_end: int) -> pd.DataFrame:
    """Return every line of the finished promotions that were ever exported, as it is today."""
    return store.frame(
        """SELECT promo_id, f.sku, promoted, description, sold, consumer_baseline, rebate,
            fixed_cost, excluded,
            EXISTS (SELECT 1 FROM sales WHERE (retailer, sku) = (p.retailer, f.sku)) AS has_sales
        FROM promotions AS p
        JOIN forecasts AS f USING (promo_id)
        LEFT JOIN lines USING (promo_id, sku)
        WHERE status = 'Final' AND promo_id IN (SELECT promo_id FROM snapshot_lines)
            AND "end" < ?1""",
        (week_text(history_end + 1),),
        **dict.fromkeys(("promoted", "has_sales"), bool),
        **dict.fromkeys(("sold", "consumer_baseline", *_TERMS), float),
    )


def driver_changes(store: Store) -> pd.DataFrame:
    """Return each change to a driver of an exported line, oldest first. A blank reads as ''."""
    names = ", ".join(f"'{name}'" for name in (*(driver.name for driver in DRIVERS), "custom"))
    return store.frame(
        f"""SELECT promo_id, json_extract(changes.key, '$.sku') AS sku, action_id,
            field.key AS driver, ifnull(json_extract(old, field.fullkey), '') AS old,
            ifnull(json_extract(new, field.fullkey), '') AS new
        FROM changes, json_each(ifnull(new, old)) AS field
        WHERE action_id > (SELECT min(id) FROM exports) AND subject = 'lines'
            AND promo_id IN (SELECT promo_id FROM snapshot_lines) AND field.key IN ({names})
        ORDER BY changes.id""",
        action_id=int,
    )
